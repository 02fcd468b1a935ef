import * as api from "../api/client";
import { ActivityEntry, CUT_MARK } from "../api/documents";
import { may } from "../api/session";
import { summarize } from "../rdf/sparql";
import { handOver } from "../shell/router";
import { confirmDestruction } from "../ui/dialog";
import { Child, fill, html, patch } from "../ui/dom";
import * as format from "../ui/format";
import { icon } from "../ui/icons";
import { Tone, badge, button, highlight, notice, serverMessage } from "../ui/parts";
import { copyText, showFailure, showToast } from "../ui/toast";

const STATES: Record<ActivityEntry["state"], [string, Tone]> = {
  running: ["Running", "plain"],
  done: ["Done", "good"],
  failed: ["Failed", "bad"],
  cancelled: ["Cancelled", "warning"],
};

const QUERY_KINDS = ["query", "explain", "profile"];
const WRITE_KINDS = ["update", "load"];

function isSparql({ kind }: ActivityEntry): boolean {
  return kind === "update" || QUERY_KINDS.includes(kind);
}

function details(entry: ActivityEntry): Child {
  const { text } = entry;
  return [
    text !== "" && html("pre.sparql", isSparql(entry) ? highlight(text) : text),
    text.endsWith(CUT_MARK) && html("p.muted", "The master keeps only the start of a long text."),
    entry.error && notice(STATES[entry.state][1], "Why it ended", serverMessage(entry.error)),
    html(
      "div.actions",
      isSparql(entry) &&
        !text.endsWith(CUT_MARK) && [
          button("Open in the editor", "query", {
            onclick: () => handOver("query", { text, run: false }),
          }),
          QUERY_KINDS.includes(entry.kind) &&
            button("Profile", "profile", {
              onclick: () => handOver("profile", { text, run: true }),
            }),
          button("Copy", "copy", { onclick: () => copyText(text) }),
        ],
      html(
        "span.muted",
        `ID ${entry.id} · started ${new Date(entry.started).toLocaleString("en-GB")}`,
        entry.caller !== undefined && [" by ", html("bdi", entry.caller)],
      ),
    ),
  ];
}

/** One request, which opens to show its whole text. It lasts over polls, and so keeps its focus. */
export class EntryRow {
  readonly element: HTMLElement;
  private readonly summary = html("summary.entry-line");
  private readonly gist: string;

  constructor(
    private entry: ActivityEntry,
    private readonly onCancelled: () => void,
  ) {
    this.gist = isSparql(entry) ? summarize(entry.text) : format.clip(entry.text, 300);
    const body = html("div.entry-details");
    this.element = html(
      "li.entry",
      { class: entry.state },
      html("details", { ontoggle: () => fill(body, details(this.entry)) }, this.summary, body),
      entry.state === "running" &&
        may("admin") &&
        button("Cancel", undefined, { class: "caution", onclick: () => this.cancel() }),
    );
  }

  update(entry: ActivityEntry): void {
    this.entry = entry;
    patch(
      this.summary,
      icon("chevron"),
      html("span.entry-state", badge(...STATES[entry.state])),
      html("span.entry-kind", entry.kind),
      html("code.entry-text", this.gist),
      html(
        "span.number.entry-rows",
        format.plural(entry.rows, WRITE_KINDS.includes(entry.kind) ? "triple" : "row"),
      ),
      html("span.number.entry-time", format.duration(entry.seconds * 1000)),
      html("span.number.muted.entry-start", format.moment(new Date(entry.started))),
    );
  }

  private async cancel(): Promise<void> {
    const { id, kind } = this.entry;
    const question = {
      title: `Cancel this ${kind}?`,
      consequence: html(
        "p",
        "The work that it has done is thrown away, and the store stays as it was.",
      ),
      action: `Cancel the ${kind}`,
      retreat: "Let it run",
    };
    if (WRITE_KINDS.includes(kind) && !(await confirmDestruction(question))) return;
    try {
      await api.cancelActivity(id);
    } catch (failure) {
      if (failure instanceof api.ApiError && failure.status === 404)
        showToast("It had already ended");
      else showFailure("It could not be cancelled", api.messageOf(failure));
    }
    this.onCancelled();
  }
}
