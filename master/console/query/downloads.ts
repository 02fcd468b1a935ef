import * as api from "../api/client";
import { readChunks } from "../api/stream";
import { LINE_FORMATS, Result } from "../rdf/result";
import { spreadsheet } from "../results/spreadsheet";
import { download } from "../ui/download";
import type { MenuItem } from "../ui/menu";
import type { Run } from "./run";

type Format = [label: string, extension: string, mediaType: string];

// The protocol's CSV and TSV are not offered: a spreadsheet would run the formulas in them.
const SOLUTION_FORMATS: Format[] = [
  ["SPARQL JSON", "srj", "application/sparql-results+json"],
  ["SPARQL XML", "srx", "application/sparql-results+xml"],
];

const GRAPH_FORMATS: Format[] = [
  ["Turtle", "ttl", "text/turtle"],
  ["N-Triples", "nt", "application/n-triples"],
  ["RDF/XML", "rdf", "application/rdf+xml"],
];

function* inSlices(lines: string[]): Generator<string[]> {
  for (let start = 0; start < lines.length; start += 1000) yield lines.slice(start, start + 1000);
}

export function downloadSpreadsheet(run: Run): Promise<void> {
  return download("result.csv", async function* (signal) {
    if (run.state === "complete") {
      yield* spreadsheet(run.result, inSlices(run.result.lines));
    } else {
      const result = new Result();
      const { text, parameters } = run;
      const response = await api.query(text, { accept: LINE_FORMATS, signal, parameters });
      yield* spreadsheet(result, result.read(response));
    }
  });
}

export function downloadItems(run: Run): MenuItem[] {
  const again = "Runs the query again";
  const formats = run.result.kind === "triples" ? GRAPH_FORMATS : SOLUTION_FORMATS;
  return [
    {
      label: "CSV for a spreadsheet",
      note: run.state === "complete" ? "No cell can start a formula" : again,
      choose: () => downloadSpreadsheet(run),
    },
    ...formats.map(([label, extension, accept]) => ({
      label,
      note: again,
      choose: () =>
        download(`result.${extension}`, async function* (signal) {
          const { text, parameters } = run;
          yield* readChunks(await api.query(text, { accept, signal, parameters }));
        }),
    })),
  ];
}
