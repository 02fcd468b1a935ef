// RDF terms, read from the spelling that TSV results and N-Triples share, and written for SPARQL.

export const RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
export const RDFS = "http://www.w3.org/2000/01/rdf-schema#";
export const XSD = "http://www.w3.org/2001/XMLSchema#";
export const RDF_TYPE = `${RDF}type`;

export interface Term {
  kind: "iri" | "blank" | "literal";
  value: string;
  language?: string;
  datatype?: string;
}

/** An unbound variable is undefined. */
export type Row = (Term | undefined)[];

const ESCAPES: Record<string, string> = { t: "\t", n: "\n", r: "\r", b: "\b", f: "\f" };
const NUMERIC_TYPE = /^(decimal|double|float|.*[iI]nteger|(unsigned)?(int|long|short|byte))$/i;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const FORBIDDEN_IN_IRI = /[\u0000- <>"{}|^`\\]/g;

export function iri(value: string): Term {
  return { kind: "iri", value };
}

function unescape(text: string): string {
  return text.replace(/\\(u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|.)/g, (_, code: string) =>
    code.length > 1 ? String.fromCodePoint(parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
  );
}

function typeOfBareLiteral(text: string): string {
  if (text === "true" || text === "false") return "boolean";
  if (/e/i.test(text)) return "double";
  return text.includes(".") ? "decimal" : "integer";
}

export function parseTerm(text: string): Term | undefined {
  if (text === "") return undefined;
  if (text.startsWith("<")) return iri(unescape(text.slice(1, -1)));
  if (text.startsWith("_:")) return { kind: "blank", value: text.slice(2) };
  if (!text.startsWith('"')) {
    return { kind: "literal", value: text, datatype: XSD + typeOfBareLiteral(text) };
  }
  const end = text.lastIndexOf('"');
  const literal: Term = { kind: "literal", value: unescape(text.slice(1, end)) };
  if (text[end + 1] === "@") literal.language = text.slice(end + 2);
  if (text[end + 1] === "^") literal.datatype = unescape(text.slice(end + 4, -1));
  return literal;
}

/** What could end the IRI is percent-encoded. SPARQL may undo a \u escape before it parses. */
export function writeIri(value: string): string {
  return `<${value.replace(FORBIDDEN_IN_IRI, encodeURIComponent)}>`;
}

/** The term without its quotes, brackets, language or datatype. */
export function plainText(term: Term): string {
  return term.kind === "blank" ? `_:${term.value}` : term.value;
}

/** Equal for equal terms only. */
export function keyOf(term: Term): string {
  return `${term.kind} ${term.language ?? ""} ${term.datatype ?? ""} ${term.value}`;
}

export function isNumber(term: Term | undefined): boolean {
  if (term?.datatype === undefined || !term.datatype.startsWith(XSD)) return false;
  return NUMERIC_TYPE.test(term.datatype.slice(XSD.length)) && NUMBER.test(term.value);
}

export function isAbsoluteIri(value: string): boolean {
  return /^[a-z][a-z0-9+.-]*:/i.test(value) && value.search(FORBIDDEN_IN_IRI) < 0;
}

export function isWebIri(value: string): boolean {
  return /^https?:\/\//i.test(value);
}

/** What follows the last "#", "/" or ":". It may be empty. */
export function localName(value: string): string {
  return value.slice(Math.max(...["#", "/", ":"].map((mark) => value.lastIndexOf(mark))) + 1);
}
