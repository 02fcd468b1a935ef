"""Whether what a node holds stays flat."""

from dataclasses import dataclass
from statistics import median

from ..process import Process

MEMORY = "memory, MB"
# A figure may rise by a tenth, or by this much if that is more.
SLACK = {MEMORY: 16, "open files": 8, "threads": 8}


def sample(process: Process) -> dict[str, float]:
    return {MEMORY: process.memory_bytes() / 1e6, "open files": process.open_files(),
            "threads": process.threads()}


@dataclass
class Trend:
    node: str
    measure: str
    samples: list[float]  # At even steps over the run.

    def quarters(self) -> list[float]:
        """The median of each, which a compaction or a large query does not move."""
        count = len(self.samples)
        return [median(self.samples[count * part // 4:count * (part + 1) // 4])
                for part in range(4)]

    def is_flat(self) -> bool:
        """The first quarter does not count, since caches fill then."""
        _, early, _, late = self.quarters()
        return late - early <= max(early / 10, SLACK[self.measure])
