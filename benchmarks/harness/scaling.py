"""Measures each node's work for each query, with 1, 2, 4, 8 and 16 slaves.

A machine with few cores cannot run many slaves at once, but it can show how the
work divides. CPU time is the kernel's count for the process, less what it uses
when idle. Traffic is the bytes that a node sends over TCP, to the client too.
All the layouts run at once. After one warm-up, each takes five turns of up to ten
runs, and a figure is the mean of its median turn.

A share is a node's CPU time over that of a lone slave. The exit status is 1 if
an answer differs from answers.tsv or between layouts.
"""

import argparse
import json
import re
import statistics
import subprocess
import time
from contextlib import ExitStack, closing
from dataclasses import asdict, dataclass

from . import Failure
from .answers import answer_of
from .cluster import COVERS, Cluster
from .endpoint import Endpoint
from .process import Process, wait_until_idle
from .report import aligned, milliseconds
from .workload import (Query, Workload, add_json_option, announce, deploy, make_parser,
                       positive_number, run_program)

SLAVE_COUNTS = (1, 2, 4, 8, 16)
TURNS = 5
RUNS_A_TURN = 10
TURN_SECONDS = 0.3


@dataclass
class Work:
    """One run of a query. The lists have the master first, then the slaves."""

    query: str
    slaves: int
    cpu_seconds: list[float]
    sent_bytes: list[float]


def sent_bytes(processes: list[Process]) -> list[int]:
    """Over the connections that are open."""
    listing = subprocess.check_output(
        ["ss", "--tcp", "--numeric", "--info", "--processes", "--oneline", "--no-header"],
        text=True)
    connections = re.findall(r"\bpid=(\d+),.*\bbytes_sent:(\d+)", listing)
    return [sum(int(sent) for pid, sent in connections if int(pid) == process.pid)
            for process in processes]


def cpu_seconds(processes: list[Process]) -> list[float]:
    return [process.cpu_seconds() for process in processes]


def idle_shares(processes: list[Process]) -> list[float]:
    """The part of a core that each uses when it has no work."""
    wait_until_idle(processes)
    before = cpu_seconds(processes)
    time.sleep(1)
    return [now - then for now, then in zip(cpu_seconds(processes), before)]


def median_each(samples: list[list[float]]) -> list[float]:
    return [statistics.median(figures) for figures in zip(*samples)]


class Layout:
    """A loaded cluster."""

    def __init__(self, stack: ExitStack, workload: Workload, cover: str, slaves: int) -> None:
        announce(f"Loading {slaves} slave(s)")
        cluster = stack.enter_context(Cluster(workload.binary, workload.scratch / f"atoll-{slaves}",
                                              slaves, workload.node_options))
        cluster.start()
        cluster.load(workload.data, cover, workload.base)
        self._address = cluster.master.addresses["http"]
        self._processes = cluster.processes()
        self._idle = idle_shares(self._processes)

    def connect(self) -> "closing[Endpoint]":
        return closing(Endpoint(self._address))

    def take_turn(self, endpoint: Endpoint, query: Query) -> Work:
        processes = self._processes
        sent, used = sent_bytes(processes), cpu_seconds(processes)
        runs, start = 0, time.perf_counter()
        while (seconds := time.perf_counter() - start) < TURN_SECONDS and runs < RUNS_A_TURN:
            endpoint.query(query.text)
            runs += 1
        return Work(query.name, len(processes) - 1,
                    [max(0.0, now - then - share * seconds) / runs
                     for now, then, share in zip(cpu_seconds(processes), used, self._idle)],
                    [(now - then) / runs for now, then in zip(sent_bytes(processes), sent)])


def measure_query(layouts: list[Layout], query: Query) -> list[Work]:
    announce(f"Running {query.name}")
    with ExitStack() as stack:
        pairs = [(layout, stack.enter_context(layout.connect())) for layout in layouts]
        expected = query.expected
        for _, endpoint in pairs:
            answer = answer_of(endpoint.query(query.text).body)
            if answer != (expected := expected or answer):
                raise Failure(f"{query.name} gave {answer}, not {expected}")
        rounds = [[layout.take_turn(endpoint, query) for layout, endpoint in pairs]
                  for _ in range(TURNS)]
    return [Work(query.name, turns[0].slaves, median_each([turn.cpu_seconds for turn in turns]),
                 median_each([turn.sent_bytes for turn in turns]))
            for turns in zip(*rounds)]


def as_text(works: list[Work]) -> str:
    lone = {work.query: work.cpu_seconds[1] for work in works if work.slaves == 1}
    rows = [["query", "slaves", "busiest ms", "share", "all slaves ms", "master ms", "share",
             "kB from the busiest", "from all slaves", "from the master"]]
    for work in sorted(works, key=lambda work: (work.query, work.slaves)):
        master, *slaves = work.cpu_seconds
        shares = [f"{seconds / lone[work.query]:.3f}" if lone.get(work.query) else ""
                  for seconds in (max(slaves), master)]
        traffic = (max(work.sent_bytes[1:]), sum(work.sent_bytes[1:]), work.sent_bytes[0])
        rows.append([work.query, str(work.slaves), milliseconds(max(slaves)), shares[0],
                     milliseconds(sum(slaves)), milliseconds(master), shares[1],
                     *(f"{sent / 1000:,.1f}" for sent in traffic)])
    return aligned(rows)


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--slaves", metavar="N", type=positive_number, action="append",
                        help="try only this number of slaves (repeatable)")
    parser.add_argument("--cover", choices=COVERS, default="hash", help="(default: hash)")
    add_json_option(parser)


def main() -> int:
    parser = make_parser(__doc__)
    add_options(parser)
    options = parser.parse_args()

    def run(workload: Workload) -> bool:
        deploy("install-packages", "scaling-benchmark")
        with ExitStack() as stack:
            layouts = [Layout(stack, workload, options.cover, slaves)
                       for slaves in sorted(set(options.slaves or SLAVE_COUNTS))]
            works = [work for query in workload.queries for work in measure_query(layouts, query)]
        print(as_text(works))
        if options.json:
            options.json.write_text(json.dumps([asdict(work) for work in works], indent=2) + "\n")
        return True

    return run_program(options, run)
