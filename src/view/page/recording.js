// Reads what bchdl recorded, and seeks in it. Nothing here runs the machine: a seek only flips the
// bits that the recording lists.

/**
 * @typedef {object} Facts
 * @property {string} title
 * @property {string} core
 * @property {number} width
 * @property {number} first the step at which the recording begins
 * @property {number | null} opensAt the step to show first
 * @property {number} stepsPerMs
 * @property {string} ending
 * @property {boolean} cut
 * @property {[kind: string, name: string, origin: string][]} words
 * @property {[file: number, line: number, calls: number[]][]} sites whose texts are in `texts`
 * @property {string[]} texts
 * @property {[name: string, lines: [number, string][]][]} files
 * @property {string[]} chosen the names whose values are on show at first
 * @property {Cell[]} cells the names that have no C type
 * @property {Track[]} values a whole C variable comes before its parts
 * @property {[name: string, bits: number][]} signals
 * @property {string[]} states
 * @property {[word: number, names: string[]][]} pins
 * @property {[step: number, byte: number][]} output
 */

/**
 * @typedef {object} Step
 * @property {number} site
 * @property {number} word where the instruction starts
 * @property {boolean} startsLine
 * @property {number | null} bit
 * @property {number} from a bit address, PORT or NOWHERE
 * @property {number} to
 * @property {number[]} flips
 * @property {Uint8Array} clocks
 */

/** @typedef {{name: string, address?: number, bits?: number, constant?: string}} Cell bits of memory, or a constant */

/**
 * @typedef {object} Track a C value, in the debugger's words
 * @property {string} name
 * @property {number} start its bits of memory, if it always lies in the same
 * @property {number} end
 * @property {[position: number, text: string][]} changes
 */

/** @typedef {{values: bigint[], count: number}} Run equal clocks */

export const PORT = -1;
export const NOWHERE = -2;

class Reader {
  /** @param {Uint8Array} bytes */
  constructor(bytes) {
    this.bytes = bytes;
    this.at = 0;
  }

  get done() {
    return this.at >= this.bytes.length;
  }

  number() {
    for (let number = 0, scale = 1; ; scale *= 128) {
      const byte = this.bytes[this.at++];
      number += (byte & 127) * scale;
      if (byte < 128) return number;
    }
  }

  wide() {
    for (let number = 0n, shift = 0n; ; shift += 7n) {
      const byte = this.bytes[this.at++];
      number |= BigInt(byte & 127) << shift;
      if (byte < 128) return number;
    }
  }

  block() {
    const length = this.number();
    return this.bytes.subarray(this.at, (this.at += length));
  }
}

/**
 * @param {Uint8Array} record
 * @returns {Step}
 */
function readStep(record) {
  const reader = new Reader(record);
  const [site, word, flags, from, to, length] = Array.from({ length: 6 }, () => reader.number());
  const flips = Array.from({ length }, () => reader.number());
  const bit = flags & 2 ? flags >> 2 : null;
  return { site, word, startsLine: (flags & 1) === 1, bit, from: from - 2, to: to - 2, flips, clocks: record.subarray(reader.at) };
}

export class Recording {
  /** @param {string} base64 */
  static async open(base64) {
    const packed = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
    const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new Recording(new Reader(new Uint8Array(await new Response(stream).arrayBuffer())));
  }

  /** @param {Reader} reader */
  constructor(reader) {
    const length = reader.number();
    /** @type {Facts} */
    this.facts = JSON.parse(new TextDecoder().decode(reader.block()));
    const bytes = reader.block();
    /** The memory at `position`, a bit to an element. */
    this.bits = Uint8Array.from({ length: 8 * bytes.length }, (_, bit) => (bytes[bit >> 3] >> (bit & 7)) & 1);
    const records = Array.from({ length }, () => readStep(reader.block()));
    /** @type {Step[]} */
    this.steps = [];
    while (!reader.done) this.steps.push(records[reader.number()]);
    /** @type {Map<string, Cell | Track>} */
    this.named = new Map([...this.facts.cells].reverse().map((cell) => [cell.name, cell]));
    for (const track of this.facts.values) this.named.set(track.name, track);
    this.pins = new Map([...this.facts.cells].reverse().filter((cell) => cell.bits === 1).map((cell) => [cell.address, cell.name]));
    this.position = 0;
    this.last = this.steps.length - 1;
  }

