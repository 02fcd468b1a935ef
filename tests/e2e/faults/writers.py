"""The crash test's clients, and the model that they keep.

Each writer has predicates of its own and sends one write at a time, so its part of the store goes
through a known line of states. Whoever reads that part must find one of them whole, and none older
than what was acknowledged or seen before the read began.
"""

import random
import subprocess
import threading
from dataclasses import dataclass
from functools import partial

from harness.process import PATIENCE_SECONDS
from orders import difference
from store import DEFAULT, FULL, STAGED, Broken, Quad, Refused, block, iri, turtle
from support import Client, assert_no_sanitizer_report


@dataclass
class State:
    number: int
    quads: frozenset
    cause: str
    seen: bool = False
    absent: bool = False  # Its write was refused, or did not outlive the master.
    next: "State | None" = None


def resource(number):
    return f"<http://site{number % 7}.example.org/part{number % 31}/r{number}>"


class Writer:
    """Subclasses have WRITES: methods that give a way to send a write, and the quads after it."""

    WRITES = ()
    MEAN_PAUSE_SECONDS = 0.01

    def __init__(self, name, store, seed):
        self.name, self.store = name, store
        self.random = random.Random(f"{seed} {name}")
        self.graph, self.other_graph = iri(f"{name}-graph"), iri(f"{name}-other-graph")
        self.predicates = [iri(f"{name}-{word}") for word in ("link", "text", "number")]
        self.link, self.text, self.number = self.predicates
        self._lock = threading.Lock()
        self._newest = self._oldest_allowed = self._committed = State(0, frozenset(), "the start")

    @property
    def quads(self):
        return self._committed.quads

    def write(self, retry):
        """Tries one write, and returns its fate. `retry` repeats a read until the store answers."""
        method = self.random.choice(self.WRITES)
        send, quads = method(self)
        state = State(self._newest.number + 1, frozenset(quads), method.__name__)
        self._newest.next = state
        self._newest = state
        try:
            send()
            fate = "acknowledged"
        except Refused as refusal:
            assert refusal.status in (503, 507), f"{self.name}, {state.cause}: {refusal}"
            fate = "refused"
        except Broken:
            retry(self.read)
            fate = "unanswered, and committed" if state.seen else "unanswered, and absent"
        with self._lock:
            state.absent = fate in ("refused", "unanswered, and absent")
            assert not (state.absent and state.seen), f"{self.name}: {state.cause} {fate}, but seen"
            if not state.absent:
                self._committed = self._oldest_allowed = state
        return fate

    def read(self):
        state = oldest = self._oldest_allowed
        found = self.store.quads(self.predicates)
        with self._lock:
            while state and (state.absent or state.quads != found):
                state = state.next
            assert state, self._mismatch(oldest, found)
            state.seen = True
            if state.number > self._oldest_allowed.number:
                self._oldest_allowed = state

    def _mismatch(self, state, found):
        lines = [f"a read of {self.name} fits no state that is allowed:"]
        while state and len(lines) < 8:
            lines.append(f"{state.number}, after {state.cause}{' (absent)' * state.absent}: "
                         f"{difference(found, state.quads) or 'the same'}")
            state = state.next
        return "\n".join(lines)

    def update(self, *operations):
        return partial(self.store.update, " ;\n".join(operations))

    def fresh(self, count, graph):
        """Its terms are partly new, partly in use, and partly deleted and perhaps swept."""
        quads, pick, stamp = set(), self.random.randrange, self._newest.number
        while len(quads) < count:
            subject, old = resource(pick(3000)), pick(30_000)
            quads.add(Quad(subject, self.link, resource(old), graph))
            quads.add(Quad(subject, self.text, f'"récif {old}"@fr', graph))
            quads.add(Quad(subject, self.text, f'"{self.name} {stamp}.{len(quads)}"', graph))
            quads.add(Quad(iri(f"{self.name}/{stamp}/{old}"), self.number, str(old), graph))
        return quads

    def within(self, graph):
        return {quad for quad in self.quads if quad.g == graph}


