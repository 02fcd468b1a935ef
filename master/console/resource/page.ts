import "./resource.css";

import { messageOf, wasCancelled } from "../api/client";
import { RDF_TYPE, iri as iriTerm, isAbsoluteIri, isWebIri, localName } from "../rdf/term";
import { usesOf } from "../query/examples";
import { Graph } from "../results/graph_model";
import { graphView } from "../results/graph_view";
import { Page, Visit, handOver } from "../shell/router";
import { catalogState, keepCatalogFresh, knownPrefixes } from "../store/catalog";
import { Child, fill, html } from "../ui/dom";
import * as format from "../ui/format";
import { icon } from "../ui/icons";
import {
  button,
  card,
  emptyState,
  notice,
  pageHeader,
  serverMessage,
  tableHead,
  waiting,
} from "../ui/parts";
import { termView } from "../ui/term_view";
import { copyText } from "../ui/toast";
import {
  Direction,
  MOST_STATEMENTS,
  Statements,
  readStatements,
  statementsQuery,
} from "./statements";

const NAMING_PREDICATE = /^(label|prefLabel|name|title)$/;
const DRAWN_NEIGHBOURS = 25;

type Description = Record<Direction, Statements>;

/** A name from the data, in the reader's language if there is one. */
function labelOf({ list }: Statements): string | undefined {
  const labels = list
    .filter(
      ({ predicate, other }) =>
        other.kind === "literal" && NAMING_PREDICATE.test(localName(predicate.value)),
    )
    .map(({ other }) => other);
  const language = navigator.language.slice(0, 2);
  const best =
    labels.find((label) => label.language?.startsWith(language)) ??
    labels.find((label) => label.language === undefined);
  return (best ?? labels[0])?.value;
}

function heading(iri: string, description?: Description): Child {
  const prefixes = knownPrefixes();
  const title = (description && labelOf(description.outgoing)) || prefixes.shorten(iri);
  const types =
    description?.outgoing.list.filter(({ predicate }) => predicate.value === RDF_TYPE) ?? [];
  const external = { href: iri, target: "_blank", rel: "noopener noreferrer" };
  return html(
    "div.resource-heading",
    pageHeader(
      format.clip(title, 120),
      button("Copy IRI", "copy", { onclick: () => copyText(iri) }),
      isWebIri(iri) && html("a.button", external, icon("external"), "Open on the web"),
    ),
    html(
      "div.actions",
      html("code.muted", iri),
      types.slice(0, 8).map(({ other }) => html("span.badge.plain", termView(other, prefixes, 60))),
    ),
  );
}

function statementsCard(
  iri: string,
  direction: Direction,
  { list, complete }: Statements,
): HTMLElement {
  const [title, role] = direction === "outgoing" ? ["Outgoing", "object"] : ["Incoming", "subject"];
  if (list.length === 0) {
    const place = direction === "outgoing" ? "subject" : "object";
    return card(title, undefined, html("p.card-body.muted", `It is the ${place} of no triple.`));
  }
  const prefixes = knownPrefixes();
  const hasGraphs = list.some(({ graphs }) => graphs.length > 0);
  const rows = list.map(({ predicate, other, graphs }, index) => {
    const repeated = list[index - 1]?.predicate.value === predicate.value;
    return html(
      "tr",
      { class: repeated && "repeated" },
      html("td", !repeated && termView(predicate, prefixes)),
      html("td", termView(other, prefixes)),
      hasGraphs &&
        html(
          "td",
          graphs.map((graph) => html("div", termView(graph, prefixes))),
        ),
    );
  });
  const size = complete ? format.plural(list.length, "triple") : `over ${MOST_STATEMENTS} triples`;
  const queryAll = () => handOver("query", { text: statementsQuery(iri, direction), run: true });
  return card(
    title,
    html("span.muted", size),
    !complete &&
      notice(
        "warning",
        `Only ${MOST_STATEMENTS} of them were read`,
        button("Query them all", "query", { onclick: queryAll }),
      ),
    html(
      "div.scroller",
      html(
        "table.statements",
        tableHead(
          "Predicate",
          role === "object" ? "Object" : "Subject",
          ...(hasGraphs ? ["Graph"] : []),
        ),
        html("tbody", rows),
      ),
    ),
  );
}

