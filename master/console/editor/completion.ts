// Suggests the store's own prefixes, classes and predicates, the query's variables, and keywords.

import {
  FUNCTIONS,
  KEYWORDS,
  Token,
  declaredPrefixes,
  significantTokens,
  tokenize,
} from "../rdf/sparql";
import { localName, writeIri } from "../rdf/term";
import { Counted, catalogState, knownPrefixes } from "../store/catalog";
import * as format from "../ui/format";

const MOST_SUGGESTIONS = 50;

export interface Suggestion {
  text: string;
  note: string;
}

interface Candidate extends Suggestion {
  /** What a word may be the start of, beside `text`. */
  alias?: string;
}

/** The unfinished word at the end of `line`, or undefined within a string or a comment. */
export function wordBefore(line: string): string | undefined {
  const unfinishedIri = /(?:^|[\s(/|^])(<[a-z][^\s<>"{}]*)$/i.exec(line);
  if (unfinishedIri) return unfinishedIri[1];
  const last = tokenize(line).pop();
  if (last?.kind === "comment" || last?.kind === "string") return undefined;
  if (last === undefined || last.kind === "space" || last.kind === "iri") return "";
  return last.kind !== "mark" || "?$".includes(last.text) ? last.text : "";
}

function variables(text: string, word: string): Candidate[] {
  const names = tokenize(text)
    .filter((token) => token.kind === "variable")
    .map((token) => token.text);
  if (names.includes(word)) names.splice(names.indexOf(word), 1); // The one that is being typed.
  return [...new Set(names)].map((name) => ({ text: name, note: "variable" }));
}

function declarations(text: string): Candidate[] {
  const declared = declaredPrefixes(text);
  return knownPrefixes()
    .entries()
    .filter(([prefix]) => !declared.get(prefix))
    .map(([prefix, namespace]) => ({ text: `${prefix}: ${writeIri(namespace)}`, note: "prefix" }));
}

function vocabulary(text: string, word: string, previous: Token | undefined): Candidate[] {
  const catalog = catalogState.value.catalog;
  const prefixes = knownPrefixes().overriddenBy(declaredPrefixes(text));
  const candidates = (entries: Counted[] = [], role: string): Candidate[] =>
    entries
      .filter(({ term }) => term.kind === "iri")
      .map(({ term, count }) => ({
        text: word.startsWith("<") ? writeIri(term.value) : prefixes.write(term.value),
        alias: localName(term.value),
        note: `${role} · ${format.shortCount(count)}`,
      }));
  const classes = candidates(catalog?.classes, "class");
  if (previous?.text === "a" || previous?.text === "rdf:type") return classes;
  return [
    ...candidates(catalog?.predicates, "predicate"),
    ...classes,
    ...candidates(catalog?.graphs, "graph"),
    ...prefixes.entries().map(([prefix]) => ({ text: `${prefix}:`, note: "prefix" })),
  ];
}

const LANGUAGE: Candidate[] = [
  ...KEYWORDS.map((text) => ({ text, note: "keyword" })),
  ...FUNCTIONS.map((text) => ({ text, note: "function" })),
];

/** For `word`, which ends at `offset` in `text`. */
export function suggest(text: string, offset: number, word: string): Suggestion[] {
  const previous = significantTokens(text.slice(0, offset - word.length)).pop();
  let candidates: Candidate[];
  if (/^[?$]/.test(word)) candidates = variables(text, word);
  else if (previous?.text.toUpperCase() === "PREFIX") candidates = declarations(text);
  else if (/^[A-Z]{2,}$/.test(word))
    candidates = [...LANGUAGE, ...vocabulary(text, word, previous)];
  else candidates = [...vocabulary(text, word, previous), ...LANGUAGE];

  const start = word.toLowerCase();
  return candidates
    .filter(({ text, alias }) =>
      [text, alias].some((name) => name?.toLowerCase().startsWith(start)),
    )
    .sort((first, second) => Number(second.text === word) - Number(first.text === word))
    .slice(0, MOST_SUGGESTIONS);
}
