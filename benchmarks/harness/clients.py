"""Runs many clients at once against Atoll, then Virtuoso.

Each of wrk's connections sends the queries in turn, and waits for each answer.
Choose selective queries with --only. With --heavy, a second round runs while one
more client repeats that query.

Each answer is checked once before the clients start, and by its size after that.
The exit status is 1 if one of Atoll's is wrong or fails.
"""

import argparse
import json
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import asdict, dataclass
from pathlib import Path

from . import Failure
from .answers import Answer, answer_of
from .compare import start_stores
from .endpoint import Endpoint
from .process import Process, wait_until_idle
from .report import aligned, milliseconds
from .workload import (Query, Workload, add_json_option, add_layout_options, add_peer_option,
                       announce, deploy, make_parser, positive_number, read_queries, run_program)

SCRIPT = Path(__file__).with_name("clients.lua")


@dataclass
class Round:
    store: str
    beside: str | None  # The heavy query.
    rate: float  # Answers a second.
    median: float  # Seconds.
    slowest_percent: float
    failed: int
    cores: float  # How many the store kept busy.
    heavy_runs: int = 0


@dataclass
class Target:
    """A loaded store."""

    name: str
    endpoint: Endpoint
    processes: list[Process]
    forms: Path


def write_forms(target: Target, queries: list[Query], agreed: dict[str, Answer]) -> None:
    """`agreed` keeps the first store's answer to a query that expects none."""
    lines = []
    for query in queries:
        body = target.endpoint.query(query.text).body
        answer = answer_of(body)
        if answer != (expected := query.expected or agreed.setdefault(query.name, answer)):
            raise Failure(f"{target.name} gave {answer} for {query.name}, not {expected}")
        lines.append(f"{len(body)} {target.endpoint.form(query.text)}\n")
    target.forms.write_text("".join(lines))


def run_clients(target: Target, options: argparse.Namespace) -> Round:
    before = sum(process.cpu_seconds() for process in target.processes)
    run = subprocess.run(
        ["wrk", "--threads", "1", "--connections", str(options.clients), "--timeout", "10m",
         "--duration", f"{options.seconds}s", "--script", SCRIPT, target.endpoint.url(), "--",
         target.forms], stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if run.returncode != 0:
        raise Failure(f"wrk failed: {run.stdout}{run.stderr}")
    used = sum(process.cpu_seconds() for process in target.processes) - before
    return Round(target.name, None, **json.loads(run.stdout.splitlines()[-1]),
                 cores=used / options.seconds)


def run_beside(target: Target, heavy: Query, options: argparse.Namespace) -> Round:
    ended = threading.Event()

    def repeat() -> int:
        runs = 0
        while not ended.is_set():
            target.endpoint.query(heavy.text)
            runs += 1
        return runs

    with ThreadPoolExecutor(1) as pool:
        runs = pool.submit(repeat)
        try:
            result = run_clients(target, options)
        finally:
            ended.set()
        result.beside, result.heavy_runs = heavy.name, runs.result()
    return result


def measure(workload: Workload, options: argparse.Namespace) -> list[Round]:
    heavy = read_queries(options.queries, options.heavy) if options.heavy else []
    deploy("install-packages", "clients-benchmark")
    with ExitStack() as stack:
        cluster, virtuoso = start_stores(workload, options, stack)
        announce("Loading")
        cluster.load(workload.data, options.cover, workload.base)
        targets = [Target("Atoll", Endpoint(cluster.master.addresses["http"]), cluster.processes(),
                          workload.scratch / "atoll.forms")]
        if virtuoso:
            virtuoso.load()
            virtuoso.check_load()
            targets.append(Target("Virtuoso", virtuoso.endpoint(), [virtuoso.process],
                                  workload.scratch / "virtuoso.forms"))
        agreed: dict[str, Answer] = {}
        for target in targets:
            stack.enter_context(closing(target.endpoint))
            write_forms(target, workload.queries, agreed)
        wait_until_idle([process for target in targets for process in target.processes])
        announce(f"Running {options.clients} clients")
        rounds = [run_clients(target, options) for target in targets]
        rounds += [run_beside(target, query, options) for query in heavy for target in targets]
    return rounds


def as_text(rounds: list[Round]) -> str:
    rows = [["store", "beside", "its runs", "answers a second", "median ms", "99th percentile",
             "cores used", "failed"]]
    rows += [[each.store, each.beside or "", str(each.heavy_runs or ""), f"{each.rate:,.0f}",
              milliseconds(each.median), milliseconds(each.slowest_percent), f"{each.cores:.2f}",
              str(each.failed)] for each in rounds]
    alone = [each.rate for each in rounds if not each.beside]
    if len(alone) < 2 or not alone[1]:
        return aligned(rows)
    return f"{aligned(rows)}\n\nAtoll gives {alone[0] / alone[1]:.2f} times as many as Virtuoso."


def main() -> int:
    parser = make_parser(__doc__)
    add_layout_options(parser)
    parser.add_argument("--clients", metavar="N", type=positive_number, default=16,
                        help="(default: 16)")
    parser.add_argument("--seconds", metavar="N", type=positive_number, default=10,
                        help="the length of a round (default: 10)")
    parser.add_argument("--heavy", metavar="GLOB", action="append",
                        help="a query of the folder to run beside the clients (repeatable)")
    add_peer_option(parser)
    add_json_option(parser)
    options = parser.parse_args()

    def run(workload: Workload) -> bool:
        rounds = measure(workload, options)
        print(as_text(rounds))
        if options.json:
            options.json.write_text(json.dumps([asdict(each) for each in rounds], indent=2) + "\n")
        return not any(each.failed or not each.rate for each in rounds if each.store == "Atoll")

    return run_program(options, run)
