"""Light, steady reads and writes that span every shard, check all they see and time each pause.

They reach the store through `send(media_type, text)`, which posts a query or an update to /sparql,
asks for TSV, and gives the status and the body.
"""

import http.client
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial

from harness.process import PATIENCE_SECONDS, wait_for
from support import EX, TWO_STEPS, chain

CHAIN_LENGTH = 300
PARTS = 12  # Of one write. Each has a subject of its own.
PAUSE_SECONDS = 0.02

UPDATE, QUERY = "application/sparql-update", "application/sparql-query"
WRITES = f"SELECT ?w (COUNT(*) AS ?n) {{ ?part <{EX}of> ?w . ?w <{EX}whole> true }} GROUP BY ?w"


def sender(master):
    """A `send` for a master without TLS or tokens."""
    def send(media_type, text):
        headers = {"Content-Type": media_type, "Accept": "text/tab-separated-values, */*;q=0.1"}
        address = master.addresses["http"]
        with closing(http.client.HTTPConnection(address, timeout=PATIENCE_SECONDS)) as link:
            link.request("POST", "/sparql", text.encode(), headers)
            response = link.getresponse()
            return response.status, response.read().decode()

    return send


class Failed(Exception):
    """A request was refused, or its answer broke off."""


class Steady:
    """Two writers and two readers. The store must be up, and may hold other data."""

    def __init__(self, send):
        self._send = send
        self.refusals = []  # The messages of the 503s.
        self.breaks = 0  # Answers that visibly broke off.
        self._acknowledged, self._refused = set(), set()
        self._clients = {"insert": partial(self._write, "a", ""),
                         "derive": partial(self._write, "b", f"WHERE {{ <{EX}n0> ?p ?o }}"),
                         "read chain": self._read_chain, "read writes": self._read_writes}
        self._served = {name: [] for name in self._clients}  # When each request succeeded.
        self._lock, self._ended, self._threads = threading.Lock(), threading.Event(), []
        self._ask(UPDATE, f"INSERT DATA {{ {chain(0, CHAIN_LENGTH)} }}")

    @contextmanager
    def running(self):
        """At the end the store must be up, and is checked once more."""
        with ThreadPoolExecutor(len(self._clients)) as pool:
            self._threads = [pool.submit(self._repeat, name) for name in self._clients]
            try:
                self.wait_for_service()
                yield self
                self.wait_for_service()
            finally:
                self._ended.set()
        self._check()
        self._read_writes()

    def wait_for_service(self, requests=3):
        """Returns when each client has been served so many more times."""
        goals = {name: len(times) + requests for name, times in self._served.items()}
        wait_for(lambda: self._check() and all(len(self._served[name]) >= goal
                                               for name, goal in goals.items()), "service")

    def wait_for_refusal(self):
        """Gives the message of the next 503."""
        count = len(self.refusals)
        return wait_for(lambda: self._check() and self.refusals[count:], "a refusal")[0]

    def longest_pause(self):
        """In seconds, between two successes of one client."""
        return max(later - earlier for times in self._served.values()
                   for earlier, later in zip(times, times[1:]))

    def _check(self):
        for thread in self._threads:
            if thread.done():
                thread.result()
        return True

    def _repeat(self, name):
        while not self._ended.wait(PAUSE_SECONDS):
            try:
                self._clients[name]()
                self._served[name].append(time.monotonic())
            except Failed:
                pass

    def _ask(self, media_type, text):
        try:
            status, body = self._send(media_type, text)
        except (OSError, http.client.HTTPException) as error:
            self.breaks += 1
            raise Failed from error
        if status == 503:
            self.refusals.append(body)
            raise Failed(body)
        assert status < 300, f"HTTP {status}: {body}"
        return [tuple(line.split("\t")) for line in body.split("\n")[1:-1]]

    def _write(self, writer, where):
        name = f"{EX}write/{writer}{time.monotonic_ns()}"
        parts = " ".join(f"<{name}/{part}> <{EX}of> <{name}> ." for part in range(PARTS))
        triples = f"{{ <{name}> <{EX}whole> true . {parts} }}"
        try:
            self._ask(UPDATE, f"INSERT {triples} {where}" if where else f"INSERT DATA {triples}")
        except Failed as failure:
            if failure.args:
                with self._lock:
                    self._refused.add(f"<{name}>")
            raise
        with self._lock:
            self._acknowledged.add(f"<{name}>")

    def _read_chain(self):
        assert sorted(self._ask(QUERY, TWO_STEPS)) == sorted(
            (f"<{EX}n{number}>", f"<{EX}n{number + 2}>") for number in range(CHAIN_LENGTH - 1))

    def _read_writes(self):
        with self._lock:
            acknowledged = set(self._acknowledged)
        found = dict(self._ask(QUERY, WRITES))
        assert set(found.values()) <= {str(PARTS)}, "a write shows in part"
        assert not acknowledged - found.keys(), "an acknowledged write is lost"
        with self._lock:
            assert not self._refused & found.keys(), "a refused write shows"