class Editor(Writer):
    """Small updates, in the default graph and two named ones."""

    def _some_fresh(self):
        return self.fresh(self.random.randint(1, 12),
                          self.random.choice([DEFAULT, self.graph, self.other_graph]))

    def _some_stored(self):
        return set(self.random.sample(sorted(self.quads), len(self.quads) // 8))

    def insert(self):
        new = self._some_fresh()
        return self.update(f"INSERT DATA {block(new)}"), self.quads | new

    def delete(self):
        old = self._some_stored()
        return self.update(f"DELETE DATA {block(old)}"), self.quads - old

    def insert_and_take_back(self):
        new = self._some_fresh()
        old = self._some_stored() | {min(new)}
        return (self.update(f"INSERT DATA {block(new)}", f"DELETE DATA {block(old)}"),
                (self.quads | new) - old)

    def derive_from_own_insert(self):
        """Each operation reads what the one before it wrote, and only the last leaves a trace."""
        draft, word = iri(f"{self.name}-draft"), f"{self.name} {self._newest.number}"
        subjects = [resource(self.random.randrange(3000)) for _ in range(4)]
        drafts = {Quad(subject, self.text, f'"{word}"', draft) for subject in subjects}
        pattern = f"GRAPH {draft} {{ ?s {self.text} ?o }}"
        send = self.update(
            f"INSERT DATA {block(drafts)}",
            f"DELETE {{ {pattern} }} INSERT {{ GRAPH {draft} {{ ?s {self.text} ?longer }} }}"
            f' WHERE {{ {pattern} BIND(CONCAT(?o, " derived") AS ?longer) }}',
            f"MOVE {draft} TO {self.other_graph}")
        derived = {quad._replace(o=f'"{word} derived"', g=self.other_graph) for quad in drafts}
        return send, self.quads - self.within(self.other_graph) | derived

    WRITES = (insert, insert, delete, insert_and_take_back, derive_from_own_insert)


class Teller(Writer):
    """Moves amounts between accounts that all tellers share, and counts on a shared counter.

    It books the same in a ledger of its own, so each balance is the sum of the ledgers.
    """

    BALANCE = iri("balance")
    COUNTER, *ACCOUNTS = map(resource, range(7))

    def _book(self, amounts):
        ledger = {quad.s: int(quad.o) for quad in self.quads}
        old, new, where = [], [], []
        for account, amount in amounts.items():
            ledger[account] = ledger.get(account, 0) + amount
            for predicate in (self.BALANCE, self.number):
                was, now = f"?was{len(old)}", f"?now{len(old)}"
                old.append(f"{account} {predicate} {was} .")
                new.append(f"{account} {predicate} {now} .")
                where.append(f"OPTIONAL {{ {old[-1]} }}"
                             f" BIND(COALESCE({was}, 0) + {amount} AS {now})")
        send = self.update(f"DELETE {{ {' '.join(old)} }} INSERT {{ {' '.join(new)} }}"
                           f" WHERE {{ {' '.join(where)} }}")
        return send, {Quad(account, self.number, str(total)) for account, total in ledger.items()}

    def count(self):
        return self._book({self.COUNTER: 1})

    def transfer(self):
        source, target = self.random.sample(self.ACCOUNTS, 2)
        amount = self.random.randint(1, 1000)
        return self._book({source: -amount, target: amount})

    WRITES = (count, transfer)

    @classmethod
    def balances(cls, ledgers):
        totals = {}
        for quad in ledgers:
            totals[quad.s] = totals.get(quad.s, 0) + int(quad.o)
        return {Quad(account, cls.BALANCE, str(total)) for account, total in totals.items()}

    @classmethod
    def check_books(cls, tellers):
        found = tellers[0].store.quads([cls.BALANCE, *(teller.number for teller in tellers)])
        balances = {quad for quad in found if quad.p == cls.BALANCE}
        assert balances == cls.balances(found - balances)


class BulkEditor(Writer):
    """Updates that are staged, and deletions that leave thousands of terms unused."""

    MEAN_PAUSE_SECONDS = 0.5

    def _clear_default(self):
        return [f"DELETE WHERE {{ ?s {predicate} ?o }}" for predicate in self.predicates]

    def refill_default(self):
        new = self.fresh(STAGED, DEFAULT)
        return (self.update(*self._clear_default(), f"INSERT DATA {block(new)}"),
                self.within(self.graph) | new)

    def move_to_graph(self):
        listed = f"FILTER(?p IN ({', '.join(self.predicates)}))"
        send = self.update(f"DROP SILENT GRAPH {self.graph}",
                           f"DELETE {{ ?s ?p ?o }} INSERT {{ GRAPH {self.graph} {{ ?s ?p ?o }} }}"
                           f" WHERE {{ ?s ?p ?o {listed} }}")
        return send, {quad._replace(g=self.graph) for quad in self.within(DEFAULT)}

    def delete_all(self):
        return self.update(*self._clear_default(), f"DROP SILENT GRAPH {self.graph}"), set()

    WRITES = (refill_default, refill_default, move_to_graph, delete_all)


class Loader(Writer):
    """Loads and replaces a graph, by the Graph Store Protocol and by `atoll load`."""

    MEAN_PAUSE_SECONDS = 0.5

    def _document(self):
        large = len(self.quads) < STAGED and self.random.random() < 0.6
        return self.fresh(STAGED if large else 200, self.graph)

    def put(self):
        new = self._document()
        return partial(self.store.send_graph, "PUT", self.graph, new), new

    def post(self):
        new = self._document()
        return partial(self.store.send_graph, "POST", self.graph, new), self.quads | new

    def load(self):
        new = self._document()
        return partial(self._run_load, turtle(new)), self.quads | new

    def _run_load(self, text):
        command = Client.of(self.store.master).command(
            "load", "--graph", self.graph[1:-1], "--format", "ttl", "-")
        result = subprocess.run(command, input=text, capture_output=True, encoding="utf-8",
                                timeout=PATIENCE_SECONDS)
        assert_no_sanitizer_report(result.stderr)
        if result.returncode == 0:
            return
        if FULL.search(result.stderr):
            raise Refused(507, result.stderr)
        if self.store.master.addresses["grpc"] in result.stderr:
            raise Broken(result.stderr)
        assert "slave 127.0.0.1:" in result.stderr, result.stderr
        raise Refused(503, result.stderr)

    WRITES = (put, put, post, load)
