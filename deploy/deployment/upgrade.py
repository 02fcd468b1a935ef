"""The commands `upgrade` and `restart`, which take one node at a time."""

from . import Failure, remote, say
from .facts import NodeFacts, ask_master, inspect, wait_until_up
from .plan import Node, Plan
from .release import Release
from .running import start, start_node, stop, stop_node
from .staging import Staged, Stager
from .state import State


class Rollout:
    """Brings nodes to a release, and to the settings of the hosts file."""

    def __init__(self, plan: Plan, state: State, nodes: list[Node], patience: float) -> None:
        self._plan = plan
        self._state = state
        self._nodes = nodes
        self._patience = patience
        self._facts: dict[Node, NodeFacts] = remote.on_each(
            dict.fromkeys([*nodes, plan.master]), inspect)
        if missing := [str(node) for node in nodes if not self._facts[node].release]:
            raise Failure(f"{', '.join(missing)}: not installed; run install first")

    def upgrade(self, release: Release, all_at_once: bool) -> None:
        staged = self._stage(release)
        pending = [node for node in self._nodes if staged[node].stale]
        if not all_at_once:
            self._check_protocols(staged)
        remote.on_each([node for node in self._nodes if node not in pending], activate)
        self._apply(pending, all_at_once)
        release.save(self._state.package)
        remote.on_each(self._nodes, lambda node: remote.run(node, "prune_releases"))
        say(f"{release.name} is on {len(self._nodes)} of {len(self._plan.nodes)} nodes.")

    def restart(self, all_at_once: bool) -> None:
        self._stage(None)
        self._apply(self._nodes, all_at_once)

    def _stage(self, release: Release | None) -> dict[Node, Staged]:
        stager = Stager(self._plan, self._state, self._facts)
        return remote.on_each(self._nodes, lambda node: stager.stage(node, release))

    def _check_protocols(self, staged: dict[Node, Staged]) -> None:
        new = staged[self._nodes[0]].protocol
        for node, facts in self._facts.items():
            if facts.running and facts.protocol != new:
                raise Failure(
                    f"{node} speaks protocol {facts.protocol} and the new release {new}, so they "
                    "cannot work together, and no node was changed.\nUpgrade every node with "
                    "--all-at-once, which stops the cluster meanwhile.")

    def _apply(self, nodes: list[Node], all_at_once: bool) -> None:
        running = [node for node in nodes if self._facts[node].running]
        for node in nodes:
            if node not in running:
                activate(node)
                say(f"{node}: ready, and left stopped")
        if running and all_at_once:
            stop(running)
            remote.on_each(running, activate)
            start(self._plan, running, self._patience)
        else:
            for node in running:
                self._replace(node)
        self._state.write_client_files(self._plan.master.address)

    def _replace(self, node: Node) -> None:
        master = self._plan.master
        awaited = []
        if self._facts[master].running:
            awaited = self._awaited_after(node)
        stop_node(node)
        activate(node)
        try:
            start_node(node)
        except Failure as error:
            say(str(error))
            remote.run(node, "revert")
            start_node(node)
            raise Failure(f"{node} did not start, and is back on its former release and settings. "
                          "The nodes after it were not changed.") from None
        if awaited:
            wait_until_up(master, awaited, self._patience)
            say(f"{node}: up to date")

    def _awaited_after(self, node: Node) -> list[Node]:
        """The slaves that must be up once `node` is back. Fails if it cannot be spared now."""
        if node.role == "master":
            try:
                down = ask_master(node).problems
            except Failure:
                return []  # A restart may be its cure.
            return [slave for slave in self._plan.slaves if slave.address not in down]
        store = ask_master(self._plan.master)
        if node.address not in store.layout.slaves:
            return []
        if node.address not in store.problems:
            for address, problem in store.problems.items():
                raise Failure(
                    f"slave {address}: {problem}\nStopping {node} too could leave a shard with no "
                    "replica. Bring that slave back first, or use --all-at-once.")
        if store.layout.replicas == 1:
            say(f"{node}: its shard has no other replica, so requests fail until it is back")
        return [node]


def activate(node: Node) -> None:
    remote.run(node, "activate")
