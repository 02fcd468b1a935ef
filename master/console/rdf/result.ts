// A query's result. It arrives as TSV or N-Triples, a row a line. The lines are kept as they came
// and parsed when they are looked at, so a large result costs little more than its text.

import * as api from "../api/client";
import { readLines } from "../api/stream";
import { Row, Term, parseTerm } from "./term";

export const LINE_FORMATS = "text/tab-separated-values, application/n-triples";

export class Result {
  kind: "solutions" | "triples" | "boolean" = "solutions";
  columns: string[] = [];
  answer = false;
  lines: string[] = [];

  get size(): number {
    return this.lines.length;
  }

  row(index: number): Row {
    return this.parse(this.lines[index]);
  }

  cell(index: number, column: number): Term | undefined {
    return parseTerm(this.fields(this.lines[index])[column] ?? "");
  }

  parse(line: string): Row {
    return this.fields(line).map(parseTerm);
  }

  /** Takes the kind and the columns from the response, and gives the lines of its rows. */
  async *read(response: Response): AsyncGenerator<string[]> {
    let needsHeader = !response.headers.get("Content-Type")?.startsWith("application/n-triples");
    if (!needsHeader) {
      this.kind = "triples";
      this.columns = ["subject", "predicate", "object"];
    }
    for await (const lines of readLines(response)) {
      if (needsHeader) this.readHeader(lines.shift() ?? "");
      needsHeader = false;
      yield lines;
    }
  }

  private readHeader(line: string): void {
    if (line === "true" || line === "false") {
      this.kind = "boolean";
      this.answer = line === "true";
    } else if (line !== "") {
      this.columns = line.split("\t").map((variable) => variable.slice(1));
    }
  }

  private fields(line: string): string[] {
    if (this.kind !== "triples") return this.columns.length === 0 ? [] : line.split("\t");
    const first = line.indexOf(" ");
    const second = line.indexOf(" ", first + 1);
    return [
      line.slice(0, first),
      line.slice(first + 1, second),
      line.slice(second + 1, -" .".length),
    ];
  }
}

/** Runs one of the console's own queries, which the list of recent activity leaves out. */
export async function selectQuietly(text: string, signal?: AbortSignal): Promise<Row[]> {
  const parameters = { quiet: "true" };
  const response = await api.query(text, { accept: LINE_FORMATS, signal, parameters });
  const result = new Result();
  const rows: Row[] = [];
  for await (const lines of result.read(response)) {
    for (const line of lines) rows.push(result.parse(line));
  }
  return rows;
}
