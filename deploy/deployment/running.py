"""The commands `start` and `stop`."""

from . import Failure, remote, say
from .facts import inspect, wait_until_up
from .layout import advice, planned_layout
from .plan import Node, Plan, joined


def start_node(node: Node) -> None:
    """Returns when the node listens."""
    say(f"{node}: {'started' if 'started' in remote.run(node, 'start') else 'already running'}")


def stop_node(node: Node) -> None:
    say(f"{node}: {'stopped' if 'stopped' in remote.run(node, 'stop') else 'not running'}")


def start(plan: Plan, nodes: list[Node], patience: float) -> None:
    slaves = [node for node in nodes if node != plan.master]
    outcomes = remote.attempt_each(slaves, start_node)
    # Even if a slave has failed, since its replicas may stand in for it.
    outcomes |= remote.attempt_each({plan.master}.intersection(nodes), start_node)
    remote.raise_failures(outcomes.values())
    if plan.master not in nodes and not inspect(plan.master).running:
        return
    store = wait_until_up(plan.master, slaves, patience)
    say(f"Console: https://{joined(plan.master.host, plan.master.http_port)}/")
    if text := advice(planned_layout(plan), store.layout):
        say(text)


def stop(nodes: list[Node]) -> None:
    """The master goes first, since it needs the slaves to finish its requests."""
    outcomes: dict[Node, None | Failure] = {}
    for role in ("master", "slave"):
        outcomes |= remote.attempt_each([node for node in nodes if node.role == role], stop_node)
    remote.raise_failures(outcomes.values())
