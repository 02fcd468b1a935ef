import * as api from "../api/client";
import { CUT_MARK } from "../api/documents";
import { BrokenStream } from "../api/stream";
import { LINE_FORMATS, Result } from "../rdf/result";
import { isUpdate } from "../rdf/sparql";
import { storeChanged } from "../store/catalog";
import * as format from "../ui/format";
import { reasoningParameters, warningsOf } from "./reasoning";

/** The console holds no more of a result than this. A download has no such limit. */
const MOST_ROWS = 200_000;
const MOST_CHARACTERS = 100_000_000;

/** Only "complete" means that the result is whole. */
export type RunState = "running" | "complete" | "capped" | "cancelled" | "failed";

/** The master cannot say in a broken response why it broke it, but its list of activity does. */
async function causeOfBreak(text: string): Promise<string | undefined> {
  const activity = await api.getActivity().catch(() => undefined);
  const isThisText = (listed: string) =>
    listed.endsWith(CUT_MARK) ? text.startsWith(listed.slice(0, -1)) : listed === text;
  return activity?.recent.find((entry) => isThisText(entry.text))?.error;
}

/** One query or update, from its request to its end. */
export class Run {
  readonly result = new Result();
  readonly isUpdate: boolean;
  readonly parameters = reasoningParameters();
  state: RunState = "running";
  warnings: string[] = [];
  problem = "";
  changes?: api.Changes;

  private readonly cancellation = new AbortController();
  private readonly start = performance.now();
  private end?: number;

  constructor(readonly text: string) {
    this.isUpdate = isUpdate(text);
  }

  get milliseconds(): number {
    return (this.end ?? performance.now()) - this.start;
  }

  /** In a few words. */
  get outcome(): string {
    if (this.state === "failed" || this.state === "cancelled") return this.state;
    if (this.changes) {
      const { added, removed } = this.changes;
      return `${format.count(added)} added, ${format.count(removed)} removed`;
    }
    if (this.result.kind === "boolean") return String(this.result.answer);
    const size = format.plural(this.result.size, this.result.kind === "triples" ? "triple" : "row");
    return this.state === "capped" ? `over ${size}` : size;
  }

  cancel(): void {
    this.cancellation.abort();
  }

  /** Never rejects: `state` tells how it ended. */
  async execute(): Promise<void> {
    try {
      this.state = await (this.isUpdate ? this.update() : this.query());
      this.end = performance.now();
    } catch (failure) {
      this.end = performance.now();
      const cause = failure instanceof BrokenStream ? await causeOfBreak(this.text) : undefined;
      this.problem = [api.messageOf(failure), cause].filter(Boolean).join("\n");
      this.state = api.wasCancelled(failure) ? "cancelled" : "failed";
    }
  }

  private async update(): Promise<RunState> {
    this.changes = await api.update(this.text, this.cancellation.signal);
    storeChanged();
    return "complete";
  }

  private async query(): Promise<RunState> {
    const response = await api.query(this.text, {
      accept: LINE_FORMATS,
      signal: this.cancellation.signal,
      parameters: this.parameters,
    });
    this.warnings = warningsOf(response);
    let characters = 0;
    for await (const lines of this.result.read(response)) {
      for (const line of lines) {
        if (this.result.size === MOST_ROWS || characters > MOST_CHARACTERS) return "capped";
        characters += line.length;
        this.result.lines.push(line);
      }
    }
    return "complete";
  }
}
