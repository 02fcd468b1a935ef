"""What a host says of its node, and what the master says of the cluster."""

import json
import time
from collections.abc import Iterable
from dataclasses import dataclass

from . import Failure, remote, say
from .layout import Layout
from .plan import Node


@dataclass(frozen=True)
class NodeFacts:
    release: str  # Empty if the node is not installed.
    releases: list[str]  # All that are on the host.
    protocol: str
    authority: str  # The digest of the certificate that it trusts.
    supervisor: str
    running: bool
    stale: bool  # Its files have changed since it started.
    has_data: bool
    layout: Layout | None  # In a master's configuration.


def inspect(node: Node) -> NodeFacts:
    facts = remote.run(node, "inspect")
    if "supervisor" not in facts:
        raise Failure(f"{node}: its login ran no command; does the account have a shell?")
    slaves = facts.get("slaves")
    return NodeFacts(
        facts.get("release", ""), facts.get("releases", "").split(), facts.get("protocol", ""),
        facts.get("authority", ""), facts["supervisor"], "running" in facts, "stale" in facts,
        "data" in facts,
        Layout(tuple(slaves.split(",")), int(facts["replicas"])) if slaves else None)


@dataclass(frozen=True)
class StoreFacts:
    triples: int
    layout: Layout
    problems: dict[str, str]  # By address, of the slaves that are down or behind.


def ask_master(master: Node) -> StoreFacts:
    """The question is put on the master's host, since ssh may be the only way there."""
    status = json.loads(remote.run(master, "store_status")["status"])
    slaves = status["slaves"]
    return StoreFacts(
        status["triples"],
        Layout(tuple(slave["address"] for slave in slaves), status.get("replicas", 1)),
        {slave["address"]: slave.get("problem", "") for slave in slaves if not slave["up"]})


def wait_until_up(master: Node, slaves: Iterable[Node], seconds: float) -> StoreFacts:
    """Waits until those of `slaves` that hold data are connected and up to date."""
    addresses = {slave.address for slave in slaves}
    began = reported = time.monotonic()
    while True:
        store = ask_master(master)
        problems = "\n".join(f"slave {address}: {problem}"
                             for address, problem in store.problems.items() if address in addresses)
        if not problems:
            return store
        now = time.monotonic()
        if now - began > seconds:
            raise Failure(f"{problems}\nGave up after {seconds:g} seconds; --wait sets how long.")
        if now - reported > 10:
            say(f"Waiting for {problems}")
            reported = now
        time.sleep(min(2.0, 0.1 + (now - began) / 10))
