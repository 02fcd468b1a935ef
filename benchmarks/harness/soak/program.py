"""Runs mixed clients against a cluster for a long time, and judges how it bears them.

The clients read, update, upload, load, hang up and monitor, over HTTPS and gRPC,
and check each answer. With no DATA, it generates 500,000 triples of universities.
A node has 256M of memory unless --memory is given, so its caches fill early.

The exit status is 1 if any request fails other than by an admission refusal, if
a node does not end cleanly, or if a node's memory, open files or threads are not
flat: their median in the last quarter of the run may pass that of the second
quarter by a tenth, or else by 16 MB, 8 files and 8 threads.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import asdict, dataclass
from pathlib import Path

from .. import Failure
from ..cluster import Cluster
from ..process import Process
from ..report import aligned, milliseconds
from ..workload import (Workload, add_json_option, add_layout_options, announce, make_parser,
                        positive_number, run_program)
from .access import Access, Mistake, Refused, Session
from .questions import ask_once
from .roles import SHARES, Client, GraphOwner, make_clients
from .trends import SLACK, Trend, sample

BENCHMARKS = Path(__file__).resolve().parents[2]
SAMPLES = 240
PROGRESS_LINES = 20


@dataclass
class Group:
    """The clients of one kind."""

    kind: str
    clients: int
    turns: int
    median: float  # Seconds.
    slowest_percent: float
    refusals: int
    errors: dict[str, int]


@dataclass
class Outcome:
    groups: list[Group]
    trends: list[Trend]
    faults: list[str]


def start_cluster(cluster: Cluster, workload: Workload, options: argparse.Namespace) -> Access:
    access = Access(workload.binary, cluster)
    if not options.no_tls:
        access.secure(workload.scratch)
    cluster.master.options += ["--replicas", str(options.replicas),
                               *(f"--{option}" for option in options.master_option)]
    for slave in cluster.slaves:
        slave.start()
    cluster.start_master()

    def all_are_up() -> bool:
        return all(slave["up"] for slave in json.loads(access.atoll("status", "--json"))["slaves"])

    cluster.master.process.wait_for(all_are_up, "every slave to be up")
    announce("Loading")
    access.atoll("load", "--cover", options.cover, str(workload.data),
                 *(["--base", workload.base] if workload.base else []), seconds=None)
    return access


def watch(processes: list[Process], clients: list[Client], seconds: int) -> list[Trend]:
    trends = {process: [Trend(process.name, measure, []) for measure in SLACK]
              for process in processes}
    began = time.monotonic()
    for step in range(1, SAMPLES + 1):
        time.sleep(max(0.0, began + seconds * step / SAMPLES - time.monotonic()))
        for process in processes:
            figures = sample(process)
            for trend in trends[process]:
                trend.samples.append(figures[trend.measure])
        if step % (SAMPLES // PROGRESS_LINES) == 0:
            tallies = [client.tally for client in clients]
            announce(f"{time.monotonic() - began:5.0f} s: "
                     f"{sum(len(tally.seconds) for tally in tallies):,} turns, "
                     f"{sum(tally.refusals for tally in tallies):,} refusals, "
                     f"{sum(tally.errors.total() for tally in tallies):,} errors, "
                     f"{sum(process.memory_bytes() for process in processes) / 1e6:,.0f} MB")
    return [trend for process in processes for trend in trends[process]]


def group_of(clients: list[Client]) -> Group:
    tallies = [client.tally for client in clients]
    seconds = sorted(each for tally in tallies for each in tally.seconds)
    ranked = seconds or [0.0]
    return Group(type(clients[0]).__name__.lower(), len(clients), len(seconds),
                 ranked[len(ranked) // 2], ranked[len(ranked) * 99 // 100],
                 sum(tally.refusals for tally in tallies),
                 dict(sum((tally.errors for tally in tallies), Counter[str]())))


def find_faults(groups: list[Group], trends: list[Trend]) -> list[str]:
    faults = []
    for group in groups:
        faults += [f"{group.kind}: {count:,} times: {message}"
                   for message, count in Counter(group.errors).most_common(5)]
        if not group.turns:
            faults.append(f"{group.kind}: no turn went well")
    return faults + [f"{trend.node}: not flat: {trend.measure}"
                     for trend in trends if not trend.is_flat()]


def soak(workload: Workload, options: argparse.Namespace) -> Outcome:
    with Cluster(workload.binary, workload.scratch, options.slaves,
                 workload.node_options) as cluster:
        access = start_cluster(cluster, workload, options)
        with closing(Session(access)) as session:
            questions = [ask_once(session, query) for query in workload.queries]
        clients = make_clients(options.clients, access,
                               sorted(questions, key=lambda question: question.seconds))
        announce(f"Running {len(clients)} clients for {options.seconds} seconds")
        ended = threading.Event()
        with ThreadPoolExecutor(len(clients)) as pool:
            runs = [pool.submit(client.run, ended) for client in clients]
            try:
                trends = watch(cluster.processes(), clients, options.seconds)
            finally:
                ended.set()
        for run, client in zip(runs, clients):
            run.result()
            if isinstance(client, GraphOwner):
                client.audit()
        kinds = [[client for client in clients if type(client) is kind] for kind in SHARES]
        groups = [group_of(kind) for kind in kinds if kind]
        unclean = [f"{process.name}: ended with status {status}"
                   for process in cluster.processes() if (status := process.stop())]
    return Outcome(groups, trends, find_faults(groups, trends) + unclean)


def as_text(outcome: Outcome) -> str:
    groups = [["kind", "clients", "turns", "median ms", "99th percentile", "refusals", "errors"]]
    groups += [[each.kind, str(each.clients), f"{each.turns:,}", milliseconds(each.median),
                milliseconds(each.slowest_percent), f"{each.refusals:,}",
                f"{sum(each.errors.values()):,}"] for each in outcome.groups]
    trends = [["median of each quarter", "1", "2", "3", "4", "peak", ""]]
    trends += [[f"{each.node}: {each.measure}",
                *(f"{figure:,.0f}" for figure in [*each.quarters(), max(each.samples)]),
                "flat" if each.is_flat() else "RISING"] for each in outcome.trends]
    verdict = "\n".join(outcome.faults) or "No error, and every node is flat."
    return "\n\n".join([aligned(groups), aligned(trends), verdict])


def parse_arguments() -> argparse.Namespace:
    parser = make_parser(__doc__, optional=True)
    add_layout_options(parser, slaves=3)
    parser.set_defaults(memory="256M")
    parser.add_argument("--replicas", metavar="R", type=positive_number,
                        help="(default: 2, or 1 with one slave)")
    parser.add_argument("--clients", metavar="N", type=positive_number, default=64,
                        help="(default: 64)")
    parser.add_argument("--seconds", metavar="N", type=positive_number, default=1200,
                        help="(default: 1200, which is 20 minutes)")
    parser.add_argument("--master-option", metavar="KEY=VALUE", action="append", default=[],
                        help="an option of `atoll master`, without its dashes (repeatable)")
    parser.add_argument("--no-tls", action="store_true", help="use neither TLS nor tokens")
    add_json_option(parser)
    options = parser.parse_args()
    if options.data and not options.queries:
        parser.error("DATA needs its QUERIES")
    options.replicas = options.replicas or min(2, options.slaves)
    return options


def main() -> int:
    options = parse_arguments()

    def run(workload: Workload) -> bool:
        try:
            outcome = soak(workload, options)
        except (Mistake, Refused) as error:
            raise Failure(error) from None
        print(as_text(outcome))
        if options.json:
            options.json.write_text(json.dumps(asdict(outcome), indent=2) + "\n")
        return not outcome.faults

    if options.data:
        return run_program(options, run)
    with tempfile.NamedTemporaryFile(prefix="atoll-soak.", suffix=".nt") as data:
        if subprocess.run([BENCHMARKS / "generate", "500K"], stdout=data).returncode != 0:
            sys.exit("soak: benchmarks/generate failed")
        options.data, options.queries = Path(data.name), BENCHMARKS / "university" / "queries"
        return run_program(options, run)
