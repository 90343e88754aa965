// The memory as a field of bits: a word to a row, in as many columns as make the bits largest.

import { blank, byId, colour, pen, rem } from "./dom.js";

/** Bits' widths between two columns. */
const GUTTER = 2;

export class Field {
  /**
   * @param {import("./recording.js").Recording} recording
   * @param {(address: number) => void} choose hears of a click on a bit
   */
  constructor(recording, choose) {
    this.recording = recording;
    this.canvas = /** @type {HTMLCanvasElement} */ (byId("field"));
    this.picture = document.createElement("canvas");
    this.rows = this.across = this.down = 1;
    const pixel = (/** @type {string} */ name) => {
      const [red, green, blue] = [1, 3, 5].map((at) => parseInt(colour(name).slice(at, at + 2), 16));
      return new Uint32Array(Uint8Array.of(red, green, blue, 255).buffer)[0];
    };
    const pixels = new Map(["code", "data", "library", "free"].map((kind) => [kind, [pixel(`${kind}-0`), pixel(kind)]]));
    this.pixels = recording.facts.words.map(([kind]) => pixels.get(kind) ?? []);

    this.canvas.addEventListener("mousemove", (event) => this.explain(event));
    this.canvas.addEventListener("mouseleave", () => (byId("tip").hidden = true));
    this.canvas.addEventListener("click", (event) => {
      const address = this.addressAt(event);
      if (address !== null) choose(address);
    });
  }

  /** A bit may be somewhat taller than wide, or wider than tall, so that the field fills its place. */
  arrange() {
    const { width, words } = this.recording.facts;
    let best = 0;
    for (let columns = 1; columns <= words.length; columns++) {
      const rows = Math.ceil(words.length / columns);
      const span = columns * (width + GUTTER) - GUTTER;
      const [across, down] = [this.canvas.width / span, this.canvas.height / rows];
      if (Math.min(across, down) <= best) continue;
      best = Math.min(across, down);
      [this.rows, this.across, this.down] = [rows, Math.min(across, 1.5 * down), Math.min(down, 1.5 * across)];
      [this.picture.width, this.picture.height] = [span, rows];
    }
  }

  /**
   * The column and the row of a bit, counted in bits.
   * @param {number} address
   */
  cell(address) {
    const [word, width] = [this.recording.wordOf(address), this.recording.facts.width];
    return [Math.floor(word / this.rows) * (width + GUTTER) + width - 1 - (address % width), word % this.rows];
  }

  /** @param {MouseEvent} event */
  addressAt(event) {
    const { width, words } = this.recording.facts;
    const x = Math.floor((event.offsetX * devicePixelRatio) / this.across);
    const y = Math.floor((event.offsetY * devicePixelRatio) / this.down);
    const [word, bit] = [Math.floor(x / (width + GUTTER)) * this.rows + y, width - 1 - (x % (width + GUTTER))];
    return x >= 0 && y >= 0 && y < this.rows && bit >= 0 && word < words.length ? word * width + bit : null;
  }

  /** @param {MouseEvent} event */
  explain(event) {
    const [tip, address, recording] = [byId("tip"), this.addressAt(event), this.recording];
    tip.hidden = address === null;
    if (address === null) return;
    const { width, words } = recording.facts;
    const word = recording.wordOf(address);
    const [kind, , origin] = words[word];
    const holders = recording.holders(address);
    const ends = new Set([holders[0], holders[holders.length - 1]]);
    const value = [...ends].map((holder) => `${holder.name} = ${recording.shown(holder)}`).join("\n");
    tip.textContent = `${value}\nbit ${address % width} of word ${word}, address ${address}: ${kind}\n${origin}`.trim();
    // At the left edge it takes its full width, which can then be kept on the screen.
    tip.style.left = "0";
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 4))}px`;
    tip.style.top = `${Math.max(0, Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4))}px`;
  }

  draw() {
    const context = blank(this.canvas);
    this.arrange();
    const { facts, bits, step } = this.recording;
    const image = new ImageData(this.picture.width, this.picture.height);
    const pixels = new Uint32Array(image.data.buffer);
    this.pixels.forEach((shades, word) => {
      const [x, y] = this.cell(word * facts.width);
      for (let bit = 0; bit < facts.width; bit++) pixels[y * image.width + x - bit] = shades[bits[word * facts.width + bit]];
    });
    pen(this.picture).putImageData(image, 0, 0);
    context.imageSmoothingEnabled = this.across < 1;
    context.drawImage(this.picture, 0, 0, image.width * this.across, image.height * this.down);

    context.lineWidth = 0.16 * rem();
    context.fillStyle = context.strokeStyle = colour("now");
    for (let word = step.word; word < step.word + 3; word++) {
      const [x, y] = this.cell((word + 1) * facts.width - 1);
      context.globalAlpha = 0.45;
      context.fillRect(x * this.across, y * this.down, facts.width * this.across, this.down);
      context.globalAlpha = 1;
      if (word === step.word || y === 0) {
        const rows = Math.min(step.word + 3 - word, this.rows - y);
        context.strokeRect(x * this.across - 1, y * this.down - 1, facts.width * this.across + 2, rows * this.down + 2);
      }
    }
    this.markCopy(context);
  }

  /**
   * Rings the bit that is read and the bit that is written, and joins them.
   * @param {CanvasRenderingContext2D} context
   */
  markCopy(context) {
    const { from, to } = this.recording.step;
    const [source, target] = [from, to].map((address) => {
      const [x, y] = this.cell(address);
      return address < 0 ? null : { x: (x + 0.5) * this.across, y: (y + 0.5) * this.down };
    });
    const radius = Math.max(0.5 * rem(), 0.6 * Math.max(this.across, this.down));
    const stroke = (/** @type {string} */ name, /** @type {Path2D} */ path) => {
      [context.strokeStyle, context.lineWidth] = [colour("card"), 0.4 * rem()];
      context.stroke(path);
      [context.strokeStyle, context.lineWidth] = [colour(name), 0.2 * rem()];
      context.stroke(path);
    };
    const distance = source && target ? Math.hypot(target.x - source.x, target.y - source.y) : 0;
    if (source && target && distance > 2 * radius) {
      const [path, dx, dy] = [new Path2D(), ((target.x - source.x) * radius) / distance, ((target.y - source.y) * radius) / distance];
      path.moveTo(source.x + dx, source.y + dy);
      path.lineTo(target.x - dx, target.y - dy);
      stroke("read", path);
    }
    [source, target].forEach((centre, index) => {
      const path = new Path2D();
      if (centre) path.arc(centre.x, centre.y, radius * (distance === 0 ? 1 + 0.5 * index : 1), 0, 2 * Math.PI);
      stroke(index === 0 ? "read" : "written", path);
    });
  }
}
