"""The kinds of client. Each checks every answer that it gets.

A writer has a named graph of its own, so the workload's answers stay as they are. It keeps that
graph at one size and always brings new terms, so a store that forgets nothing would grow.
"""

import http.client
import json
import random
import subprocess
import threading
import time
from collections import Counter, deque
from dataclasses import dataclass, field

from .access import Access, Mistake, Refused, Session
from .questions import Question

RETRY_SECONDS = 1.0
FAILURES = (Mistake, OSError, ValueError, http.client.HTTPException, subprocess.TimeoutExpired)


@dataclass
class Tally:
    seconds: list[float] = field(default_factory=list)  # Of each turn that went well.
    refusals: int = 0
    errors: Counter[str] = field(default_factory=Counter)


class Client:
    MEAN_PAUSE_SECONDS = 0.02

    def __init__(self, number: int, access: Access, questions: list[Question]) -> None:
        """`questions` has the quickest first."""
        self.tally = Tally()
        self._number = number
        self._access = access
        self._session = Session(access)
        self._random = random.Random(number)
        self._light = questions[:(len(questions) + 2) // 3]
        self._heavy = questions[len(questions) // 3:]

    def run(self, ended: threading.Event) -> None:
        while not ended.is_set():
            began = time.monotonic()
            try:
                self.take_turn()
                self.tally.seconds.append(time.monotonic() - began)
            except Refused:
                self.tally.refusals += 1
                ended.wait(RETRY_SECONDS)
            except FAILURES as error:
                self.tally.errors[str(error) or type(error).__name__] += 1
                self._session.close()
                ended.wait(RETRY_SECONDS)
            ended.wait(self._random.uniform(0, 2 * self.MEAN_PAUSE_SECONDS))
        self._session.close()

    def take_turn(self) -> None:
        raise NotImplementedError


class Reader(Client):
    """Quick queries on a kept-alive connection."""

    def take_turn(self) -> None:
        question = self._random.choice(self._light)
        question.check(self._session.query(question.text))


class Analyst(Client):
    """The slower queries, half of them compressed."""

    MEAN_PAUSE_SECONDS = 0.3

    def take_turn(self) -> None:
        question = self._random.choice(self._heavy)
        encoding = self._random.choice(["gzip", "identity"])
        question.check(self._session.query(question.text, {"Accept-Encoding": encoding}))


class Visitor(Client):
    """A new connection for each query, and a text that no cache of plans has seen."""

    MEAN_PAUSE_SECONDS = 0.1

    def take_turn(self) -> None:
        question = self._random.choice(self._light)
        try:
            question.check(self._session.query(f"# {self._random.random()}\n{question.text}"))
        finally:
            self._session.close()


class Quitter(Client):
    """Hangs up while its query runs."""

    MEAN_PAUSE_SECONDS = 0.5

    def take_turn(self) -> None:
        question = self._random.choice(self._heavy)
        self._session.send_form("query", question.text)
        time.sleep(self._random.uniform(0, 2 * question.seconds))
        self._session.close()


class Script(Client):
    """`atoll query`, which is a new gRPC channel each time."""

    MEAN_PAUSE_SECONDS = 1.0

    def take_turn(self) -> None:
        question = self._random.choice(self._light + self._heavy)
        question.check(self._access.atoll("query", "--format", "csv", "-", stdin=question.text))


class Watcher(Client):
    """What a monitor and the console ask."""

    MEAN_PAUSE_SECONDS = 1.0

    def take_turn(self) -> None:
        for target in ("/health", "/metrics", "/api/activity"):
            self._session.get(target)
        for slave in json.loads(self._session.get("/api/status"))["slaves"]:
            if not slave["up"]:
                raise Mistake(f"slave {slave['address']} is down: {slave.get('problem')}")


class GraphOwner(Client):
    """Knows what its graph must hold: items, each with a part that has a label."""

    def __init__(self, number: int, access: Access, questions: list[Question]) -> None:
        super().__init__(number, access, questions)
        self._graph = f"urn:soak:{number}"
        self._items: deque[int] = deque()
        self._serial = 0

    def check_graph(self) -> None:
        """Joins across slaves."""
        body = self._session.query(
            f"SELECT ?label {{ GRAPH <{self._graph}> "
            "{ ?item <urn:soak:part> ?part . ?part <urn:soak:label> ?label } }")
        found = sorted(body.decode().splitlines()[1:])
        if found != sorted(map(self._label, self._items)):
            raise Mistake(f"{self._graph} does not hold what was acknowledged: it has "
                          f"{len(found)} items, and should have {len(self._items)}")

    def audit(self) -> None:
        """Call it when all clients have ended."""
        try:
            self.check_graph()
        except (Refused, *FAILURES) as error:
            self.tally.errors[f"at the end: {error}"] += 1
        self._session.close()

    def _new_items(self, count: int) -> range:
        self._serial += count
        return range(self._serial - count, self._serial)

    def _label(self, item: int) -> str:
        return f"item {item} of client {self._number}"

    def _triples(self, items: range) -> str:
        return "".join(
            f"<{self._graph}:item{item}> <urn:soak:part> <{self._graph}:part{item}> .\n"
            f'<{self._graph}:part{item}> <urn:soak:label> "{self._label(item)}" .\n'
            for item in items)


class Editor(GraphOwner):
    """Small updates, each of which adds an item and removes the oldest."""

    MEAN_PAUSE_SECONDS = 0.1
    ITEMS = 20

    def take_turn(self) -> None:
        added = self._new_items(1)
        text = f"INSERT DATA {{ GRAPH <{self._graph}> {{ {self._triples(added)} }} }}"
        is_full = len(self._items) == self.ITEMS
        if is_full:
            oldest = f"<{self._graph}:item{self._items[0]}>"
            text += (f"; DELETE WHERE {{ GRAPH <{self._graph}> {{ {oldest} <urn:soak:part> ?part ."
                     " ?part <urn:soak:label> ?label } }")
        self._session.update(text)
        self._items.extend(added)
        if is_full:
            self._items.popleft()
        self.check_graph()


class Uploader(GraphOwner):
    """Replaces its graph by the Graph Store Protocol."""

    MEAN_PAUSE_SECONDS = 3.0
    ITEMS = 500

    def take_turn(self) -> None:
        items = self._new_items(self.ITEMS)
        self._session.send("PUT", f"/store?graph={self._graph}", self._triples(items),
                           {"Content-Type": "application/n-triples"})
        self._session.receive()
        self._items = deque(items)
        self.check_graph()


class Loader(GraphOwner):
    """`atoll drop`, and then `atoll load`."""

    MEAN_PAUSE_SECONDS = 10.0
    ITEMS = 5000

    def take_turn(self) -> None:
        if self._items:
            self._access.atoll("drop", "--yes", "--graph", self._graph)
            self._items.clear()
        items = self._new_items(self.ITEMS)
        self._access.atoll("load", "--graph", self._graph, "-", stdin=self._triples(items))
        self._items.extend(items)
        self.check_graph()


# Of 64 clients.
SHARES: dict[type[Client], int] = {Reader: 30, Editor: 12, Analyst: 6, Visitor: 6, Quitter: 3,
                                   Script: 3, Uploader: 2, Loader: 1, Watcher: 1}


def make_clients(count: int, access: Access, questions: list[Question]) -> list[Client]:
    """The first nine are one of each kind, and the rest follow the shares."""
    places = sorted(((index / share, kind) for kind, share in SHARES.items()
                     for index in range(share)), key=lambda place: place[0])
    return [places[number % len(places)][1](number, access, questions) for number in range(count)]