function neighbourhood(iri: string, { outgoing, incoming }: Description): HTMLElement {
  const prefixes = knownPrefixes();
  const graph = new Graph();
  for (const { predicate, other } of outgoing.list.slice(0, DRAWN_NEIGHBOURS)) {
    graph.addLink(iriTerm(iri), prefixes.shorten(predicate.value), other);
  }
  for (const { predicate, other } of incoming.list.slice(0, DRAWN_NEIGHBOURS)) {
    graph.addLink(other, prefixes.shorten(predicate.value), iriTerm(iri));
  }
  if (Math.max(outgoing.list.length, incoming.list.length) > DRAWN_NEIGHBOURS) {
    graph.omission = `At most ${DRAWN_NEIGHBOURS} triples are drawn each way.`;
  }
  return card("Neighbourhood", undefined, graphView(graph, prefixes));
}

function useAsPredicate(iri: string): Child {
  const catalog = catalogState.value.catalog;
  const use = catalog?.predicates.find(({ term }) => term.value === iri);
  if (catalog === undefined || use === undefined) return undefined;
  const onclick = () => handOver("query", { text: usesOf(iri, catalog.scope), run: true });
  return notice(
    "plain",
    `It is the predicate of ${format.plural(use.count, "triple")}`,
    button("Query them", "query", { onclick }),
  );
}

function descriptionView(iri: string, description: Description): Child {
  const { outgoing, incoming } = description;
  if (outgoing.list.length + incoming.list.length === 0) {
    return (
      useAsPredicate(iri) ??
      html(
        "div.card",
        emptyState(
          "search",
          "The store says nothing of it",
          "No triple has this IRI as its subject or object.",
        ),
      )
    );
  }
  return [
    useAsPredicate(iri),
    html(
      "div.columns",
      statementsCard(iri, "outgoing", outgoing),
      statementsCard(iri, "incoming", incoming),
    ),
    neighbourhood(iri, description),
  ];
}

/** One IRI, with the triples that lead from it and to it. */
export class ResourcePage implements Page {
  readonly name = "resource";
  readonly title = "Resource";
  readonly element = html("div.page.resource-page");

  private reading?: AbortController;
  private shown?: { iri: string; description: Description };

  constructor() {
    // Opened from a bookmark, the page may be drawn before the store's prefixes are known.
    let prefixesKnown = false;
    catalogState.watch(({ catalog }) => {
      if (!prefixesKnown && catalog !== undefined) this.render();
      prefixesKnown = catalog !== undefined;
    });
  }

  enter({ parameters }: Visit): void {
    keepCatalogFresh();
    const iri = parameters.get("iri") ?? "";
    if (isAbsoluteIri(iri)) {
      void this.read(iri);
    } else {
      fill(
        this.element,
        pageHeader(this.title),
        notice("bad", "This is not an absolute IRI", serverMessage(iri)),
      );
    }
  }

  leave(): void {
    this.reading?.abort();
    this.shown = undefined;
  }

  private async read(iri: string): Promise<void> {
    this.reading = new AbortController();
    const { signal } = this.reading;
    fill(this.element, heading(iri), waiting("Reading its triples"));
    try {
      const [outgoing, incoming] = await Promise.all([
        readStatements(iri, "outgoing", signal),
        readStatements(iri, "incoming", signal),
      ]);
      this.shown = { iri, description: { outgoing, incoming } };
      this.render();
    } catch (failure) {
      if (wasCancelled(failure)) return;
      fill(
        this.element,
        heading(iri),
        notice(
          "bad",
          "Its triples could not be read",
          serverMessage(messageOf(failure)),
          button("Try again", "refresh", { onclick: () => this.read(iri) }),
        ),
      );
    }
  }

  private render(): void {
    if (this.shown === undefined) return;
    const { iri, description } = this.shown;
    fill(this.element, heading(iri, description), descriptionView(iri, description));
  }
}
