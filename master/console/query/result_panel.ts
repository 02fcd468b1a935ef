import { declaredPrefixes } from "../rdf/sparql";
import { graphOfRows } from "../results/graph_model";
import { graphView } from "../results/graph_view";
import { ResultTable } from "../results/table";
import { knownPrefixes } from "../store/catalog";
import { choice } from "../ui/choice";
import { Child, fill, html, patch } from "../ui/dom";
import * as format from "../ui/format";
import { Menu } from "../ui/menu";
import { badge, button, cardHeader, emptyState, notice, serverMessage, waiting } from "../ui/parts";
import { downloadItems, downloadSpreadsheet } from "./downloads";
import { warningNotice } from "./reasoning";
import type { Run } from "./run";

const VIEWS = { table: "Table", graph: "Graph" };

function noticeOf(run: Run): Child {
  const rows = format.plural(run.result.size, "row");
  const partial = run.result.size > 0;
  if (run.state === "capped") {
    return notice(
      "warning",
      `Only the first ${rows} are shown`,
      html("p", "The console holds no more, and has stopped the query. A download has every row."),
      button("Download all as CSV", "download", { onclick: () => downloadSpreadsheet(run) }),
    );
  }
  if (run.state === "failed") {
    const title = partial
      ? `This result is incomplete: the query failed after ${rows}`
      : `The ${run.isUpdate ? "update" : "query"} failed`;
    return notice("bad", title, serverMessage(run.problem));
  }
  if (run.state !== "cancelled") return undefined;
  if (run.isUpdate) {
    return notice(
      "warning",
      "The update was cancelled",
      html("p", "It changed nothing, unless it had begun to commit. Activity tells which."),
    );
  }
  return notice(
    "warning",
    partial
      ? `This result is incomplete: the query was cancelled after ${rows}`
      : "The query was cancelled",
  );
}

function statusOf(run: Run): Child {
  const time = format.duration(run.milliseconds);
  if (run.state === "running") {
    return [html("span.spinner"), run.result.size > 0 ? `${run.outcome} so far, ${time}` : time];
  }
  if (run.state === "failed") return [badge("Failed", "bad"), `after ${time}`];
  if (run.state === "cancelled") return [badge("Cancelled", "warning"), `after ${time}`];
  return `${run.outcome} in ${time}`;
}

/** What stands for a run that has no rows to show. */
function rowlessView(run: Run): Child {
  if (run.state === "running")
    return waiting(run.isUpdate ? "Updating" : "Waiting for the first row");
  if (run.state !== "complete") return undefined;
  if (run.changes)
    return emptyState("check", "The update is committed", `Triples: ${run.outcome}.`);
  if (run.result.kind === "boolean") {
    const meaning = run.result.answer ? "The pattern has a match." : "The pattern has no match.";
    return html("div.empty", html("strong.answer", run.outcome), html("p", meaning));
  }
  return emptyState("search", "Nothing matches", [
    "Check the spelling of each IRI, and the language and type of each literal. Triples in a " +
      "named graph may need ",
    html("code", "GRAPH ?g { … }"),
    ".",
  ]);
}

/** Shows a run as it goes: its rows as a table or a graph, and how it ended. */
export class ResultPanel {
  private readonly status = html("div.run-status", { role: "status" });
  private readonly tools = html("div.actions", { hidden: true });
  private readonly notices = html("div.stack.notices");
  private readonly body = html("div.result-body");
  readonly element = html(
    "section.card.result",
    { "aria-label": "Result" },
    cardHeader("Result", this.status, this.tools),
    this.notices,
    this.body,
  );

  private run?: Run;
  private table?: ResultTable;
  private view: keyof typeof VIEWS = "table";

  constructor() {
    this.tools.append(
      choice("View", VIEWS, this.view, (view) => {
        this.view = view;
        this.update();
      }),
      new Menu("Download", "download", () => (this.run ? downloadItems(this.run) : [])).element,
    );
  }

  /** Has no effect once there has been a run. */
  showWelcome(welcome: Child): void {
    if (this.run === undefined) fill(this.body, welcome);
  }

  follow(run: Run): void {
    this.run = run;
    this.table = undefined;
    fill(this.body);
    this.update();
  }

  /** To be called now and then while the run lasts, and at its end. */
  update(): void {
    const run = this.run;
    if (run === undefined) return;
    const running = run.state === "running";
    this.status.setAttribute("aria-busy", String(running));
    patch(this.status, statusOf(run));
    fill(this.notices, noticeOf(run), warningNotice(run.warnings));
    this.tools.hidden = run.result.size === 0;
    if (run.result.size === 0) {
      patch(this.body, rowlessView(run));
      return;
    }
    const prefixes = () => knownPrefixes().overriddenBy(declaredPrefixes(run.text));
    if (this.view === "table") {
      this.table ??= new ResultTable(run.result, prefixes());
      if (!this.table.element.isConnected) fill(this.body, this.table.element);
      this.table.update(running);
    } else if (running) {
      patch(this.body, waiting("The graph is drawn when the query ends"));
    } else {
      fill(this.body, graphView(graphOfRows(run.result, prefixes()), prefixes()));
    }
  }
}
