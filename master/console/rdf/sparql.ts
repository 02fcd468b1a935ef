// Just enough of SPARQL's lexical grammar to colour a text, and to tell what it is for.

import type { Prefixes } from "./prefixes";
import { writeIri } from "./term";

export const KEYWORDS = `ADD ALL AS ASC ASK BASE BIND BY CLEAR CONSTRUCT COPY CREATE DATA DEFAULT
  DELETE DESC DESCRIBE DISTINCT DROP EXISTS FILTER FROM GRAPH GROUP HAVING IN INSERT INTO LIMIT LOAD
  MINUS MOVE NAMED NOT OFFSET OPTIONAL ORDER PREFIX REDUCED SELECT SEPARATOR SERVICE SILENT TO UNDEF
  UNION USING VALUES WHERE WITH`.split(/\s+/);

export const FUNCTIONS = `ABS AVG BNODE BOUND CEIL COALESCE CONCAT CONTAINS COUNT DATATYPE DAY
  ENCODE_FOR_URI FLOOR GROUP_CONCAT HOURS IF IRI isBlank isIRI isLiteral isNumeric isURI LANG
  LANGMATCHES LCASE MAX MD5 MIN MINUTES MONTH NOW RAND REGEX REPLACE ROUND sameTerm SAMPLE SECONDS
  SHA1 SHA256 SHA384 SHA512 STR STRAFTER STRBEFORE STRDT STRENDS STRLANG STRLEN STRSTARTS STRUUID
  SUBSTR SUM TIMEZONE TZ UCASE URI UUID YEAR`.split(/\s+/);

export type TokenKind =
  | "space"
  | "comment"
  | "string"
  | "iri"
  | "variable"
  | "name"
  | "number"
  | "language"
  | "keyword"
  | "function"
  | "word"
  | "mark";

export interface Token {
  kind: TokenKind;
  text: string;
}

const NAME_PART = String.raw`(?:[\p{L}\p{M}\p{N}_:%-]|\\.)`;
const RULES: [TokenKind, RegExp][] = [
  ["space", /\s+/y],
  ["comment", /#.*/y],
  ["string", /("""|''')(?:\\[^]?|[^\\])*?(?:\1|$)/y],
  ["string", /"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'?/y],
  ["iri", /<[^\s<>"{}|^`]*>/y],
  ["variable", /[?$][\p{L}\p{M}\p{N}_]+/uy],
  ["name", new RegExp(String.raw`(?:[\p{L}_][\p{L}\p{M}\p{N}_.-]*)?:(?:\.*${NAME_PART})*`, "uy")],
  ["number", /(?:\d*\.\d+|\d+)(?:e[+-]?\d+)?|(?:true|false)\b/iy],
  ["language", /@[a-z0-9-]+/iy],
  ["word", /[\p{L}\p{N}_]+/uy],
];

const KIND_OF_WORD = new Map<string, TokenKind>([
  ["A", "keyword"],
  ...KEYWORDS.map((word): [string, TokenKind] => [word, "keyword"]),
  ...FUNCTIONS.map((word): [string, TokenKind] => [word.toUpperCase(), "function"]),
]);

const UPDATES = [
  "INSERT",
  "DELETE",
  "WITH",
  "LOAD",
  "CLEAR",
  "DROP",
  "CREATE",
  "ADD",
  "MOVE",
  "COPY",
];
const REMOVALS = ["DELETE", "CLEAR", "DROP", "MOVE", "COPY"];

export function tokenAt(text: string, offset: number): Token {
  for (const [kind, pattern] of RULES) {
    pattern.lastIndex = offset;
    const [match] = pattern.exec(text) ?? [];
    if (match === undefined) continue;
    if (kind !== "word") return { kind, text: match };
    return { kind: KIND_OF_WORD.get(match.toUpperCase()) ?? kind, text: match };
  }
  return { kind: "mark", text: text[offset] };
}

export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  for (let offset = 0; offset < text.length; offset += tokens[tokens.length - 1].text.length) {
    tokens.push(tokenAt(text, offset));
  }
  return tokens;
}

export function significantTokens(text: string): Token[] {
  return tokenize(text).filter((token) => token.kind !== "space" && token.kind !== "comment");
}

function keywordsOf(text: string): string[] {
  return tokenize(text)
    .filter((token) => token.kind === "keyword")
    .map((token) => token.text.toUpperCase());
}

export function isUpdate(text: string): boolean {
  return UPDATES.includes(keywordsOf(text).find((word) => !/^(PREFIX|BASE)$/.test(word)) ?? "");
}

export function mayRemoveData(text: string): boolean {
  return keywordsOf(text).some((word) => REMOVALS.includes(word));
}

export function declaredPrefixes(text: string): Map<string, string> {
  const declared = new Map<string, string>();
  significantTokens(text).forEach((token, index, tokens) => {
    const [name, namespace] = tokens.slice(index + 1, index + 3);
    if (token.text.toUpperCase() !== "PREFIX" || name?.kind !== "name") return;
    declared.set(
      name.text.slice(0, -1),
      namespace?.kind === "iri" ? namespace.text.slice(1, -1) : "",
    );
  });
  return declared;
}

/** A PREFIX line for each of the `known` prefixes that the text uses and does not declare. */
export function missingDeclarations(text: string, known: Prefixes): string {
  const declared = declaredPrefixes(text);
  const names = tokenize(text).filter((token) => token.kind === "name");
  const used = new Set(names.map((name) => name.text.slice(0, name.text.indexOf(":"))));
  let lines = "";
  for (const prefix of [...used].sort()) {
    const namespace = declared.has(prefix) ? undefined : known.namespaceOf(prefix);
    if (namespace !== undefined) lines += `PREFIX ${prefix}: ${writeIri(namespace)}\n`;
  }
  return lines;
}

export function withDeclarations(text: string, known: Prefixes): string {
  const declarations = missingDeclarations(text, known);
  return declarations === "" ? text : `${declarations}\n${text}`;
}

/** The start of the text on one line, without its comments and declarations. */
export function summarize(text: string): string {
  const line = tokenize(text.slice(0, 10_000))
    .map((token) => (token.kind === "comment" ? " " : token.text))
    .join("")
    .replace(/\s+/g, " ")
    .trim();
  return (
    line.replace(/^((PREFIX [^<]*|BASE ?)<[^>]*> ?)+/i, "").slice(0, 300) || line.slice(0, 300)
  );
}
