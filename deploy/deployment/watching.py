"""The commands `status` and `logs`."""

import sys
import threading
from contextlib import suppress

from . import Failure, remote, say
from .certificates import RENEWAL_DAYS, days_left, host_file
from .facts import NodeFacts, StoreFacts, ask_master, inspect
from .layout import advice, planned_layout
from .plan import Node, Plan
from .state import State


def state_of(node: Node, facts: NodeFacts, store: StoreFacts | None) -> str:
    if not facts.release:
        return "not installed"
    if not facts.running:
        return "stopped"
    if not store:
        return "running"
    if node.address in store.problems:
        return f"down: {store.problems[node.address]}"
    return "up" if node.role == "master" or node.address in store.layout.slaves else "unused"


def print_table(rows: list[list[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
    sys.stdout.flush()


def warn_of_expiry(state: State, nodes: list[Node]) -> None:
    for host in dict.fromkeys(node.host for node in nodes):
        file = host_file(state.keys, host)
        if file.exists() and (days := days_left(file)) < RENEWAL_DAYS:
            say(f"{host}: its certificate has {max(0, days):.0f} days left; restart renews it")


def status(plan: Plan, state: State, nodes: list[Node]) -> bool:
    """Whether all of `nodes` run, and the master has those that hold data up to date."""
    outcomes = remote.attempt_each(dict.fromkeys([plan.master, *nodes]), inspect)
    failures: list[object] = list(outcomes.values())
    store = None
    master = outcomes[plan.master]
    if isinstance(master, NodeFacts) and master.running:
        try:
            store = ask_master(plan.master)
        except Failure as error:
            failures.append(error)

    rows = [["node", "release", "run by", "state"]]
    states = set()
    for node, facts in outcomes.items():
        if isinstance(facts, Failure):
            rows.append([str(node), "-", "-", "unreachable"])
            continue
        states.add(text := state_of(node, facts, store))
        rows.append([str(node), facts.release or "-", facts.supervisor,
                     text + (", needs a restart" if facts.running and facts.stale else "")])
    print_table(rows)
    if store:
        print(f"\n{store.triples:,} triples. Replicas: {store.layout.replicas}.", flush=True)
        if text := advice(planned_layout(plan), store.layout):
            say(text)
    warn_of_expiry(state, nodes)
    remote.raise_failures(failures)
    return states <= {"up", "unused"}


def show_log(node: Node, label: str, lines: int, follow: bool) -> None:
    with remote.start(node) as ssh:
        assert ssh.stdin and ssh.stdout and ssh.stderr
        # Its input stays open: a host that follows a log stops when that ends.
        with suppress(BrokenPipeError):
            ssh.stdin.write(remote.program(node, "follow_log" if follow else "show_log",
                                           [str(lines)]))
            ssh.stdin.flush()
        for line in ssh.stdout:
            sys.stdout.buffer.write(label.encode() + line)
            sys.stdout.buffer.flush()
        errors = ssh.stderr.read()
        with suppress(BrokenPipeError):
            ssh.stdin.close()
    if ssh.returncode != 0:
        raise remote.failure(node, ssh.returncode, errors)


def logs(nodes: list[Node], lines: int, follow: bool) -> bool:
    failed = threading.Event()

    def show(node: Node) -> None:
        try:
            show_log(node, f"{node}: " if len(nodes) > 1 else "", lines, follow)
        except Failure as error:
            say(str(error))
            failed.set()
        except BrokenPipeError:
            pass  # The reader has seen enough.

    threads = [threading.Thread(target=show, args=[node], daemon=True) for node in nodes]
    for thread in threads:
        thread.start()
        if not follow:
            thread.join()
    for thread in threads:
        thread.join()
    return not failed.is_set()
