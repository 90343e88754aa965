// The core's signals through the clocks of the step. Clocks in which nothing changes share a column.

import { blank, byId, colour, grouped, make, rem } from "./dom.js";

export class Timing {
  /** @param {import("./recording.js").Recording} recording */
  constructor(recording) {
    this.recording = recording;
    /** The column whose values are written out. */
    this.column = 0;
    this.canvas = make("canvas", "");
    this.canvas.style.gridRow = `1 / span ${recording.facts.signals.length}`;
    this.values = recording.facts.signals.map(([name], index) => {
      const row = [make("span", "", name), make("b", "")];
      row.forEach((cell) => (cell.style.gridRow = String(index + 1)));
      byId("timing").append(...row);
      return row[1];
    });
    byId("timing").append(this.canvas);
    this.canvas.addEventListener("click", (event) => {
      this.column = Math.floor((event.offsetX / this.canvas.clientWidth) * recording.runs().length);
      this.draw();
    });
  }

  /**
   * @param {number} signal
   * @param {bigint} value
   */
  text(signal, value) {
    const { states, signals } = this.recording.facts;
    if (signal === 0) return states[Number(value)];
    return signals[signal][0].endsWith("_data") && signals[signal][1] > 1 ? `0x${value.toString(16)}` : String(value);
  }

  draw() {
    const [runs, context] = [this.recording.runs(), blank(this.canvas)];
    const { signals, core } = this.recording.facts;
    if (runs.length === 0) {
      byId("clock").textContent = "no clocks: this is the emulator alone";
      this.values.forEach((value) => (value.textContent = ""));
      return;
    }
    const clocks = (/** @type {number} */ end) => runs.slice(0, end).reduce((sum, run) => sum + run.count, 0);
    const [first, last] = [clocks(this.column) + 1, clocks(this.column + 1)];
    const shown = last > first ? `clocks ${grouped(first)} to ${grouped(last)}` : `clock ${grouped(first)}`;
    byId("clock").textContent = `${core} core, ${shown} of ${grouped(clocks(runs.length))}`;

    const [across, down] = [this.canvas.width / runs.length, this.canvas.height / signals.length];
    runs.forEach((run, column) => {
      context.fillStyle = colour(column === this.column ? "now-0" : run.count > 1 ? "read-0" : column % 2 ? "card" : "free-0");
      context.fillRect(column * across, 0, across, this.canvas.height);
    });
    Object.assign(context, { font: `${0.72 * rem()}px ${colour("mono")}`, textAlign: "center", textBaseline: "middle" });
    context.lineWidth = Math.max(1, 0.1 * rem());
    signals.forEach(([, bits], signal) => {
      const values = runs.map((run) => run.values[signal]);
      this.values[signal].textContent = this.text(signal, values[this.column]);
      const [top, bottom] = [(signal + 0.18) * down, (signal + 0.82) * down];
      context.strokeStyle = colour(bits > 1 ? "code" : values.some((value) => value !== values[0]) ? "written" : "library");
      context.beginPath();
      for (let start = 0, end = 0; start < values.length; start = end) {
        while (values[end] === values[start]) end++;
        const [left, right] = [start * across, end * across];
        if (bits === 1) {
          [left, right].forEach((x) => context.lineTo(x, values[start] ? top : bottom));
        } else {
          this.drawValue(context, this.text(signal, values[start]), [left, right, top, bottom]);
        }
      }
      context.stroke();
    });
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {string} text which is left out if it does not fit
   * @param {number[]} box
   */
  drawValue(context, text, [left, right, top, bottom]) {
    const [slope, middle] = [Math.min(0.2 * rem(), (right - left) / 2), (top + bottom) / 2];
    context.moveTo(left, middle);
    for (const [x, y] of [[left + slope, top], [right - slope, top], [right, middle], [right - slope, bottom], [left + slope, bottom]]) {
      context.lineTo(x, y);
    }
    context.closePath();
    const [room, short] = [right - left - 2 * slope, text.replace(/^Read|^Fetch|^0x/, "")];
    context.fillStyle = colour("ink");
    if (context.measureText(short).width < 1.5 * room) context.fillText(short, (left + right) / 2, middle, room);
  }
}
