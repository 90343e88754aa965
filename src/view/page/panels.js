// The parts of the page that are text.

import { byId, grouped, make } from "./dom.js";
import { NOWHERE, PORT } from "./recording.js";

/** In characters. A longer name and value get a row to themselves. */
const HALF_A_ROW = 18;

export class Panels {
  /** @param {import("./recording.js").Recording} recording */
  constructor(recording) {
    this.recording = recording;
    const { title, width, words, pins, cut, ending, first } = recording.facts;
    document.title = `${title} · bchdl`;
    byId("title").textContent = title;
    byId("note").textContent = cut ? `Cut: ${ending}.` : first > 0 ? `The steps before ${grouped(first)} are left out.` : "";
    byId("lens").style.setProperty("--width", String(width));
    byId("board").hidden = pins.length === 0;
    /** The file that is on show, and its lines by number. */
    this.file = "";
    /** @type {Map<number, HTMLElement>} */
    this.lines = new Map();

    /** Those whose values are on show. */
    this.watched = recording.facts.chosen.flatMap((name) => recording.named.get(name) ?? []);
    const named = new Map(recording.named);
    for (const [word, [, name]] of words.entries()) if (!named.has(name)) named.set(name, { name, address: word * width, bits: width });
    for (const name of named.keys()) if (!/^\d|['[]/.test(name)) byId("names").append(new Option(name));
    const input = /** @type {HTMLInputElement} */ (byId("watch"));
    input.addEventListener("input", () => input.setCustomValidity(""));
    input.addEventListener("change", () => {
      const found = named.get(input.value.trim());
      if (!found) {
        input.setCustomValidity(input.value ? "No cell has this name." : "");
        input.reportValidity();
        return;
      }
      this.watch(found);
      input.value = "";
      input.blur();
    });
  }

  /** @param {import("./recording.js").Cell | import("./recording.js").Track} named */
  watch(named) {
    if (this.watched.every(({ name }) => name !== named.name)) this.watched.push(named);
    this.drawCells();
  }

  draw() {
    const { facts, position, last, bits } = this.recording;
    byId("counter").textContent = `step ${grouped(facts.first + position)} of ${grouped(facts.first + last)}`;
    const taken = facts.first + position;
    byId("time").textContent = `${(taken / facts.stepsPerMs).toFixed(3)} ms of steps · this is step ${grouped(taken + 1)} of --trace`;
    byId("sentence").replaceChildren(...this.sentence());
    this.drawLens();
    this.drawSource();
    this.drawCells();
    const lamps = facts.pins.flatMap(([word, names]) => names.map((name, bit) => make("span", bits[word * facts.width + bit] ? "one" : "", name)));
    byId("pins").replaceChildren(...lamps);
    byId("output").textContent = this.recording.output();
    byId("output").scrollTop = byId("output").scrollHeight;
  }

  /** @param {number} address */
  place(address) {
    return address === PORT ? "the port" : this.recording.name(address);
  }

  sentence() {
    const { facts, step, steps, position, last } = this.recording;
    if (position === last) return [facts.ending.charAt(0).toUpperCase() + facts.ending.slice(1)];
    if (step.from === NOWHERE) return ["This instruction names a bit outside memory"];
    const bit = step.bit === null ? "Copy nothing, for the input has ended, from " : `Copy the ${step.bit} at `;
    const jump = position + 1 < last || facts.cut ? ["jump to ", make("b", "now", this.place(steps[position + 1].word * facts.width))] : ["stop"];
    return [bit, make("b", "read", this.place(step.from)), " to ", make("b", "written", this.place(step.to)), ", and ", ...jump];
  }

  /** The instruction's three words, and the two that hold its bits. */
  drawLens() {
    const { facts, step, bits } = this.recording;
    const row = (/** @type {string} */ label, /** @type {string} */ mark, /** @type {number} */ address) => {
      if (address < 0) return [make("b", mark, label), make("span", "", address === PORT ? "the port" : ""), make("span", "")];
      const word = this.recording.wordOf(address);
      const boxes = Array.from({ length: facts.width }, (_, index) => {
        const bit = (word + 1) * facts.width - 1 - index;
        const box = make("i", bits[bit] ? "one" : "", String(bits[bit]));
        box.classList.toggle("is-read", bit === step.from && mark !== "written");
        box.classList.toggle("is-written", bit === step.to && mark !== "read");
        return box;
      });
      const value = this.recording.value(word * facts.width, facts.width);
      const operand = value > 0n && value < bits.length ? this.recording.name(Number(value)) : String(value);
      const text = mark === "now" ? operand : this.recording.wordName(word * facts.width);
      return [make("b", mark, label), make("div", `bits ${facts.words[word][0]}`, ...boxes), make("span", "", text)];
    };
    const operands = ["A", "B", "C"].flatMap((label, index) => row(label, "now", (step.word + index) * facts.width));
    byId("lens").replaceChildren(...operands, ...row("read", "read", step.from), ...row("write", "written", step.to));
  }

  drawSource() {
    const { facts, step } = this.recording;
    const [[file, number, calls], source] = [facts.sites[step.site], byId("source")];
    if (facts.texts[file] !== this.file) {
      byId("file").textContent = this.file = facts.texts[file];
      const lines = facts.files.find(([name]) => name === this.file)?.[1] ?? [];
      this.lines = new Map(lines.map(([number, text]) => [number, make("div", "", text)]));
      source.replaceChildren();
      for (const [number, line] of this.lines) source.appendChild(line).dataset.number = String(number);
    }
    source.querySelector(".now")?.classList.remove("now");
    const line = this.lines.get(number);
    line?.classList.add("now");
    const above = (line?.offsetTop ?? 0) - source.scrollTop;
    if (line && (above < 0 || above > source.clientHeight - 2 * line.offsetHeight)) source.scrollTop = line.offsetTop - source.clientHeight / 3;
    byId("calls").replaceChildren(...calls.map((call) => make("li", "", facts.texts[call])).reverse());
  }

  drawCells() {
    const { step } = this.recording;
    const buttons = this.watched.map((named, index) => {
      const start = "changes" in named ? named.start : (named.address ?? 0);
      const end = "changes" in named ? named.end : start + (named.bits ?? 0);
      const text = this.recording.shown(named);
      const button = make("button", "", make("span", "", named.name), make("b", "", text));
      button.classList.toggle("written", step.to >= start && step.to < end);
      button.classList.toggle("long", named.name.length + text.length > HALF_A_ROW);
      button.title = "Remove";
      button.addEventListener("click", () => {
        this.watched.splice(index, 1);
        this.drawCells();
      });
      return button;
    });
    byId("cells").replaceChildren(...buttons);
  }
}
