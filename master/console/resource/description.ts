import { usesOf } from "../query/examples";
import { RDF_TYPE, iri as iriTerm, isWebIri, localName } from "../rdf/term";
import { Graph } from "../results/graph_model";
import { graphView } from "../results/graph_view";
import { handOver } from "../shell/router";
import { catalogState, knownPrefixes } from "../store/catalog";
import { Child, html } from "../ui/dom";
import * as format from "../ui/format";
import { icon } from "../ui/icons";
import { button, card, emptyState, notice, pageHeader, tableHead } from "../ui/parts";
import { termView } from "../ui/term_view";
import { copyText } from "../ui/toast";
import { Direction, MOST_STATEMENTS, Statements, statementsQuery } from "./statements";

const NAMING_PREDICATE = /^(label|prefLabel|name|title)$/;
const DRAWN_NEIGHBOURS = 25;

export type Description = Record<Direction, Statements>;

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

export function heading(iri: string, description?: Description): Child {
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
  const [title, role] = direction === "outgoing" ? ["Outgoing", "Object"] : ["Incoming", "Subject"];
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
        tableHead("Predicate", role, ...(hasGraphs ? ["Graph"] : [])),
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

export function descriptionView(iri: string, description: Description): Child {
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
