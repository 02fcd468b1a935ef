"""Which slaves hold the data. Only `atoll repartition` changes their number, or the replicas."""

from collections.abc import Collection
from dataclasses import dataclass

from .plan import Plan


@dataclass(frozen=True)
class Layout:
    slaves: tuple[str, ...]
    replicas: int


def planned_layout(plan: Plan) -> Layout:
    return Layout(tuple(slave.address for slave in plan.slaves), plan.replicas)


def layout_to_configure(planned: Layout, current: Layout | None,
                        up: Collection[str] = ()) -> Layout:
    """The nearest to `planned` with which a master that has `current` still starts.

    A slave that stays keeps its place, and a new one takes the place of one that has gone.
    The only replica of a shard has not gone while it is `up`.
    """
    if not current:
        return planned
    strands_a_shard = current.replicas == 1 and not set(up) <= set(planned.slaves)
    if len(planned.slaves) != len(current.slaves) or strands_a_shard:
        return current
    arrivals = (address for address in planned.slaves if address not in current.slaves)
    return Layout(tuple(address if address in planned.slaves else next(arrivals)
                        for address in current.slaves), current.replicas)


def advice(planned: Layout, current: Layout) -> str:
    """What the operator must do for the master to use the planned layout. Empty if it does."""
    slaves = planned.slaves
    if (set(slaves), planned.replicas) == (set(current.slaves), current.replicas):
        return ""
    text = ("The data is not yet laid out as the hosts file says. With every node started, move "
            f"it, and then install again:\n  atoll repartition --slaves {','.join(slaves)} "
            f"--replicas {planned.replicas}")
    gone = [address for address in current.slaves if address not in slaves]
    if gone and len(slaves) == len(current.slaves):
        text += (f"\nIf {' or '.join(gone)} is lost and has replicas, or its directory has moved, "
                 "it is enough to restart the master.")
    return text
