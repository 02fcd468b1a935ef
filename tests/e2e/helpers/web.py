"""A plain HTTP client for a master's routes."""

import http.client
import json
from contextlib import closing
from dataclasses import dataclass
from urllib.parse import quote, urlencode

from harness.cluster import Node
from harness.process import PATIENCE_SECONDS
from support import COUNT, EX, rows_of

# The Host header of the W3C suites' requests. They all go to loopback.
W3C_HOST = "www.example"

PREFIX = f"PREFIX : <{EX}> "
TURTLE = "text/turtle"
N_TRIPLES = "application/n-triples"
N_QUADS = "application/n-quads"
TRIG = "application/trig"


def graph_path(name):
    """Where /store has the graph :name."""
    return "/store?graph=" + quote(EX + name, safe="")


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @classmethod
    def of(cls, connection):
        response = connection.getresponse()
        return cls(response.status, response.headers, response.read())

    @property
    def text(self):
        return self.body.decode()

    @property
    def counts(self):
        """The statements that a write added, and those that it removed."""
        return int(self.headers["Atoll-Added"]), int(self.headers["Atoll-Removed"])

    def expect(self, status, *phrases):
        assert self.status == status, self.text
        for phrase in phrases:
            assert phrase in self.text
        return self


class Endpoint:
    """In its queries and updates, the prefix ":" is declared."""

    def __init__(self, master: Node):
        self.address = master.addresses["http"]

    def url(self, path):
        return f"http://{self.address}{path}"

    def connect(self):
        return closing(http.client.HTTPConnection(self.address, timeout=PATIENCE_SECONDS))

    def send(self, method, path, body=None, media_type=None, headers=()):
        """A body that is an iterator goes in chunks."""
        headers = dict(headers)
        if media_type:
            headers["Content-Type"] = media_type
        with self.connect() as connection:
            connection.request(method, path, body.encode() if isinstance(body, str) else body,
                               headers)
            return Reply.of(connection)

    def get(self, path, accept="*/*"):
        return self.send("GET", path, headers={"Accept": accept})

    def json(self, path):
        reply = self.get(path).expect(200)
        assert reply.headers["Content-Type"] == "application/json"
        return json.loads(reply.body)

    def update(self, text, parameters=(), headers=()):
        return self.send("POST", f"/sparql?{urlencode(parameters)}", PREFIX + text,
                         "application/sparql-update", headers)

    def rows(self, query, parameters=()):
        reply = self.send("POST", f"/sparql?{urlencode(parameters)}", PREFIX + query,
                          "application/sparql-query")
        return sorted(rows_of(json.loads(reply.expect(200).body)))

    def count(self):
        """The default graph's triples."""
        [(count,)] = self.rows(COUNT)
        return int(count)

    def statements(self):
        """Every statement in short, sorted, as in ':a :p "1" :g'."""
        lines = self.get("/store", N_QUADS).expect(200).text.splitlines()
        return sorted(line.replace(f"<{EX}", ":").replace(">", "").removesuffix(" .")
                      for line in lines)

    def clear(self, **parameters):
        self.update("DROP ALL", parameters).expect(204)
