import type { Prefixes } from "../rdf/prefixes";
import { Term, XSD, isNumber, isWebIri, plainText } from "../rdf/term";
import { openResource, resourceUrl } from "../shell/router";
import { Child, html } from "./dom";
import { clip } from "./format";

/** Only an http or https IRI becomes a link. Any other is a button that opens the same page. */
function iriView(iri: string, prefixes: Prefixes, longest: number): HTMLElement {
  const name = prefixes.split(iri);
  const text: Child = name
    ? [html("span.prefix", `${name.prefix}:`), clip(name.local, longest)]
    : clip(iri, longest);
  const title = clip(iri, longest);
  if (isWebIri(iri)) return html("a.term.iri", { href: resourceUrl(iri), title }, text);
  return html("button.term.iri", { type: "button", title, onclick: () => openResource(iri) }, text);
}

/** The language or the datatype, unless the value's looks already tell it. */
export function annotationOf(term: Term, prefixes: Prefixes): string {
  if (term.language !== undefined) return `@${term.language}`;
  if (term.datatype === undefined || term.datatype === `${XSD}string` || isNumber(term)) return "";
  return prefixes.shorten(term.datatype);
}

export function termView(term: Term | undefined, prefixes: Prefixes, longest = 2000): Child {
  if (term === undefined) return undefined;
  if (term.kind === "iri") return iriView(term.value, prefixes, longest);
  if (term.kind === "blank") return html("span.term.blank", plainText(term));
  const annotation = annotationOf(term, prefixes);
  // A bdi element keeps a literal's direction marks from rearranging what stands beside it.
  return html(
    "span.term.literal",
    { class: isNumber(term) && "numeric" },
    term.value === "" ? html("span.blank", '""') : html("bdi", clip(term.value, longest)),
    annotation !== "" && html("span.annotation", annotation),
  );
}