  /** The step that is about to be taken. */
  get step() {
    return this.steps[this.position];
  }

  /** @param {number} position */
  seek(position) {
    const goal = Math.max(0, Math.min(this.last, position));
    for (let at = Math.min(goal, this.position); at < Math.max(goal, this.position); at++) {
      for (const bit of this.steps[at].flips) this.bits[bit] ^= 1;
    }
    this.position = goal;
  }

  /** @param {number} direction 1 or -1 */
  nextLine(direction) {
    let at = this.position + direction;
    while (at > 0 && at < this.last && !this.steps[at].startsLine) at += direction;
    return at;
  }

  /** The first position that has a line of source. C has none while its interpreter starts. */
  firstLine() {
    const { sites, texts, files } = this.facts;
    const shown = new Set(files.filter(([, lines]) => lines.length > 0).map(([name]) => name));
    return Math.max(0, this.steps.findIndex(({ site }) => sites[site][1] > 0 && shown.has(texts[sites[site][0]])));
  }

  /** The next position at which a byte of output is whole, or a pin has changed. */
  nextEvent() {
    const { first, output, pins } = this.facts;
    const byte = (output.find(([step]) => step > first + this.position)?.[0] ?? Infinity) - first;
    const isPin = (/** @type {number} */ bit) => pins.some(([word]) => word === this.wordOf(bit));
    const pin = this.steps.findIndex(({ flips }, at) => at >= this.position && flips.some(isPin));
    return Math.min(byte, pin < 0 ? this.last : pin + 1);
  }

  /**
   * A whole word is signed.
   * @param {number} address
   * @param {number} size in bits
   */
  value(address, size) {
    const value = this.bits.subarray(address, address + size).reduceRight((sum, bit) => 2n * sum + BigInt(bit), 0n);
    return size === this.facts.width ? BigInt.asIntN(size, value) : value;
  }

  /** @param {Cell | Track} named */
  shown(named) {
    if ("changes" in named) return named.changes.findLast(([position]) => position <= this.position)?.[1] ?? "<not in scope>";
    return named.constant ?? String(this.value(named.address ?? 0, named.bits ?? 0));
  }

  /**
   * The C variable that holds a bit, and then ever smaller parts of it. Without one, the bit's pin or word.
   * @param {number} address
   * @returns {(Cell | Track)[]}
   */
  holders(address) {
    const tracks = this.facts.values.filter(({ start, end }) => start <= address && address < end);
    if (tracks.length > 0) return tracks.sort((a, b) => b.end - b.start - (a.end - a.start));
    const pin = this.pins.get(address);
    if (pin) return [{ name: pin, address, bits: 1 }];
    const start = address - (address % this.facts.width);
    return [{ name: this.wordName(start), address: start, bits: this.facts.width }];
  }

  /** @param {number} address */
  wordOf(address) {
    return Math.floor(address / this.facts.width);
  }

  /** @param {number} address */
  name(address) {
    return this.pins.get(address) ?? this.wordName(address);
  }

  /** @param {number} address */
  wordName(address) {
    const [label, offset] = this.facts.words[this.wordOf(address)]?.[1].split(/'(?=\d+$)/) ?? ["0"];
    const bit = Number(offset ?? 0) + (address % this.facts.width);
    if (/^\d/.test(label)) return String(address);
    return bit === 0 ? label : `${label}'${bit}`;
  }

  /** The clocks of the step. */
  runs() {
    const reader = new Reader(this.step.clocks);
    /** @type {Run[]} */
    const runs = [];
    for (let values = this.facts.signals.map(() => 0n); !reader.done; ) {
      const mask = reader.number();
      values = values.map((value, index) => ((mask >> index) & 1 ? value ^ reader.wide() : value));
      runs.push({ values, count: reader.number() });
    }
    return runs;
  }

  output() {
    const said = this.facts.output.filter(([step]) => step <= this.facts.first + this.position);
    return new TextDecoder().decode(Uint8Array.from(said, ([, byte]) => byte));
  }
}
