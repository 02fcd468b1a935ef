"""The single measurements of benchmarks/updates."""

import os
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .. import Failure
from ..cluster import Cluster
from ..compare import MAX_SECONDS
from ..endpoint import Endpoint
from ..process import Process
from .mix import Triple, in_parts

SCRIPT = Path(__file__).with_name("send.lua")
MOST_SYNCS = 5000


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


def count_stored(endpoint: Endpoint, triples: Sequence[Triple]) -> int:
    count = 0
    for part in in_parts(triples):
        rows = " ".join(f"({' '.join(row)})" for row in part)
        query = f"SELECT (COUNT(*) AS ?n) {{ VALUES (?s ?p ?o) {{ {rows} }} ?s ?p ?o }}"
        count += int(endpoint.query(query).body.split()[1])
    return count
