"""Runs Atoll beside Virtuoso on one data file and a folder of queries.

Both stores run at once, on loopback, and take turns. A load is timed until the
data is durable and queryable. A query is a form POST on a kept-alive connection
that asks for CSV, timed to the last byte: the median of up to 50 runs, stopping
after 2 seconds, that follow one warm-up.

Answers are checked against answers.tsv where it fits the data, and against each
other. The exit status is 1 if one is wrong or Atoll fails a query.
"""

import argparse
import os
import statistics
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing

from . import report
from .answers import answer_of
from .cluster import Cluster
from .endpoint import Endpoint, QueryFailed
from .process import Process, folder_bytes, wait_until_idle
from .results import QueryResult, Results, StoreResult, Timing
from .virtuoso import Virtuoso
from .workload import (Workload, add_json_option, add_layout_options, add_peer_option, announce,
                       deploy, make_parser, run_program)

MAX_RUNS = 50
MAX_SECONDS = 2.0


def time_query(endpoint: Endpoint, text: str) -> Timing:
    times: list[float] = []
    try:
        first = last = endpoint.query(text)
        while len(times) < MAX_RUNS and sum(times) < MAX_SECONDS:
            last = endpoint.query(text)
            times.append(last.seconds)
    except QueryFailed as error:
        return Timing(error=str(error))
    answer = answer_of(first.body)
    if last.body != first.body and (later := answer_of(last.body)) != answer:
        return Timing(error=f"one run gave {answer} and another {later}")
    return Timing(statistics.median(times), len(times), answer)


def time_in_turns(endpoints: Sequence[Endpoint], text: str) -> list[Timing]:
    """Runs a query on each store in turn, so that the machine's changes of pace hit all alike."""
    answers = [answer_of(endpoint.query(text).body) for endpoint in endpoints]
    rounds: list[list[float]] = []
    while len(rounds) < MAX_RUNS and sum(max(times) for times in rounds) < MAX_SECONDS:
        rounds.append([endpoint.query(text).seconds for endpoint in endpoints])
    return [Timing(statistics.median(times), len(rounds), answer)
            for times, answer in zip(zip(*rounds), answers)]


def time_load(store: str, load: Callable[[], None]) -> float:
    os.sync()  # Or this load's syncs would wait for what was written before it.
    announce(f"Loading {store}")
    start = time.perf_counter()
    load()
    return time.perf_counter() - start


def peak_memory(processes: list[Process]) -> dict[str, int]:
    return {process.name: process.peak_memory_bytes() for process in processes}


def load_atoll(cluster: Cluster, workload: Workload, cover: str) -> StoreResult:
    seconds = time_load("Atoll", lambda: cluster.load(workload.data, cover, workload.base))
    disk_bytes = sum(folder_bytes(node.folder) for node in cluster.nodes)
    return StoreResult(seconds, disk_bytes, peak_memory(cluster.processes()))


def load_virtuoso(virtuoso: Virtuoso) -> StoreResult:
    seconds = time_load("Virtuoso", virtuoso.load)
    virtuoso.check_load()
    return StoreResult(seconds, virtuoso.disk_bytes(), peak_memory([virtuoso.process]),
                       free_bytes=virtuoso.free_bytes())


def start_stores(workload: Workload, options: argparse.Namespace,
                 stack: ExitStack) -> tuple[Cluster, Virtuoso | None]:
    """Both are empty, and end with the stack."""
    virtuoso = None
    if not options.no_peer:
        deploy("install-packages", "benchmark")
        virtuoso = stack.enter_context(Virtuoso(workload.scratch / "virtuoso", workload.base))
        virtuoso.prepare(workload.data)
    cluster = stack.enter_context(Cluster(
        workload.binary, workload.scratch / "atoll", options.slaves, workload.node_options))
    cluster.start()
    return cluster, virtuoso


def measure(workload: Workload, options: argparse.Namespace) -> Results:
    with ExitStack() as stack:
        cluster, virtuoso = start_stores(workload, options, stack)
        atoll = load_atoll(cluster, workload, options.cover)
        peer = load_virtuoso(virtuoso) if virtuoso else None
        status = cluster.status()
        wait_until_idle(cluster.processes() + ([virtuoso.process] if virtuoso else []))

        ours = stack.enter_context(closing(Endpoint(cluster.master.addresses["http"])))
        theirs = stack.enter_context(closing(virtuoso.endpoint())) if virtuoso else None
        queries = []
        for query in workload.queries:
            announce(f"Running {query.name}")
            queries.append(QueryResult(query.name, query.expected, time_query(ours, query.text),
                                       time_query(theirs, query.text) if theirs else None))

        atoll.peak_memory = peak_memory(cluster.processes())
        if virtuoso and peer:
            peer.peak_memory = peak_memory([virtuoso.process])
    shares = [slave["triples"] for slave in status["slaves"]]
    return Results(workload.data.name, status["cover"], status["triples"], shares,
                   atoll, peer, queries)


def main() -> int:
    parser = make_parser(__doc__)
    add_layout_options(parser)
    add_peer_option(parser)
    add_json_option(parser)
    options = parser.parse_args()

    def run(workload: Workload) -> bool:
        results = measure(workload, options)
        results.conclude()
        print(report.as_text(results))
        if options.json:
            options.json.write_text(report.as_json(results) + "\n")
        return not any(query.fault() for query in results.queries)

    return run_program(options, run)
