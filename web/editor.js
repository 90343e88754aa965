// CodeMirror, with the crate for all that it knows of the language but its colours.

import { autocompletion } from "@codemirror/autocomplete";
import { indentWithTab } from "@codemirror/commands";
import { HighlightStyle, StreamLanguage, indentUnit, syntaxHighlighting } from "@codemirror/language";
import { linter } from "@codemirror/lint";
import { Prec, RangeSet, StateEffect, StateField } from "@codemirror/state";
import { GutterMarker, gutter, hoverTooltip, keymap } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { EditorView, basicSetup } from "codemirror";
import { make } from "../src/view/page/dom.js";
import { ask } from "./crate.js";

/** @type {[RegExp, string | null][]} */
const TOKENS = [
  [/^#.*/, "comment"],
  [/^"(\\.|[^"\\])*"?|^'(\\.|[^'\\])'(?!\w)/, "string"],
  [/^%\w+|^\.(def|end|include)\b/, "keyword"],
  [/^\.\w+/, "macroName"],
  [/^\w+:/, "labelName"],
  [/^\d\w*/, "number"],
  [/^\w+|^./, null],
];
const language = StreamLanguage.define({
  token: (stream) => TOKENS.find(([pattern]) => stream.match(pattern))?.[1] ?? null,
  languageData: { commentTokens: { line: "#" }, closeBrackets: { brackets: ["(", '"'] } },
});
const colours = HighlightStyle.define([
  { tag: tags.comment, color: "#667085" },
  { tag: tags.string, color: "#17795a" },
  { tag: tags.keyword, color: "#c81a4b" },
  { tag: tags.macroName, color: "#7a2fd6" },
  { tag: tags.labelName, color: "#2c5cb0", fontWeight: "600" },
  { tag: tags.number, color: "#a85900" },
]);

class Dot extends GutterMarker {
  toDOM() {
    return document.createTextNode("●");
  }
}
/** @type {import("@codemirror/state").StateEffectType<number>} */
const toggle = StateEffect.define();
const breakpoints = StateField.define({
  create: () => /** @type {RangeSet<Dot>} */ (RangeSet.empty),
  update(dots, transaction) {
    return transaction.effects.reduce((dots, effect) => {
      if (!effect.is(toggle)) return dots;
      const others = dots.update({ filter: (from) => transaction.newDoc.lineAt(from).from !== effect.value });
      return others.size < dots.size ? others : dots.update({ add: [new Dot().range(effect.value)] });
    }, dots.map(transaction.changes));
  },
});

/**
 * @param {EditorView} view
 * @param {number} position
 */
function toggleAt(view, position) {
  view.dispatch({ effects: toggle.of(view.state.doc.lineAt(position).from) });
  return true;
}

/**
 * @param {EditorView} view
 * @param {number} position
 * @returns {Promise<string | null>}
 */
function explain({ state: { doc } }, position) {
  const line = doc.lineAt(position);
  return ask("explain", { text: doc.toString(), line: line.text, column: position - line.from });
}

const hover = hoverTooltip(async (view, pos) => {
  const text = await explain(view, pos);
  return text === null ? null : { pos, create: () => ({ dom: make("div", "explanation", text) }) };
});

const diagnostics = linter(
  async ({ state: { doc } }) => {
    /** @type {{line: number, start: number, end: number, is_error: boolean, message: string}[]} */
    const problems = await ask("check", { text: doc.toString() });
    return problems.map(({ line, start, end, is_error, message }) => {
      const { from, to } = doc.line(Math.min(line + 1, doc.lines));
      return { from: Math.min(from + start, to), to: Math.min(from + end, to), severity: is_error ? "error" : "warning", message };
    });
  },
  { delay: 300 },
);

/** @param {import("@codemirror/autocomplete").CompletionContext} context */
async function complete(context) {
  const typed = context.matchBefore(/[.%]\w*|\w*/);
  const isAsked = context.explicit || /^[.%]/.test(typed?.text ?? "") && !context.matchBefore(/["#].*/);
  return typed && isAsked ? { from: typed.from, options: await ask("complete", { text: context.state.doc.toString() }), validFor: /^[.%]?\w*$/ } : null;
}

export class Editor {
  /**
   * @param {HTMLElement} parent
   * @param {{edited: () => void, run: () => void, say: (text: string) => void}} page
   */
  constructor(parent, page) {
    const keys = keymap.of([
      { key: "Mod-Enter", run: () => (page.run(), true) },
      { key: "F9", run: (view) => toggleAt(view, view.state.selection.main.head) },
      { key: "F1", run: (view) => (explain(view, view.state.selection.main.head).then((text) => page.say(text ?? "")), true) },
      indentWithTab,
    ]);
    const margin = gutter({
      class: "breakpoints",
      markers: (view) => view.state.field(breakpoints),
      renderEmptyElements: true,
      domEventHandlers: { mousedown: (view, line) => toggleAt(view, line.from) },
    });
    this.view = new EditorView({
      parent,
      extensions: [
        Prec.high(keys), breakpoints, margin, basicSetup, language, syntaxHighlighting(colours), indentUnit.of("        "),
        hover, diagnostics, autocompletion({ override: [complete] }),
        EditorView.contentAttributes.of({ "aria-label": "Source" }),
        EditorView.updateListener.of((update) => {
          if (update.transactions.some((change) => change.docChanged && !change.isUserEvent("replace"))) page.edited();
        }),
      ],
    });
  }

  get text() {
    return this.view.state.doc.toString();
  }

  set text(insert) {
    const { state } = this.view;
    const effects = this.breakpoints.map((number) => toggle.of(state.doc.line(number).from));
    this.view.dispatch({ effects });
    this.view.dispatch({ changes: { from: 0, to: state.doc.length, insert }, userEvent: "replace" });
  }

  /** The numbers of their lines. */
  get breakpoints() {
    /** @type {Set<number>} */
    const lines = new Set();
    const { state } = this.view;
    state.field(breakpoints).between(0, state.doc.length, (from) => void lines.add(state.doc.lineAt(from).number));
    return [...lines];
  }
}
