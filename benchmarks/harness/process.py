"""Server processes on loopback, and what they use of the machine."""

import ctypes
import os
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from . import Failure

Value = TypeVar("Value")

PATIENCE_SECONDS = 60.0
IDLE_SECONDS = 1.5  # A master starts its upkeep after a second without writes.


def wait_for(probe: Callable[[], Value | None], what: str,
             seconds: float = PATIENCE_SECONDS) -> Value:
    """Repeats `probe` until it gives something true, and returns that."""
    deadline = time.monotonic() + seconds
    while not (value := probe()):
        if time.monotonic() > deadline:
            raise Failure(f"waited {seconds:g} seconds in vain for {what}")
        time.sleep(0.01)
    return value


def free_addresses(count: int) -> list[str]:
    """Different loopback addresses on which nothing listens at present."""
    listeners = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    ports = [listener.getsockname()[1] for listener in listeners]
    for listener in listeners:
        listener.close()
    return [f"127.0.0.1:{port}" for port in ports]


def folder_bytes(folder: Path) -> int:
    """The files' content, without their holes and the space reserved past their ends."""
    total = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            try:
                facts = os.lstat(os.path.join(parent, name))
                total += min(facts.st_size, facts.st_blocks * 512)
            except FileNotFoundError:
                pass  # A running store removes files as it compacts them.
    return total


class Process:
    """A server that writes to a log file, and that dies with the thread that started it."""

    def __init__(self, name: str, command: Sequence[str | Path], log: Path) -> None:
        self.name = name
        log.parent.mkdir(parents=True, exist_ok=True)
        self._log = log
        with log.open("ab") as output:
            self._log_start = output.tell()
            self._child = subprocess.Popen(
                ["setpriv", "--pdeathsig", "KILL", *command], cwd=log.parent,
                stdin=subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True)

    @property
    def pid(self) -> int:
        return self._child.pid

    def log(self) -> str:
        return self._log.read_bytes()[self._log_start:].decode(errors="replace")

    def exit_status(self) -> int | None:
        return self._child.poll()

    def check_running(self) -> None:
        if (status := self.exit_status()) is not None:
            raise Failure(f"{self.name} ended with status {status}. Its log:\n{self.log()[-8000:]}")

    def wait_for(self, probe: Callable[[], Value | None], what: str) -> Value:
        """Like wait_for, but fails as soon as this process ends."""
        def probe_while_running() -> Value | None:
            self.check_running()
            return probe()

        return wait_for(probe_while_running, what)

    def send(self, number: signal.Signals) -> None:
        self._child.send_signal(number)

    def kill(self) -> None:
        self._child.kill()
        self._child.wait()

    def stop(self) -> int:
        """Asks the process to end, kills it if it does not, and returns its exit status."""
        self.send(signal.SIGCONT)
        self.send(signal.SIGTERM)
        try:
            return self._child.wait(PATIENCE_SECONDS)
        finally:
            self.kill()

    def peak_memory_bytes(self) -> int:
        return self._status_figure("VmHWM") * 1024

    def memory_bytes(self) -> int:
        return self._status_figure("VmRSS") * 1024

    def threads(self) -> int:
        return self._status_figure("Threads")

    def open_files(self) -> int:
        self.check_running()
        return len(os.listdir(f"/proc/{self.pid}/fd"))

    def cpu_seconds(self) -> float:
        self.check_running()
        clock = ctypes.c_int()
        if error := ctypes.CDLL(None).clock_getcpuclockid(self.pid, ctypes.byref(clock)):
            raise OSError(error, os.strerror(error))
        return time.clock_gettime(clock.value)

    def _status_figure(self, name: str) -> int:
        self.check_running()
        lines = Path(f"/proc/{self.pid}/status").read_text().splitlines()
        return int(dict(line.split(":", 1) for line in lines)[name].split()[0])


def wait_until_idle(processes: Sequence[Process]) -> None:
    """Outlasts the checkpoints and compactions that follow a load."""
    def idle() -> bool:
        before = sum(process.cpu_seconds() for process in processes)
        time.sleep(IDLE_SECONDS)
        return sum(process.cpu_seconds() for process in processes) - before < IDLE_SECONDS / 10

    wait_for(idle, "the stores to be idle", 3600)
