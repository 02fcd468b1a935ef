"""What a benchmark measured, and the verdict on its answers."""

import statistics
from dataclasses import dataclass, field

from .answers import Answer


@dataclass
class Timing:
    """One store's runs of one query."""

    seconds: float = 0.0  # The median.
    runs: int = 0
    answer: Answer | None = None
    error: str | None = None  # Why there is no answer.


@dataclass
class QueryResult:
    name: str
    expected: Answer | None
    atoll: Timing
    peer: Timing | None

    def fault(self) -> str | None:
        """Why this query fails the run. The peer's refusal of a query does not."""
        ours, theirs = self.atoll.answer, self.peer.answer if self.peer else None
        if not ours:
            return f"Atoll failed: {self.atoll.error}"
        for store, answer in (("Atoll", ours), ("Virtuoso", theirs)):
            if self.expected and answer and answer != self.expected:
                return f"{store} gave {answer}; answers.tsv has {self.expected}"
        if theirs and theirs != ours:
            return f"Atoll gave {ours}; Virtuoso gave {theirs}"
        return None

    def stores_agree(self) -> bool:
        return bool(self.peer and self.peer.answer and self.peer.answer == self.atoll.answer)

    def comparable(self) -> bool:
        """Whether its times count towards the mean."""
        return not self.fault() and (not self.peer or self.stores_agree())


@dataclass
class StoreResult:
    load_seconds: float
    disk_bytes: int
    # Peak resident bytes by process: when the load had ended, and when the queries had.
    peak_memory_after_load: dict[str, int]
    peak_memory: dict[str, int] = field(default_factory=dict)
    geometric_mean_seconds: float | None = None
    free_bytes: int = 0  # The part of disk_bytes that the store reports as unused.


@dataclass
class Results:
    data: str
    cover: str
    triples: int
    slave_triples: list[int]
    atoll: StoreResult
    peer: StoreResult | None
    queries: list[QueryResult]
    # False if answers.tsv has proved to be for other data.
    answers_apply: bool = True

    def conclude(self) -> None:
        """Decides what to check the answers against, and takes the means."""
        if any(query.stores_agree() and query.expected not in (None, query.atoll.answer)
               for query in self.queries):
            self.answers_apply = False
            for query in self.queries:
                query.expected = None
        counted = [query for query in self.queries if query.comparable()]
        self.atoll.geometric_mean_seconds = geometric_mean([query.atoll for query in counted])
        if self.peer:
            self.peer.geometric_mean_seconds = geometric_mean(
                [query.peer for query in counted if query.peer])


def geometric_mean(timings: list[Timing]) -> float | None:
    return statistics.geometric_mean(timing.seconds for timing in timings) if timings else None
