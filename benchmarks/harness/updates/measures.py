"""The single measurements of benchmarks/updates."""

import os
import statistics
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .. import Failure
from ..answers import answer_of
from ..cluster import Cluster
from ..compare import MAX_RUNS, MAX_SECONDS
from ..endpoint import Endpoint
from ..process import Process, wait_for
from ..results import Timing
from .mix import Triple, in_parts

SCRIPT = Path(__file__).with_name("send.lua")
MOST_SYNCS = 5000
IDLE_SECONDS = 1.5  # A master starts its upkeep after a second without writes.


@dataclass(frozen=True)
class Parts:
    """A data file's lines, divided among three files."""

    first: Path
    last: Path  # The last 1% of its bytes.
    scattered: Path  # Every hundredth of the other lines.


def split_data(data: Path, folder: Path) -> Parts:
    parts = Parts(*(folder / f"{name}.nt" for name in ("first", "last", "scattered")))
    with data.open("rb") as source, parts.first.open("wb") as first, \
            parts.scattered.open("wb") as scattered:
        remaining = data.stat().st_size * 99 // 100
        while remaining > 0 and (lines := source.readlines(min(remaining, 1 << 24))):
            remaining -= sum(map(len, lines))
            scattered.writelines(lines[99::100])
            del lines[99::100]
            first.writelines(lines)
        parts.last.write_bytes(source.read())
    return parts


def syncs_a_second(folder: Path) -> float:
    """How often one thread can append 256 bytes to a file and fdatasync it."""
    os.sync()
    with (folder / "sync-probe").open("wb", buffering=0) as file:
        count, start = 0, time.perf_counter()
        while (seconds := time.perf_counter() - start) < MAX_SECONDS and count < MOST_SYNCS:
            file.write(bytes(256))
            os.fdatasync(file)
            count += 1
    return count / seconds


def file_system(folder: Path) -> str:
    command = ["findmnt", "--noheadings", "--output", "FSTYPE", "--target", str(folder)]
    return subprocess.check_output(command, text=True).split()[-1]


def time_updates(cluster: Cluster, requests: list[str], clients: int, folder: Path) -> float:
    """The seconds until all are acknowledged. Each client sends one at a time."""
    file = folder / "updates.txt"
    file.write_text("".join(f"{request}\n" for request in requests), "utf-8")
    os.sync()
    start = time.perf_counter()
    wrk = Process("wrk", ["wrk", "--threads", "1", "--connections", str(clients),
                          "--duration", "2h", "--script", SCRIPT,
                          f"http://{cluster.master.addresses['http']}/sparql", "--", file],
                  folder / "wrk.log")
    try:
        while (status := wrk.exit_status()) is None:
            for process in cluster.processes():
                process.check_running()
            time.sleep(0.01)
    finally:
        wrk.kill()
    if status != 0:
        raise Failure(f"the updates failed: {wrk.log().strip()}")
    return time.perf_counter() - start


def wait_until_idle(processes: Sequence[Process]) -> None:
    """Outlasts the checkpoints and compactions that follow a load."""
    def idle() -> bool:
        before = sum(process.cpu_seconds() for process in processes)
        time.sleep(IDLE_SECONDS)
        return sum(process.cpu_seconds() for process in processes) - before < IDLE_SECONDS / 10

    wait_for(idle, "the stores to be idle", 3600)


def time_in_turns(endpoints: Sequence[Endpoint], text: str) -> list[Timing]:
    """Runs a query on each store in turn, so that the machine's changes of pace hit all alike."""
    answers = [answer_of(endpoint.query(text).body) for endpoint in endpoints]
    rounds: list[list[float]] = []
    while len(rounds) < MAX_RUNS and sum(max(times) for times in rounds) < MAX_SECONDS:
        rounds.append([endpoint.query(text).seconds for endpoint in endpoints])
    return [Timing(statistics.median(times), len(rounds), answer)
            for times, answer in zip(zip(*rounds), answers)]


def count_stored(endpoint: Endpoint, triples: Sequence[Triple]) -> int:
    count = 0
    for part in in_parts(triples):
        rows = " ".join(f"({' '.join(row)})" for row in part)
        query = f"SELECT (COUNT(*) AS ?n) {{ VALUES (?s ?p ?o) {{ {rows} }} ?s ?p ?o }}"
        count += int(endpoint.query(query).body.split()[1])
    return count
