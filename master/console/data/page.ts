import "./data.css";

import { may } from "../api/session";
import { instancesOf, triplesOfGraph, usesOf } from "../query/examples";
import { Page, handOver } from "../shell/router";
import {
  Catalog,
  Counted,
  catalogIsStale,
  catalogState,
  keepCatalogFresh,
  recount,
} from "../store/catalog";
import { contact } from "../store/status";
import { Child, html, patch } from "../ui/dom";
import {
  button,
  emptyState,
  iconButton,
  notice,
  pageHeader,
  serverMessage,
  waiting,
} from "../ui/parts";
import { termView } from "../ui/term_view";
import { CountList, CountRow } from "./count_list";
import { backUp, dropGraph, exportGraph } from "./graph_actions";
import { UploadCard } from "./upload";

function queryButton(label: string, text: () => string): HTMLElement {
  return iconButton(label, "query", () => handOver("query", { text: text(), run: true }));
}

function graphActions(iri: string | undefined, triples: number): Child {
  const graph = iri === undefined ? "default" : { iri };
  const name = iri ?? "the default graph";
  return [
    queryButton(`Query ${name}`, () => triplesOfGraph(iri)),
    iconButton(`Download ${name}`, "download", () => exportGraph(graph)),
    may("write") && iconButton(`Drop ${name}`, "trash", () => dropGraph(graph, triples)),
  ];
}

/** A blank node has no actions, since no request can name it. */
function rowsOf(
  entries: Counted[],
  catalog: Catalog,
  actions: (iri: string, count: number) => Child,
) {
  return entries.map(({ term, count }): CountRow => ({
    text: `${term.value} ${catalog.prefixes.shorten(term.value)}`,
    name: termView(term, catalog.prefixes),
    count,
    actions: term.kind === "iri" && actions(term.value, count),
  }));
}

function graphRows(catalog: Catalog): CountRow[] {
  const named = rowsOf(catalog.graphs, catalog, graphActions);
  const count = catalog.defaultGraphTriples;
  if (count === 0) return named;
  return [
    {
      text: "default graph",
      name: "Default graph",
      count,
      actions: graphActions(undefined, count),
    },
    ...named,
  ];
}

export class DataPage implements Page {
  readonly name = "data";
  readonly title = "Data";
  readonly icon = "data";

  private readonly upload = new UploadCard();
  private readonly graphs = new CountList("Graphs", ["Graph", "Triples"], "No graph has a triple.");
  private readonly classes = new CountList(
    "Classes",
    ["Class", "Instances"],
    "No resource has an rdf:type.",
  );
  private readonly predicates = new CountList(
    "Predicates",
    ["Predicate", "Triples"],
    "There are no triples.",
  );
  private readonly lists = html(
    "div.stack",
    { hidden: true },
    this.graphs.element,
    html("div.columns", this.classes.element, this.predicates.element),
  );
  private readonly state = html("div.stack");
  private readonly recountButton = button("Count again", "refresh", {
    hidden: true,
    title: "The store has changed since these counts were taken",
    onclick: recount,
  });
  private readonly backupButton = button("Back up", "download", {
    hidden: !may("admin"),
    onclick: backUp,
  });
  private readonly dropButton = button("Drop all", "trash", {
    class: "caution",
    hidden: !may("write"),
    onclick: () => dropGraph("all", contact.value.status?.triples ?? 0),
  });
  private listed?: Catalog;

  readonly element = html(
    "div.page",
    pageHeader(this.title, this.recountButton, this.backupButton, this.dropButton),
    may("write") && this.upload.element,
    this.state,
    this.lists,
  );

  constructor() {
    if (may("write")) this.upload.acceptDrops(this.element);
    catalogState.watch(() => this.render());
    contact.watch(() => {
      if (!this.element.hidden) keepCatalogFresh();
      this.updateActions();
    });
  }

  enter(): void {
    keepCatalogFresh();
    this.render();
  }

  private updateActions(): void {
    const { catalog, counting } = catalogState.value;
    this.recountButton.hidden = catalog === undefined || counting || !catalogIsStale();
    this.dropButton.disabled = !contact.value.status?.triples;
  }

  private render(): void {
    if (this.element.hidden) return;
    const { catalog, problem } = catalogState.value;
    const empty = catalog?.predicates.length === 0;
    this.updateActions();
    this.lists.hidden = catalog === undefined || empty;
    if (problem !== undefined) {
      const title = catalog
        ? "These counts may be out of date"
        : "The store's contents could not be counted";
      patch(this.state, notice("bad", title, serverMessage(problem)));
    } else if (catalog === undefined) {
      patch(this.state, waiting("Counting graphs, classes and predicates"));
    } else {
      patch(
        this.state,
        empty &&
          html(
            "div.card",
            emptyState("data", "The store is empty", [
              "Upload a file, and its graphs, classes and predicates appear here.",
            ]),
          ),
      );
    }
    if (catalog !== undefined && catalog !== this.listed) this.list(catalog);
  }

  private list(catalog: Catalog): void {
    this.listed = catalog;
    this.graphs.show(graphRows(catalog));
    this.classes.show(
      rowsOf(catalog.classes, catalog, (iri) =>
        queryButton(`Query the instances of ${iri}`, () => instancesOf(iri, catalog.scope)),
      ),
    );
    this.predicates.show(
      rowsOf(catalog.predicates, catalog, (iri) =>
        queryButton(`Query the triples of ${iri}`, () => usesOf(iri, catalog.scope)),
      ),
    );
  }
}
