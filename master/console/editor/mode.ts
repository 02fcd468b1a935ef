// Colours SPARQL in CodeMirror, with the tokens of rdf/sparql.ts.

import CodeMirror from "codemirror";

import { tokenAt } from "../rdf/sparql";

interface State {
  /** The three quotes of a long string that an earlier line left open. */
  openQuotes: string;
  depth: number;
}

/** Moves past the end of the open long string, or to the end of the line. */
function skipLongString(stream: CodeMirror.StringStream, state: State): void {
  while (!stream.eol()) {
    if (stream.match(state.openQuotes)) {
      state.openQuotes = "";
      return;
    }
    if (stream.next() === "\\") stream.next();
  }
}

function readToken(stream: CodeMirror.StringStream, state: State): string | null {
  state.openQuotes ||= stream.match(/^("""|''')/)?.[0] ?? "";
  if (state.openQuotes !== "") {
    skipLongString(stream, state);
    return "sparql-string";
  }
  const { kind, text } = tokenAt(stream.string, stream.pos);
  stream.pos += text.length;
  if (kind === "mark" && "{([".includes(text)) state.depth++;
  if (kind === "mark" && "})]".includes(text)) state.depth = Math.max(0, state.depth - 1);
  return kind === "space" ? null : `sparql-${kind}`;
}

CodeMirror.defineMode("sparql", ({ indentUnit = 2 }) => ({
  startState: (): State => ({ openQuotes: "", depth: 0 }),
  token: readToken,
  indent: (state: State, line: string) =>
    Math.max(0, state.depth - (/^[})\]]/.test(line) ? 1 : 0)) * indentUnit,
  electricInput: /^\s*[})\]]$/,
  lineComment: "#",
}));
