"""A dataset that is hard to carry through text, and a way to read a store's without a dump."""

import json
from collections import namedtuple

from support import EX

XSD = "http://www.w3.org/2001/XMLSchema#"

# As in SPARQL's JSON results. A blank node's value is its NAME, which survives relabelling.
Term = namedtuple("Term", "type value datatype language", defaults=[None, None])


def iri(name):
    return Term("uri", name if ":" in name else EX + name)


def blank(name):
    return Term("bnode", name)


def literal(text, datatype=None, language=None):
    return Term("literal", text, datatype and iri(datatype).value, language)


NAME = iri("name")
SPELLINGS = {
    "integer": ["7", "007", "+7", "-0", "0", "12.500", "", " 7", "9" * 40, str(-2 ** 63)],
    "unsignedLong": ["7"],
    "decimal": ["2.5", "2.50", ".5", "5.", "5", "-0.0", "+2.5"],
    "double": ["2.5", "2.5E0", "25e-1", "1.e3", "-0.0E0", "INF", "NaN", "1e999"],
    "float": ["2.5", "2.5E0"],
    "boolean": ["true", "false", "1", "TRUE"],
    "date": ["2024-02-29", "2024-02-29Z", "2024-02-29+00:00", "2023-02-29"],
    "dateTime": ["-25000-06-15T12:00:00Z", "2024-01-01T24:00:00", "2024-01-01T00:00:00.500Z",
                 "2024-01-01T00:00:00.5Z", "2024-01-01T00:00:00-00:00"],
}
TEXTS = ["", " ", "7", "true", 'a "quoted" word', '"""', "'''", "back\\slash\\", "\\u0041", "\\n",
         "one .\n<x:s> <x:p> <x:o> .\ntwo", "cr\rcrlf\r\ntab\t", "\0\1\b\f\x1b[2J\x7f\x85",
         "# no comment", "} {", "\ufeffmark", "\u2028\u2029\ufffd\uffff\U0010ffff", "żó😀",
         "\u00e9", "e\u0301", "long " * 20_000]
OBJECTS = [
    *(literal(text, XSD + name) for name, texts in SPELLINGS.items() for text in texts),
    *map(literal, TEXTS),
    *(literal("chat", language=tag) for tag in ("fr", "en-GB", "zh-Hant-TW", "x-OWN")),
    literal("", language="en"), literal("a\nb", "récif#type"),
    *map(iri, ["récif/😀", "a/../b/./c", "%7e%7E?q=1&r#", "urn:x:.", "HTTP://Example.ORG:80/"]),
]
GRAPHS = [None, iri("books"), iri("récifs"), blank("graph")]


def make_dataset():
    nodes = [blank(f"node {number}") for number in range(20)]
    quads = {(node, NAME, literal(node.value), None) for node in [*nodes, GRAPHS[-1]]}
    for number, value in enumerate(OBJECTS):
        quads.add((iri("all"), iri("value"), value, None))
        quads.add((iri(f"s{number}"), iri("value"), value, GRAPHS[number % len(GRAPHS)]))
    for number, node in enumerate(nodes):  # A ring through every graph.
        quads.add((node, iri("next"), nodes[number - 1], GRAPHS[number % len(GRAPHS)]))
    for graph in GRAPHS:
        quads.add((nodes[0], iri("http://www.w3.org/1999/02/22-rdf-syntax-ns#type"),
                   nodes[0], graph))
    return quads


DATASET = make_dataset()


def spell(term):
    if term.type == "uri":
        return f"<{term.value}>"
    if term.type == "bnode":
        return "_:" + term.value.replace(" ", "-")
    # Every escape that JSON writes is one of N-Quads' too.
    text = json.dumps(term.value, ensure_ascii=False)
    if term.language:
        return f"{text}@{term.language}"
    return f"{text}^^<{term.datatype}>" if term.datatype else text


def nquads(quads):
    return "".join(" ".join(spell(term) for term in quad if term) + " .\n" for quad in quads)


def dataset_of(client):
    query = "SELECT * { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }"
    rows = json.loads(client.run("query", "--format", "json", query).stdout)["results"]["bindings"]
    names = {row["s"]["value"]: row["o"]["value"] for row in rows
             if row["p"]["value"] == NAME.value}

    def term(cell):
        if cell["type"] == "bnode":
            return blank(names[cell["value"]])
        return Term(cell["type"], cell["value"], cell.get("datatype"), cell.get("xml:lang"))

    quads = {tuple(term(row[name]) if name in row else None for name in "spog") for row in rows}
    assert len(quads) == len(rows), "a statement came twice, or a blank node has split in two"
    return quads
