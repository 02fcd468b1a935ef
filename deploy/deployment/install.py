"""The commands `install` and `remove`."""

import shlex
import sys
from collections.abc import Iterable
from pathlib import Path

from . import Failure, remote, say
from .facts import NodeFacts, inspect
from .layout import advice, planned_layout
from .plan import Node, Plan
from .release import Release, built_release
from .running import stop
from .staging import Stager
from .state import State


def release_for_new_nodes(state: State, package: Path | None,
                          facts: Iterable[NodeFacts]) -> Release:
    installed = {each.release for each in facts if each.release}
    if package:
        release = Release(package)
    else:
        release = Release(state.package) if state.package.exists() else built_release()
    if installed and release.name not in installed:
        raise Failure(f"the cluster has the release {' and '.join(sorted(installed))}, and the "
                      f"package has {release.name}. Use upgrade to change it, or name the "
                      "cluster's own with --package")
    return release


def warn_of_shared_hosts(plan: Plan) -> None:
    hosts = [slave.host for slave in plan.slaves]
    for first in range(len(hosts)):
        holders = (hosts * 2)[first:first + plan.replicas]
        if len(set(holders)) < len(holders):
            say(f"Warning: one shard has several replicas on one host ({', '.join(holders)}). "
                "List the slaves so that neighbours are on different hosts.")
            return


def install(plan: Plan, state: State, nodes: list[Node], package: Path | None) -> None:
    """Changes no node's release, and restarts none."""
    warn_of_shared_hosts(plan)
    facts = remote.on_each(dict.fromkeys([*nodes, plan.master]), inspect)
    stager = Stager(plan, state, facts)
    is_new = any(not facts[node].release for node in nodes)
    release = release_for_new_nodes(state, package, facts.values()) if is_new or package else None

    def install_node(node: Node) -> None:
        known = facts[node]
        staged = stager.stage(node, None if known.release else release)
        remote.run(node, "activate")
        outcome = ("installed" if not known.release
                   else "changed, and needs a restart" if known.running and staged.stale
                   else "changed" if staged.changed else "unchanged")
        say(f"{node}: {outcome}")

    outcomes = remote.attempt_each(nodes, install_node)
    if release and not all(isinstance(outcome, Failure) for outcome in outcomes.values()):
        release.save(state.package)
    state.write_client_files(plan.master.address)
    remote.raise_failures(outcomes.values())
    say(f"To use the cluster from a shell: . {shlex.quote(str(state.folder / 'admin.env'))}")
    if stager.live and (text := advice(planned_layout(plan), stager.live)):
        say(text)


def confirm_deletion(nodes: list[Node]) -> None:
    for node in nodes:
        say(f"{node}: {node.data}")
    say("Delete these directories, and the data in them? Type yes:")
    if sys.stdin.readline().strip().lower() != "yes":
        raise Failure("nothing was removed")


def remove(plan: Plan, state: State, nodes: list[Node], delete_data: bool, ask: bool) -> None:
    if delete_data and ask and sys.stdin.isatty():
        confirm_deletion(nodes)
    if plan.master in nodes:
        stop([plan.master])

    def remove_node(node: Node) -> None:
        kept = "kept" in remote.run(node, "remove", "delete" if delete_data else "keep")
        say(f"{node}: removed" + (f"; its data stays in {node.data}" if kept else ""))

    remote.on_each(nodes, remove_node)
    if nodes == plan.nodes:
        state.package.unlink(missing_ok=True)
