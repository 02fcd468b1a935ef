import CodeMirror from "codemirror";
import "codemirror/addon/comment/comment";
import "codemirror/addon/edit/closebrackets";
import "codemirror/addon/edit/matchbrackets";
import "codemirror/addon/hint/show-hint";
import "codemirror/lib/codemirror.css";

import "./editor.css";
import "./mode";

import { missingDeclarations, tokenAt } from "../rdf/sparql";
import { knownPrefixes } from "../store/catalog";
import { html } from "../ui/dom";
import { suggest, wordBefore } from "./completion";

/** A longer text is pasted data, which is not worth a scan at each key. */
const LONGEST_COMPLETED_TEXT = 50_000;

export interface EditorActions {
  run: () => void;
  profile: () => void;
  changed: () => void;
}

/** The SPARQL editor. Tab leaves it, so that it is no trap for the keyboard. */
export class Editor {
  readonly element = html("div.editor");
  private readonly view: CodeMirror.Editor;
  private removeError?: () => void;

  constructor(text: string, actions: EditorActions) {
    this.view = CodeMirror(this.element, {
      value: text,
      mode: "sparql",
      theme: "atoll",
      lineNumbers: true,
      lineWrapping: true,
      matchBrackets: true,
      autoCloseBrackets: "()[]{}",
      screenReaderLabel: "SPARQL query or update",
      extraKeys: {
        "Ctrl-Enter": actions.run,
        "Cmd-Enter": actions.run,
        "Shift-Ctrl-Enter": actions.profile,
        "Shift-Cmd-Enter": actions.profile,
        "Ctrl-Space": () => this.complete(true),
        "Ctrl-/": "toggleComment",
        "Cmd-/": "toggleComment",
        Esc: false,
        Tab: false,
        "Shift-Tab": false,
      },
    });
    this.view.on("changes", () => {
      this.clearError();
      actions.changed();
    });
    this.view.on("inputRead", (_, change) => {
      const typed = change.origin === "+input" && /[^\s.;,]$/.test(change.text.join("\n"));
      if (typed && !this.view.state.completionActive) this.complete(false);
    });
    // CodeMirror measures its text, and cannot while it is hidden.
    new ResizeObserver(() => this.view.refresh()).observe(this.element);
  }

  get text(): string {
    return this.view.getValue();
  }

  /** Undo brings the former text back. */
  set text(text: string) {
    if (text !== this.text) this.view.setValue(text);
  }

  focus(): void {
    this.view.focus();
  }

  /** Adds a PREFIX line for each of the store's prefixes that the text uses without one. */
  declarePrefixes(): void {
    this.view.closeHint();
    const declarations = missingDeclarations(this.text, knownPrefixes());
    if (declarations !== "") this.view.replaceRange(declarations, { line: 0, ch: 0 });
  }

  /** Marks the place that a message of the master names, if it names one. */
  markError(message: string): void {
    this.clearError();
    const [, lineNumber, column, cause] = /\bline (\d+), column (\d+): (.*)/.exec(message) ?? [];
    if (cause === undefined) return;
    const line = Math.min(Number(lineNumber) - 1, this.view.lastLine());
    const content = this.view.getLine(line);
    // The master counts characters, and JavaScript counts UTF-16 units.
    const start = [...content].slice(0, Number(column) - 1).join("").length;
    const end = start < content.length ? start + tokenAt(content, start).text.length : start;
    const from = { line, ch: start < end ? start : Math.max(0, start - 1) };
    const mark = this.view.markText(from, { line, ch: end }, { className: "syntax-error" });
    const note = this.view.addLineWidget(line, html("div.syntax-note", cause));
    this.removeError = () => {
      mark.clear();
      note.clear();
    };
    this.view.setCursor({ line, ch: start });
    this.view.scrollIntoView(null, 40);
    this.view.focus();
  }

  clearError(): void {
    this.removeError?.();
    this.removeError = undefined;
  }

  private complete(asked: boolean): void {
    if (this.text.length > LONGEST_COMPLETED_TEXT) return;
    this.view.showHint({
      hint: () => this.hints(asked),
      completeSingle: false,
      closeCharacters: /[\s(){}[\];,>]/,
    });
  }

  private hints(asked: boolean): CodeMirror.Hints | undefined {
    const to = this.view.getCursor();
    const word = wordBefore(this.view.getLine(to.line).slice(0, to.ch));
    if (word === undefined || (!asked && word.length < 2 && word !== ":")) return undefined;
    const suggestions = suggest(this.text, this.view.indexFromPos(to), word);
    // Unasked, the list keeps away from a finished word, so that Enter still ends the line.
    if (
      !asked &&
      suggestions.some(
        ({ text }) => text.toLowerCase() === word.toLowerCase() && !text.endsWith(":"),
      )
    ) {
      return undefined;
    }
    const from = { line: to.line, ch: to.ch - word.length };
    const list = suggestions.map(({ text, note }): CodeMirror.Hint => ({
      text,
      render: (item) => item.append(html("span", text), html("small", note)),
      hint: () => {
        this.view.replaceRange(text, from, to, "complete");
        this.declarePrefixes();
      },
    }));
    return { from, to, list };
  }
}
