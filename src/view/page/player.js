// The buttons, the slider and the keys.

import { byId, grouped } from "./dom.js";

/** In steps a second. */
const SPEEDS = [1, 2, 5, 10, 30, 100, 300, 1000, 3000, 10000, 30000];

/** At the first speed, the whole run takes no longer. */
const PLAY_SECONDS = 60;
/** Browsers limit how often an address may change. */
const ADDRESS_DELAY_MS = 200;

export class Player {
  /**
   * @param {import("./recording.js").Recording} recording
   * @param {import("./timing.js").Timing} timing
   * @param {() => void} draw
   */
  constructor(recording, timing, draw) {
    this.recording = recording;
    this.timing = timing;
    this.draw = draw;
    this.speed = Math.max(SPEEDS.indexOf(10), SPEEDS.findIndex((speed) => speed * PLAY_SECONDS >= recording.last));
    /** The timer that will put the step into the address. */
    this.addressing = 0;
    /** The request for the next frame, while it plays. */
    this.frame = 0;
    this.slider = /** @type {HTMLInputElement} */ (byId("slider"));
    this.slider.max = String(recording.last);
    this.slider.addEventListener("input", () => this.seek(this.slider.valueAsNumber));

    const stride = Math.ceil(recording.last / 20);
    /** @type {[button: string, keys: string[], action: () => void][]} */
    const controls = [
      ["play", [" "], () => this.play(this.frame === 0)],
      ["step-on", ["ArrowRight"], () => this.go(recording.position + 1)],
      ["step-back", ["ArrowLeft"], () => this.go(recording.position - 1)],
      ["line-on", ["ArrowDown"], () => this.go(recording.nextLine(1))],
      ["line-back", ["ArrowUp"], () => this.go(recording.nextLine(-1))],
      ["event", ["o"], () => this.go(recording.nextEvent())],
      ["faster", ["+", "="], () => this.changeSpeed(1)],
      ["slower", ["-"], () => this.changeSpeed(-1)],
      ["", ["Escape"], () => this.escape()],
      ["", ["."], () => this.tick(1)],
      ["", [","], () => this.tick(-1)],
      ["", ["PageDown"], () => this.go(recording.position + stride)],
      ["", ["PageUp"], () => this.go(recording.position - stride)],
      ["", ["Home"], () => this.go(0)],
      ["", ["End"], () => this.go(recording.last)],
    ];
    for (const [button, , action] of controls) if (button) byId(button).addEventListener("click", action);
    addEventListener("keydown", (event) => {
      const action = controls.find(([, keys]) => keys.includes(event.key))?.[2];
      const typing = event.target === byId("watch") && event.key !== " " && event.key !== "Escape";
      const scrolls = event.target instanceof Element && event.target.matches(".scrolls:focus-visible") && /^(Arrow|Page)/.test(event.key);
      if (!action || typing || scrolls || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      action();
    });
    // Space would also press the button that has the focus.
    addEventListener("keyup", (event) => event.key === " " && event.preventDefault());
    // A link may name a step, as in run.html#1200.
    const follow = () => this.go((Math.trunc(Number(location.hash.slice(1))) || 0) - recording.facts.first);
    addEventListener("hashchange", follow);
    this.changeSpeed(0);
    const { opensAt, first } = recording.facts;
    if (location.hash) follow();
    else this.go(opensAt === null ? recording.firstLine() : opensAt - first);
  }

  /** @param {number} position */
  seek(position) {
    this.recording.seek(position);
    this.slider.valueAsNumber = this.recording.position;
    this.timing.column = 0;
    this.draw();
    clearTimeout(this.addressing);
    const address = `#${this.recording.facts.first + this.recording.position}`;
    // Inside the playground the page has no address of its own.
    if (location.protocol !== "about:") this.addressing = setTimeout(() => history.replaceState(null, "", address), ADDRESS_DELAY_MS);
  }

  /** @param {number} position */
  go(position) {
    this.play(false);
    this.seek(position);
  }

  /** Pauses, and gives the keys back to the page. */
  escape() {
    this.play(false);
    byId("tip").hidden = true;
    if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
  }

  /** @param {number} direction by one column of clocks, and into the next step at the edge */
  tick(direction) {
    const [{ recording, timing }, column] = [this, this.timing.column + direction];
    const beyond = column < 0 || column >= recording.runs().length;
    if (beyond && recording.position === (direction < 0 ? 0 : recording.last)) return;
    this.go(recording.position + (beyond ? direction : 0));
    timing.column = beyond ? (direction < 0 ? Math.max(0, recording.runs().length - 1) : 0) : column;
    timing.draw();
  }

  /** @param {number} change */
  changeSpeed(change) {
    this.speed = Math.max(0, Math.min(SPEEDS.length - 1, this.speed + change));
    byId("speed").textContent = `${grouped(SPEEDS[this.speed])} steps/s`;
  }

  /** @param {boolean} playing */
  play(playing) {
    const { recording } = this;
    cancelAnimationFrame(this.frame);
    this.frame = 0;
    byId("play").textContent = playing ? "Pause" : "Play";
    if (!playing) return;
    if (recording.position === recording.last) this.seek(0);
    let [then, due] = [performance.now(), 0];
    const advance = () => {
      const now = performance.now();
      // A tab that has been hidden goes on where it was.
      due += (Math.min(now - then, 200) / 1000) * SPEEDS[this.speed];
      if (due >= 1) this.seek(recording.position + Math.floor(due));
      [then, due] = [now, due % 1];
      if (recording.position === recording.last) this.play(false);
      else this.frame = requestAnimationFrame(advance);
    };
    this.frame = requestAnimationFrame(advance);
  }
}
