// Queries to start from, written for the classes and predicates that the store holds.

import { withDeclarations } from "../rdf/sparql";
import { RDF_TYPE, isNumber, localName } from "../rdf/term";
import { Catalog, Scope, Trait, inScope, knownPrefixes } from "../store/catalog";

export interface Example {
  title: string;
  text: string;
}

/** `lines` are put in a WHERE clause that looks wherever the store has triples. */
function compose(scope: Scope, head: string, lines: string[], tail: string): string {
  const indent = (block: string[]) => block.map((line) => `  ${line}`);
  const named = ["GRAPH ?graph {", ...indent(lines), "}"];
  const both = ["{", ...indent(lines), "} UNION {", ...indent(named), "}"];
  let body = { default: lines, named, both }[scope];
  if (lines.length === 1) body = [inScope(scope, lines[0])];
  const text = [head, "WHERE {", ...indent(body), "}", tail].join("\n");
  return `${withDeclarations(text, knownPrefixes())}\n`;
}

/** A variable named after an IRI. It is not among those `taken`, to which it is added. */
function variableFor(iri: string, taken: Set<string>): string {
  const name = localName(iri).replace(/\W/g, "") || "value";
  const stem = `?${name[0].toLowerCase()}${name.slice(1)}`;
  let variable = stem;
  for (let number = 2; taken.has(variable); number++) variable = `${stem}${number}`;
  taken.add(variable);
  return variable;
}

export function firstTriples(scope: Scope): string {
  return compose(scope, "SELECT *", ["?subject ?predicate ?object"], "LIMIT 100");
}

export function triplesOfGraph(iri: string | undefined): string {
  if (iri === undefined) return firstTriples("default");
  const pattern = `GRAPH ${knownPrefixes().write(iri)} { ?subject ?predicate ?object }`;
  return compose("default", "SELECT *", [pattern], "LIMIT 100");
}

export function instancesOf(iri: string, scope: Scope): string {
  return compose(scope, "SELECT *", [`?instance a ${knownPrefixes().write(iri)}`], "LIMIT 1000");
}

export function usesOf(iri: string, scope: Scope): string {
  return compose(
    scope,
    "SELECT *",
    [`?subject ${knownPrefixes().write(iri)} ?object`],
    "LIMIT 1000",
  );
}

/** Examples about one class, each of which is there only if the class has the traits for it. */
class ClassExamples {
  private readonly taken = new Set(["?graph", "?count", "?predicate", "?object", "?kind"]);
  private readonly name: string;
  private readonly subject: string;
  private readonly membership: string;
  private readonly traits: (Trait & { name: string; variable: string; pattern: string })[];

  constructor(
    private readonly scope: Scope,
    iri: string,
    traits: Trait[],
  ) {
    const prefixes = knownPrefixes();
    this.name = localName(iri) || iri;
    this.subject = variableFor(iri, this.taken);
    this.membership = `${this.subject} a ${prefixes.write(iri)} .`;
    this.traits = traits
      .filter((trait) => trait.predicate !== RDF_TYPE)
      .map((trait) => {
        const variable = variableFor(trait.predicate, this.taken);
        const pattern = `${this.subject} ${prefixes.write(trait.predicate)} ${variable} .`;
        return { ...trait, name: localName(trait.predicate), variable, pattern };
      });
  }

  all(): Example[] {
    return [this.table(), this.grouped(), this.largest(), this.search(), this.links()].flatMap(
      (example) => example ?? [],
    );
  }

  private example(title: string, head: string, lines: string[], tail: string): Example {
    return { title, text: compose(this.scope, head, [this.membership, ...lines], tail) };
  }

  private table(): Example {
    const traits = this.traits.slice(0, 4);
    const head = ["SELECT", this.subject, ...traits.map((trait) => trait.variable)].join(" ");
    const lines = traits.map((trait, index) =>
      index < 2 ? trait.pattern : `OPTIONAL { ${trait.pattern} }`,
    );
    return this.example(`Each ${this.name}, with its properties`, head, lines, "LIMIT 1000");
  }

  private grouped(): Example | undefined {
    const link = this.traits.find((trait) => trait.sample.kind === "iri");
    return (
      link &&
      this.example(
        `Count ${this.name} by ${link.name}`,
        `SELECT ${link.variable} (COUNT(*) AS ?count)`,
        [link.pattern],
        `GROUP BY ${link.variable}\nORDER BY DESC(?count)\nLIMIT 100`,
      )
    );
  }

  private largest(): Example | undefined {
    const measure = this.traits.find((trait) => isNumber(trait.sample));
    return (
      measure &&
      this.example(
        `${this.name} with the highest ${measure.name}`,
        `SELECT ${this.subject} ${measure.variable}`,
        [measure.pattern],
        `ORDER BY DESC(${measure.variable})\nLIMIT 10`,
      )
    );
  }

  private search(): Example | undefined {
    for (const { sample, name, variable, pattern } of this.traits) {
      // The word is of letters alone, and so needs no escapes.
      const [word] = /\p{L}{3,12}/u.exec(sample.value) ?? [];
      if (sample.kind !== "literal" || sample.datatype !== undefined || word === undefined)
        continue;
      return this.example(
        `Search ${this.name} by ${name}`,
        `SELECT ${this.subject} ${variable}`,
        [pattern, `FILTER(REGEX(${variable}, "${word}", "i"))`],
        "LIMIT 100",
      );
    }
    return undefined;
  }

  private links(): Example | undefined {
    const links = this.traits.filter((trait) => trait.sample.kind === "iri").slice(0, 2);
    if (links.length === 0) return undefined;
    const patterns = links.map((link) => link.pattern);
    const head = ["CONSTRUCT {", ...patterns.map((pattern) => `  ${pattern}`), "}"].join("\n");
    return this.example(`Links from ${this.name}, as triples`, head, patterns, "LIMIT 30");
  }
}

export function examplesFor(catalog: Catalog | undefined): Example[] {
  const scope = catalog?.scope ?? "default";
  const tally = (title: string, variable: string, pattern: string, within = scope): Example => ({
    title,
    text: compose(
      within,
      `SELECT ${variable} (COUNT(*) AS ?count)`,
      [pattern],
      `GROUP BY ${variable}\nORDER BY DESC(?count)`,
    ),
  });
  const showcase = catalog?.showcase;
  const examples = showcase ? new ClassExamples(scope, showcase.iri, showcase.traits).all() : [];
  examples.push({ title: "The first 100 triples", text: firstTriples(scope) });
  if (showcase) examples.push(tally("Classes by size", "?class", "?instance a ?class"));
  examples.push(tally("Predicates by use", "?predicate", "?subject ?predicate ?object"));
  if (catalog?.graphs.length) {
    examples.push(tally("Named graphs by size", "?graph", "?subject ?predicate ?object", "named"));
  }
  return examples;
}
