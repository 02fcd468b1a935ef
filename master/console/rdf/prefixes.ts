import { RDF, RDFS, XSD, isAbsoluteIri, localName, writeIri } from "./term";

// A part of what SPARQL allows in names. An IRI that needs more is written in full.
const LETTER =
  "A-Za-z\\u00C0-\\u00D6\\u00D8-\\u00F6\\u00F8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF" +
  "\\u3001-\\uD7FF";
const NAME_END = `([${LETTER}\\w.-]*[${LETTER}\\w-])?`;
const PREFIX = new RegExp(`^([${LETTER}]${NAME_END})?$`);
const LOCAL_NAME = new RegExp(`^[${LETTER}\\w]${NAME_END}$`);

const STANDARD = { rdf: RDF, rdfs: RDFS, xsd: XSD, owl: "http://www.w3.org/2002/07/owl#" };

/** Namespaces whose usual prefix is not the one that `suggestPrefix` would find. */
const CUSTOMARY = new Map([
  ["http://purl.org/dc/elements/1.1/", "dc"],
  ["http://purl.org/dc/terms/", "dcterms"],
  ["http://purl.org/goodrelations/v1#", "gr"],
  ["http://www.w3.org/2003/01/geo/wgs84_pos#", "geo"],
  ["http://www.w3.org/ns/shacl#", "sh"],
  ["http://dbpedia.org/ontology/", "dbo"],
  ["http://dbpedia.org/property/", "dbp"],
  ["http://www.wikidata.org/entity/", "wd"],
  ["http://www.wikidata.org/prop/direct/", "wdt"],
]);

const VAGUE_WORD = /^(https?|urn|www\d*|ns|core|terms|onto(logy)?|vocab(ulary)?|v\d+)$/;

/** The last telling word of the path, or else the name of the host. */
function suggestPrefix(namespace: string): string {
  const [, host = "", path = namespace] = /^\w+:\/\/([^/#]*)(.*)$/.exec(namespace) ?? [];
  const words = [...host.split(".").slice(0, -1), ...path.split(/[/#:]/)]
    .map((word) => word.toLowerCase().replace(/\.\w+$/, ""))
    .filter((word) => /^[a-z][a-z0-9_-]{0,15}$/.test(word) && !VAGUE_WORD.test(word));
  return words.pop() ?? "ns";
}

/** Prefixes and their namespaces. Of two for one prefix or one namespace, the first is used. */
export class Prefixes {
  private readonly namespaces = new Map<string, string>();

  constructor(declarations: Iterable<[string, string]> = []) {
    for (const [prefix, namespace] of [...declarations, ...Object.entries(STANDARD)]) {
      if (this.namespaces.has(prefix) || !PREFIX.test(prefix)) continue;
      if (isAbsoluteIri(namespace)) this.namespaces.set(prefix, namespace);
    }
  }

  entries(): [string, string][] {
    return [...this.namespaces];
  }

  namespaceOf(prefix: string): string | undefined {
    return this.namespaces.get(prefix);
  }

  /** These prefixes, under those that a query declares for itself. */
  overriddenBy(declarations: Iterable<[string, string]>): Prefixes {
    return new Prefixes([...declarations, ...this.namespaces]);
  }

  /** Makes up a prefix for the IRI's namespace, unless it has one, or is a mere "urn:". */
  derive(iri: string): void {
    const local = localName(iri);
    const namespace = iri.slice(0, iri.length - local.length);
    if (!/[#/]$/.test(namespace) || !isAbsoluteIri(namespace)) return;
    if (!LOCAL_NAME.test(local) || this.split(iri)) return;
    const stem = CUSTOMARY.get(namespace) ?? suggestPrefix(namespace);
    let prefix = stem;
    for (let number = 2; this.namespaces.has(prefix); number++) prefix = `${stem}${number}`;
    this.namespaces.set(prefix, namespace);
  }

  /** The prefix of the longest namespace that fits, and the rest of the IRI. */
  split(iri: string): { prefix: string; local: string } | undefined {
    let best: { prefix: string; local: string } | undefined;
    for (const [prefix, namespace] of this.namespaces) {
      if (!iri.startsWith(namespace)) continue;
      const local = iri.slice(namespace.length);
      if (local.length < (best?.local.length ?? Infinity) && LOCAL_NAME.test(local)) {
        best = { prefix, local };
      }
    }
    return best;
  }

  /** For display: a prefixed name, or else the IRI as it is. */
  shorten(iri: string): string {
    const name = this.split(iri);
    return name ? `${name.prefix}:${name.local}` : iri;
  }

  /** For SPARQL. */
  write(iri: string): string {
    return this.split(iri) ? this.shorten(iri) : writeIri(iri);
  }
}
