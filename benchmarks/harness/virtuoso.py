"""The peer: Debian's Virtuoso, with the settings and the way of loading that suit it best."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from . import Failure
from .endpoint import Endpoint
from .process import Process, folder_bytes, free_addresses

PAGE_BYTES = 8192

CONFIGURATION = """\
[Database]
DatabaseFile = store/virtuoso.db
TransactionFile = store/virtuoso.trx
xa_persistent_file = store/virtuoso.pxa
ErrorLogFile = errors.log
LockFile = virtuoso.lck
TempStorage = TempDatabase

[TempDatabase]
DatabaseFile = temporary.db
TransactionFile = temporary.trx

[Parameters]
ServerPort = {sql_address}
DisableUnixSocket = 1
DirsAllowed = ., input
NumberOfBuffers = 680000
MaxDirtyBuffers = 500000
MaxQueryMem = 4G
ThreadsPerQuery = {cores}
CheckpointInterval = 0

[HTTPServer]
ServerPort = {http_address}
ServerThreads = 64
MaxKeepAlives = 64
KeepAliveTimeout = 3600

[SPARQL]
ResultSetMaxRows = 100000000
MaxQueryExecutionTime = 0
"""


def split_lines(data: Path, folder: Path, count: int) -> None:
    """Cuts a file at line ends into `count` files of about one size."""
    size = data.stat().st_size
    with data.open("rb") as source:
        for number in range(1, count + 1):
            with (folder / f"part-{number}{data.suffix.lower()}").open("wb") as part:
                while (left := size * number // count - source.tell()) > 0:
                    part.write(source.read(min(left, 1 << 20)))
                part.write(source.readline())


class Virtuoso:
    """A server with an empty database in `folder`. Leaving a `with` block kills it."""

    def __init__(self, folder: Path, base: str | None) -> None:
        self._folder = folder
        self._cores = len(os.sched_getaffinity(0))
        # The bulk loader resolves relative IRIs against the graph's name.
        self._graph = base or "http://example.org/benchmark"
        self._sql_address, self._http_address = free_addresses(2)
        (folder / "store").mkdir(parents=True)
        (folder / "input").mkdir()
        (folder / "virtuoso.ini").write_text(CONFIGURATION.format(
            sql_address=self._sql_address, http_address=self._http_address, cores=self._cores))
        self.process = Process(
            "virtuoso", ["virtuoso-t", "+foreground", "+configfile", "virtuoso.ini"],
            folder / "virtuoso.log")

    def __enter__(self) -> "Virtuoso":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()

    def prepare(self, data: Path) -> None:
        """Does all that comes before the timed load: each core gets a part of the file."""
        if data.suffix.lower() == ".nt":
            split_lines(data, self._folder / "input", self._cores)
        else:
            shutil.copyfile(data, self._folder / "input" / f"whole{data.suffix.lower()}")
        self.process.wait_for(lambda: "Server online" in self.process.log(), "Virtuoso to start")

    def load(self) -> None:
        graph = self._graph.replace("\\", "\\\\").replace("'", "''")
        self._run_at_once([f"ld_dir('input', '*', '{graph}')"])
        self._run_at_once(["rdf_loader_run()"] * self._cores)
        self._run_at_once(["checkpoint"])

    def check_load(self) -> None:
        [report] = self._run_at_once([
            "SELECT concat('load error: ', ll_error) FROM DB.DBA.LOAD_LIST"
            " WHERE ll_state <> 2 OR ll_error IS NOT NULL"])
        if "load error" in report:
            raise Failure(f"Virtuoso could not load the data:\n{report.strip()}")

    def endpoint(self) -> Endpoint:
        return Endpoint(self._http_address, {"default-graph-uri": self._graph})

    def disk_bytes(self) -> int:
        return folder_bytes(self._folder / "store")

    def free_bytes(self) -> int:
        """The part of disk_bytes that is free pages, which varies widely from load to load."""
        [report] = self._run_at_once(["status('')"])
        if not (pages := re.search(r"File size \d+, \d+ pages, (\d+) free", report)):
            raise Failure(f"Virtuoso's status has no count of free pages:\n{report.strip()}")
        return int(pages[1]) * PAGE_BYTES

    def _run_at_once(self, statements: list[str]) -> list[str]:
        # A new database has the account dba, with the password dba.
        clients = [
            subprocess.Popen(
                ["isql-vt", self._sql_address, "dba", "dba", "BANNER=OFF", "VERBOSE=OFF",
                 f"EXEC={statement};"], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT, text=True, errors="replace")
            for statement in statements]
        outputs = [client.communicate()[0] for client in clients]
        for statement, client, output in zip(statements, clients, outputs):
            if client.returncode != 0 or "*** Error" in output:
                raise Failure(f"Virtuoso failed at {statement}: {output.strip()}")
        return outputs
