// CSV that is safe to open in a spreadsheet. Unlike the protocol's CSV, it alters some values.

import type { Result } from "../rdf/result";
import { Term, isNumber, plainText } from "../rdf/term";

/** Without it, Excel takes the file to be in a local encoding. */
const BYTE_ORDER_MARK = "\uFEFF";

// Where the list separator is a semicolon, or a tab is taken for one, a cell may also begin within
// a value, or after a line break in it. Some programs read the full-width signs as the plain ones.
const FORMULA_START = /(?<=^|[;\t\r\n])(?=(?:[^\S\t\r\n]|["\0])*[=+\-@＝＋－＠])/g;

function cell(term: Term | undefined): string {
  if (term === undefined) return "";
  if (isNumber(term)) return term.value;
  return `"${plainText(term).replace(FORMULA_START, "'").replaceAll('"', '""')}"`;
}

/** `batches` are lines of `result`, whose columns must be known by the first of them. */
export async function* spreadsheet(
  result: Result,
  batches: AsyncIterable<string[]> | Iterable<string[]>,
): AsyncGenerator<Uint8Array> {
  const encoder = new TextEncoder();
  let needsHeader = true;
  for await (const lines of batches) {
    if (needsHeader) yield encoder.encode(`${BYTE_ORDER_MARK}${result.columns.join(",")}\r\n`);
    needsHeader = false;
    yield encoder.encode(
      lines.map((line) => `${result.parse(line).map(cell).join(",")}\r\n`).join(""),
    );
  }
}
