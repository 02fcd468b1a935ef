"""A client that tells a write's three fates apart: acknowledged, refused and unknown.

A term is its text in SPARQL, which is also its text in Turtle and in TSV results.
"""

import http.client
import re
from contextlib import closing
from typing import NamedTuple
from urllib.parse import quote

from harness.process import PATIENCE_SECONDS
from support import EX

DEFAULT = ""
FULL = re.compile("disk .*is full")

# A write of more quads than this is staged on the slaves. A smaller one goes through the log.
MOST_LOGGED_QUADS = 16_384
STAGED = MOST_LOGGED_QUADS + 600


class Quad(NamedTuple):
    s: str
    p: str
    o: str
    g: str = DEFAULT


class Refused(Exception):
    """The master answered with a failure."""

    def __init__(self, status, message):
        super().__init__(f"HTTP {status}: {message}")
        self.status = status


class Broken(Exception):
    """No whole answer came."""


def iri(name):
    return f"<{EX}{name}>"


def notes(name, count, graph=DEFAULT, text=lambda: ""):
    """Quads whose subjects and literals no other name shares."""
    return {Quad(iri(f"{name}/{number}"), iri("note"), f'"{name} {number} {text()}"', graph)
            for number in range(count)}


FIRST = notes("first", 1000)


def turtle(quads):
    return "".join(f"{s} {p} {o} .\n" for s, p, o, _ in sorted(quads))


def block(quads):
    graphs = {graph: turtle(quad for quad in quads if quad.g == graph)
              for graph in sorted({quad.g for quad in quads})}
    parts = (f"GRAPH {graph} {{ {text} }}" if graph else text for graph, text in graphs.items())
    return f"{{ {' '.join(parts)} }}"


class Store:
    """A master's HTTP interface. Any thread may call it."""

    def __init__(self, master):
        self.master = master

    def select(self, query):
        lines = self._send("POST", "/sparql", "application/sparql-query", query).split("\n")
        return [tuple(line.split("\t")) for line in lines[1:-1]]

    def quads(self, predicates=()):
        """All quads, or those with one of the predicates, as of one moment."""
        only = f"FILTER(?p IN ({', '.join(predicates)}))" if predicates else ""
        rows = self.select(f"SELECT ?s ?p ?o ?g {{ {{ ?s ?p ?o {only} }}"
                           f" UNION {{ GRAPH ?g {{ ?s ?p ?o {only} }} }} }}")
        quads = set(map(Quad._make, rows))
        assert len(quads) == len(rows), "a quad is stored twice"
        return quads

    def update(self, text):
        self._send("POST", "/sparql", "application/sparql-update", text)

    def insert(self, quads):
        self.update(f"INSERT DATA {block(quads)}")

    def send_graph(self, method, graph, quads=()):
        """A request of the Graph Store Protocol."""
        target = f"graph={quote(graph[1:-1], safe='')}" if graph else "default"
        self._send(method, f"/store?{target}", "text/turtle", turtle(quads))

    def _send(self, method, path, media_type, body):
        headers = {"Content-Type": media_type, "Accept": "text/tab-separated-values, */*;q=0.1"}
        address = self.master.addresses["http"]
        try:
            with closing(http.client.HTTPConnection(address, timeout=PATIENCE_SECONDS)) as link:
                link.request(method, path, body.encode(), headers)
                response = link.getresponse()
                text = response.read().decode()
        except (ConnectionError, http.client.HTTPException) as error:
            raise Broken(repr(error)) from None
        if response.status >= 300:
            raise Refused(response.status, text)
        return text
