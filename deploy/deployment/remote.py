"""Runs the actions of host/*.sh for a node, over ssh.

The remote command never varies. The scripts, their variables and any payload go by standard
input, so no secret is on a command line, and the login shell reads nothing of the hosts file.
"""

import shlex
import subprocess
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from . import Failure
from .plan import Node

Value = TypeVar("Value")

SCRIPTS = Path(__file__).with_name("host")
SSH = ["ssh", "-T", "-o", "BatchMode=yes", "-o", "ConnectTimeout=15",
       "-o", "ServerAliveInterval=10"]
SSH_FAILED = 255
SHELL = ("sh -c 'if [ `id -u` -gt 0 ] && sudo -n bash -c : </dev/null >/dev/null 2>&1; "
         "then exec sudo -n bash -s; fi; exec bash -s'")
FACT_MARK = "atoll-fact "  # A login script may print lines too.
HOSTS_AT_ONCE = 16


def program(node: Node, action: str, arguments: Iterable[str]) -> bytes:
    variables = {"role": node.role, "name": node.name, "address": node.address,
                 "port": str(node.port), "prefix": str(node.prefix), "data": str(node.data)}
    lines = [f"{name}={shlex.quote(value)}" for name, value in variables.items()]
    lines += [script.read_text() for script in sorted(SCRIPTS.glob("*.sh"))]
    # Bash reads no further than the line that it runs, which leaves the payload to the action.
    lines.append(f"{shlex.join([action, *arguments])}; exit\n")
    return "\n".join(lines).encode()


def start(node: Node) -> "subprocess.Popen[bytes]":
    try:
        return subprocess.Popen([*SSH, *node.ssh, SHELL], stdin=subprocess.PIPE,
                                stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    except FileNotFoundError:
        raise Failure("ssh is not installed on this machine") from None


def failure(node: Node, status: int, errors: bytes) -> Failure:
    reason = "\n  ".join(errors.decode(errors="replace").strip().splitlines()[-20:])
    if status != SSH_FAILED:
        return Failure(f"{node}: {reason or f'its shell ended with status {status}'}")
    if "Host key verification failed" in reason or "Permission denied" in reason:
        reason += f"\n  This must work with no question: {shlex.join(['ssh', *node.ssh, 'true'])}"
    return Failure(f"{node}: ssh failed: {reason}")


def run(node: Node, action: str, *arguments: str, payload: bytes = b"") -> dict[str, str]:
    """Returns the facts that the action reports."""
    process = start(node)
    output, errors = process.communicate(program(node, action, arguments) + payload)
    if process.returncode != 0:
        raise failure(node, process.returncode, errors)
    facts = (line.partition(FACT_MARK)[2].partition(" ")
             for line in output.decode(errors="replace").split("\n"))
    return {name: value for name, _, value in facts if name}


def attempt_each(nodes: Iterable[Node],
                 work: Callable[[Node], Value]) -> dict[Node, Value | Failure]:
    """Works on many hosts at once, and on the nodes of one host in turn."""
    nodes = list(nodes)
    outcomes: dict[Node, Value | Failure] = {}

    def work_on(host: str) -> None:
        for node in nodes:
            if node.host == host:
                try:
                    outcomes[node] = work(node)
                except Failure as error:
                    outcomes[node] = error

    pool = ThreadPoolExecutor(HOSTS_AT_ONCE)
    try:
        list(pool.map(work_on, dict.fromkeys(node.host for node in nodes)))
    finally:
        pool.shutdown(cancel_futures=True)
    return {node: outcomes[node] for node in nodes}


def raise_failures(outcomes: Iterable[object]) -> None:
    if failures := [str(outcome) for outcome in outcomes if isinstance(outcome, Failure)]:
        raise Failure("\n".join(failures))


def on_each(nodes: Iterable[Node], work: Callable[[Node], Value]) -> dict[Node, Value]:
    """Tries every node, and then names each that failed."""
    outcomes = attempt_each(nodes, work)
    raise_failures(outcomes.values())
    return {node: value for node, value in outcomes.items() if not isinstance(value, Failure)}
