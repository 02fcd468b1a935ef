"""Measures writes to a store that holds one N-Triples file.

It loads 98% of the file, then the last 1%, then 1% from all over it. Then 8
clients (wrk) send small updates that are made from the file's own statements:
half add a resource of up to 5 triples with links to stored ones, 30% change a
value and 20% delete a triple. A tenth as many follow from one client, and a
tenth as many as DELETE/INSERT WHERE. Every update is durable when acknowledged.

The queries are timed on the idle store before the 8 clients, and straight after
them, in turns with a copy that gets no updates: the median of up to 50 runs.

Answers before the updates are checked against answers.tsv. Those after them are
checked against the copy, once it has got the same changes in bulk. The exit
status is 1 if one is wrong, or if an update fails or is not in the store
afterwards. Blank nodes are not shared between the three loads.
"""

import argparse
import dataclasses
import json
from contextlib import ExitStack, closing

from ..answers import answer_of
from ..cluster import Cluster
from ..compare import time_in_turns, time_load
from ..endpoint import Endpoint
from ..process import wait_until_idle
from ..results import Timing
from ..workload import (UNPACKED, Workload, add_json_option, add_layout_options, announce, deploy,
                        make_parser, positive_number, run_program)
from .figures import Figures, Load, QueryTimes, Rate
from .measures import Parts, count_stored, file_system, split_data, syncs_a_second, time_updates
from .mix import Mix, Updates, block, in_parts

CLIENTS = 8


class Benchmark:
    def __init__(self, workload: Workload, options: argparse.Namespace, stack: ExitStack) -> None:
        self._workload = workload
        self._options = options
        self._stack = stack
        title = f"{workload.data.name}: {options.cover} cover, {options.slaves} slave(s)"
        self._figures = Figures(title, file_system(workload.scratch),
                                syncs_a_second(workload.scratch))

    def run(self) -> Figures:
        announce("Preparing the data and the updates")
        with self._workload.data.open("rb") as data:
            mix, count = Mix(data), self._options.updates
            together = mix.data_updates(count)
            alone = mix.data_updates(max(1, count // 10))
            patterns = mix.pattern_updates(max(1, count // 10))
        parts = split_data(self._workload.data, self._workload.scratch)
        self._store, self._figures.loads = self._load("store", parts)
        self._copy, _ = self._load("copy", parts)
        self._ours, self._theirs = (
            self._stack.enter_context(closing(Endpoint(cluster.master.addresses["http"])))
            for cluster in (self._store, self._copy))

        wait_until_idle(self._store.processes() + self._copy.processes())
        before = self._time_queries()
        self._send("INSERT DATA and DELETE DATA", together, CLIENTS)
        self._compare(before, self._time_queries())
        self._check_against_copy(together)
        self._send("INSERT DATA and DELETE DATA", alone, 1)
        self._send("DELETE/INSERT WHERE", patterns, CLIENTS)
        for updates in (together, alone, patterns):
            self._check_effect(updates)
        return self._figures

    def _load(self, name: str, parts: Parts) -> tuple[Cluster, list[Load]]:
        workload = self._workload
        cluster = self._stack.enter_context(Cluster(
            workload.binary, workload.scratch / name, self._options.slaves, workload.node_options))
        cluster.start()
        loads: list[Load] = []
        for label, file in [("first 98%", parts.first), ("last 1%", parts.last),
                            ("scattered 1%", parts.scattered)]:
            seconds = time_load(f"the {label} into the {name}",
                                lambda: cluster.load(file, self._options.cover, workload.base))
            added = cluster.status()["triples"] - sum(load.added for load in loads)
            loads.append(Load(label, added, seconds))
        return cluster, loads

    def _time_queries(self) -> list[list[Timing]]:
        announce("Running the queries")
        return [time_in_turns([self._ours, self._theirs], query.text)
                for query in self._workload.queries]

    def _send(self, name: str, updates: Updates, clients: int) -> None:
        announce(f"Sending {len(updates.requests):,} updates from {clients} client(s)")
        seconds = time_updates(self._store, updates.requests, clients, self._workload.scratch)
        self._figures.rates.append(Rate(name, clients, len(updates.requests), seconds))

    def _compare(self, before: list[list[Timing]], after: list[list[Timing]]) -> None:
        for query, (former, _), (present, untouched) in zip(self._workload.queries, before, after):
            self._figures.queries.append(QueryTimes(query.name, former, present, untouched))
            if query.expected and former.answer != query.expected:
                self._figures.faults.append(
                    f"{query.name} gave {former.answer}, not {query.expected}")

    def _check_against_copy(self, updates: Updates) -> None:
        announce("Checking the answers")
        scratch, faults = self._workload.scratch, self._figures.faults
        deletions = [f"DELETE DATA {block(part)}" for part in in_parts(updates.deleted)]
        if deletions:
            time_updates(self._copy, deletions, 1, scratch)
        inserted = scratch / "inserted.nt"
        inserted.write_text("".join(f"{' '.join(row)} .\n" for row in updates.inserted), "utf-8")
        self._copy.load(inserted, self._options.cover)
        ours, theirs = (cluster.status()["triples"] for cluster in (self._store, self._copy))
        if ours != theirs:
            faults.append(f"The store has {ours:,} triples, and its copy {theirs:,}.")
        for query, times in zip(self._workload.queries, self._figures.queries):
            if times.after.answer != (expected := answer_of(self._theirs.query(query.text).body)):
                faults.append(f"After the updates, {query.name} gave {times.after.answer},"
                              f" and on the copy {expected}")

    def _check_effect(self, updates: Updates) -> None:
        if missing := len(updates.inserted) - count_stored(self._ours, updates.inserted):
            self._figures.faults.append(f"{missing:,} inserted triples are missing.")
        if left := count_stored(self._ours, updates.deleted):
            self._figures.faults.append(f"{left:,} deleted triples are still there.")


def main() -> int:
    parser = make_parser(__doc__, f"an N-Triples file{UNPACKED}")
    add_layout_options(parser)
    parser.add_argument("--updates", metavar="N", type=positive_number, default=100_000,
                        help="how many the 8 clients send together (default: 100000)")
    add_json_option(parser)
    options = parser.parse_args()

    def run(workload: Workload) -> bool:
        deploy("install-packages", "update-benchmark")
        with ExitStack() as stack:
            figures = Benchmark(workload, options, stack).run()
        print(figures.as_text())
        if options.json:
            options.json.write_text(json.dumps(dataclasses.asdict(figures), indent=2) + "\n")
        return not figures.faults

    return run_program(options, run)
