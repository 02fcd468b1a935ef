"""Puts a release and a node's files beside those in use, for `install` and `upgrade`."""

from dataclasses import dataclass

from . import Failure, remote
from .facts import NodeFacts, ask_master
from .layout import Layout, layout_to_configure, planned_layout
from .node_files import node_files
from .plan import Node, Plan
from .release import Release
from .state import State


@dataclass(frozen=True)
class Staged:
    protocol: str
    changed: bool
    stale: bool  # A running node needs a restart to use it.


def check_authority(facts: dict[Node, NodeFacts], state: State) -> None:
    digest = state.authority().digest
    if strangers := [str(node) for node in facts if facts[node].authority not in ("", digest)]:
        raise Failure(
            f"{', '.join(strangers)}: installed with other secrets than those in {state.folder}.\n"
            "Put the cluster's own folder there. If it is lost, run remove, which keeps the data, "
            "and then install.")


class Stager:
    def __init__(self, plan: Plan, state: State, facts: dict[Node, NodeFacts]) -> None:
        check_authority(facts, state)
        self._facts = facts
        self.live, up = self._live_layout(plan.master)
        master = facts[plan.master]
        current = self.live or master.layout or state.layout()
        self._layout = layout_to_configure(planned_layout(plan),
                                           current if master.has_data else None, up)
        state.save_layout(self._layout)
        self._files = {node: node_files(node, self._layout, state) for node in facts}

    def _live_layout(self, master: Node) -> tuple[Layout | None, set[str]]:
        """With those of its slaves that are up."""
        if not self._facts[master].running:
            return None, set()
        try:
            store = ask_master(master)
        except Failure:
            return None, set()  # The new files may mend that, as a renewed certificate does.
        return store.layout, set(store.layout.slaves) - set(store.problems)

    def stage(self, node: Node, release: Release | None) -> Staged:
        """With no `release`, the node keeps its own."""
        facts = self._facts[node]
        if release and release.name not in facts.releases:
            remote.run(node, "receive_release", release.name, release.digest, release.architecture,
                       release.depends, payload=release.program)
        files = [word for file in self._files[node].items() for word in file]
        answer = remote.run(node, "stage", release.name if release else facts.release,
                            "live" if self._layout == self.live else "new", *files)
        return Staged(answer["protocol"], "changed" in answer, "stale" in answer)
