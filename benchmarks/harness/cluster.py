"""Atoll's nodes as processes on free loopback ports."""

import http.client
import json
import re
import subprocess
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import TypedDict

from . import Failure
from .process import Process

COVERS = ("hash", "hierarchical", "mincut")


class SlaveStatus(TypedDict):
    address: str
    up: bool
    triples: int


class Status(TypedDict):
    triples: int
    cover: str
    slaves: list[SlaveStatus]


class Node:
    """An `atoll master`, `slave` or `serve`. It keeps its folder and ports over a restart."""

    process: Process

    def __init__(self, binary: Path, role: str, folder: Path, options: Sequence[str] = ()) -> None:
        self.folder = folder
        self.options = list(options)
        # By the name of the option that sets each, which is also its label in the log.
        self.addresses = dict.fromkeys(["listen"] if role == "slave" else ["http", "grpc"],
                                       "127.0.0.1:0")
        self._command = [str(binary), role]

    def launch(self) -> None:
        """Returns at once."""
        command = [*self._command, "--data", str(self.folder), *self.options]
        for label, address in self.addresses.items():
            command += [f"--{label}", address]
        self.process = Process(self.folder.name, command, self.folder.with_suffix(".log"))

    def start(self) -> None:
        """Returns when the node listens."""
        self.launch()
        self.addresses = {label: logged_address(self.process, label) for label in self.addresses}

    def health(self) -> tuple[int, str]:
        with closing(http.client.HTTPConnection(self.addresses["http"], timeout=30)) as connection:
            connection.request("GET", "/health")
            response = connection.getresponse()
            return response.status, response.read().decode()

    def wait_until_healthy(self) -> None:
        self.process.wait_for(lambda: self.health()[0] == 200, "every slave to be up")


def logged_address(process: Process, label: str) -> str:
    pattern = re.compile(rf"\b{label}: (?:https?://)?(127\.0\.0\.1:\d+)\D")
    return process.wait_for(lambda: pattern.search(process.log()), f"{process.name} to listen")[1]


class Cluster:
    """A master and its slaves. Leaving a `with` block kills those that were started."""

    def __init__(self, binary: Path, folder: Path, slave_count: int,
                 options: Sequence[str] = ()) -> None:
        self._binary = binary
        self.master = Node(binary, "master", folder / "master", options)
        self.slaves = [Node(binary, "slave", folder / f"slave-{number}", options)
                       for number in range(1, slave_count + 1)]
        self.nodes = [self.master, *self.slaves]

    def __enter__(self) -> "Cluster":
        return self

    def __exit__(self, *_: object) -> None:
        for process in self.processes():
            process.kill()

    def processes(self) -> list[Process]:
        return [node.process for node in self.nodes if hasattr(node, "process")]

    def start(self) -> None:
        """Returns when the cluster can answer."""
        for slave in self.slaves:
            slave.start()
        self.start_master()
        self.master.wait_until_healthy()

    def start_master(self) -> None:
        if "--slaves" not in self.master.options:
            addresses = ",".join(slave.addresses["listen"] for slave in self.slaves)
            self.master.options += ["--slaves", addresses]
        self.master.start()

    def load(self, data: Path, cover: str, base: str | None = None) -> None:
        self._client("load", "--cover", cover, *(["--base", base] if base else []), str(data))

    def stream(self, data: Path, cover: str, base: str | None = None) -> None:
        """Loads from standard input."""
        with data.open("rb") as source:
            self._client("load", "--cover", cover, *(["--base", base] if base else []), "-",
                         stdin=source.fileno())

    def status(self) -> Status:
        status: Status = json.loads(self._client("status", "--json"))
        return status

    def _client(self, command: str, *arguments: str, stdin: int = subprocess.DEVNULL) -> str:
        run = subprocess.run(
            [self._binary, command, "--server", self.master.addresses["grpc"], *arguments],
            stdin=stdin, capture_output=True, text=True, errors="replace")
        if run.returncode != 0:
            for process in self.processes():
                process.check_running()
            raise Failure(f"atoll {command} failed: {run.stderr.strip()}")
        return run.stdout


def imbalance(status: Status) -> float:
    """The fullest slave's triples over the mean."""
    counts = [slave["triples"] for slave in status["slaves"]]
    return max(counts) * len(counts) / sum(counts) if any(counts) else 1.0
