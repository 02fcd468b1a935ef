"""strace on nodes that a test has started: to see their system calls, and to delay or fail some."""

import re
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest
from harness.process import Process, wait_for

SYNCS = ("fsync", "fdatasync")
WRITES = ("write", "writev", "pwrite64", "pwritev", "sendto", "sendmsg")
STALL = "delay_enter=3600s"

CALL = re.compile(r"(\d+) +(?:(\w+)\(\d+<([^>]*)>|<\.\.\. \w+ resumed>)(.*)")


@dataclass
class Call:
    """`began` and `ended` are lines of the trace.

    A thread stands still until strace has noted its call or its return. So if one call ended on an
    earlier line than another began, then it really did, whichever processes made them.
    """

    name: str
    file: Path
    text: str
    began: int
    ended: float = float("inf")

    def is_sync(self):
        return self.name in SYNCS and re.search(r"\) += 0\b", self.text) is not None

    def is_write(self):
        return self.name in WRITES

    def is_acknowledgement(self):
        return self.is_write() and '"HTTP/1.1 20' in self.text

    def is_in(self, node, suffix):
        return self.file.is_relative_to(node.folder) and self.file.suffix == suffix


def parse(trace):
    calls, latest = [], {}
    for number, line in enumerate(trace.splitlines()):
        if not (match := CALL.fullmatch(line)):
            continue
        thread, name, file, text = match.groups()
        if name:
            latest[thread] = Call(name, Path(file), "", number)
            calls.append(latest[thread])
        if call := latest.get(thread):
            call.text += text
            if not text.endswith("<unfinished ...>"):
                call.ended = number
    return calls


def trace_file(node):
    return node.folder.with_suffix(".trace")


@contextmanager
def traced(nodes, fault, faulty=SYNCS, files=()):
    """Gives a list, which holds the nodes' writes and syncs once the block is left.

    `fault`, in strace's notation, is injected into the `faulty` calls: on `files`, or on any.
    """
    output = trace_file(nodes[0])
    strace = Process("strace", [
        "strace", "--follow-forks", "--decode-fds=path", "--string-limit=1000000",
        f"--output={output}", f"--trace={','.join(SYNCS + WRITES)}",
        f"--inject={','.join(faulty)}:{fault}", *(f"--trace-path={file}" for file in files),
        *(f"--attach={node.process.pid}" for node in nodes)], output.with_suffix(".strace"))
    calls = []
    try:
        wait_for(lambda: strace.exit_status() is not None or all(
            f"Process {node.process.pid} attached" in strace.log() for node in nodes), "strace")
        if "Operation not permitted" in strace.log():
            pytest.skip("this user may not trace processes")
        strace.check_running()
        yield calls
    finally:
        # If asked to stop, strace may wait for ever on a node that is dying. The kernel lets go.
        if fault == STALL:
            strace.kill()
        strace.stop()
    calls += parse(output.read_text())


@contextmanager
def stalled_in_sync(node, begin_write):
    """Calls `begin_write`, and holds the node in its next sync until the block is left."""
    with traced([node], STALL):
        write = begin_write()
        wait_for(lambda: any(call.name in SYNCS for call in parse(trace_file(node).read_text())),
                 f"{node.process.name} to sync")
        yield write
