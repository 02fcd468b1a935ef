"""What benchmarks/updates found, and its report."""

import statistics
from dataclasses import dataclass, field

from ..report import Row, aligned, milliseconds
from ..results import Timing


@dataclass(frozen=True)
class Load:
    name: str
    added: int
    seconds: float


@dataclass(frozen=True)
class Rate:
    name: str
    clients: int
    updates: int
    seconds: float


@dataclass(frozen=True)
class QueryTimes:
    name: str
    before: Timing
    after: Timing
    untouched: Timing  # On a copy of the store without the updates, in turns with `after`.


@dataclass
class Figures:
    title: str
    file_system: str
    syncs_a_second: float
    loads: list[Load] = field(default_factory=list)
    rates: list[Rate] = field(default_factory=list)
    queries: list[QueryTimes] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def as_text(self) -> str:
        disk = f"The disk ({self.file_system}) takes {self.syncs_a_second:,.0f} syncs a second."
        if self.file_system == "tmpfs":
            disk += " It is memory: set TMPDIR to a folder on a disk."
        tables = map(aligned, [self._load_table(), self._rate_table(), self._query_table()])
        verdict = ("\n".join(self.faults)
                   or "Every acknowledged update is in the store, and the answers agree.")
        return "\n\n".join([f"{self.title}\n{disk}", *tables, verdict])

    def _load_table(self) -> list[Row]:
        return [["load", "new triples", "seconds", "of the first"],
                *([load.name, f"{load.added:,}", f"{load.seconds:.2f}",
                   f"{load.seconds / self.loads[0].seconds:.1%}"] for load in self.loads)]

    def _rate_table(self) -> list[Row]:
        return [["updates", "clients", "count", "a second"],
                *([rate.name, str(rate.clients), f"{rate.updates:,}",
                   f"{rate.updates / rate.seconds:,.0f}"] for rate in self.rates)]

    def _query_table(self) -> list[Row]:
        rows = [["query", "rows before", "rows after", "before ms", "after ms", "copy ms",
                 "after/before", "after/copy"]]
        ratios = [(query.after.seconds / query.before.seconds,
                   query.after.seconds / query.untouched.seconds) for query in self.queries]
        for query, pair in zip(self.queries, ratios):
            timings = query.before, query.after, query.untouched
            rows.append([query.name,
                         *(f"{timing.answer.rows:,}" for timing in timings[:2] if timing.answer),
                         *(milliseconds(timing.seconds) for timing in timings),
                         *(f"{ratio:.2f}" for ratio in pair)])
        columns = list(zip(*ratios))
        means = [f"{statistics.geometric_mean(column):.2f}" for column in columns]
        worst = [f"{max(column):.2f}" for column in columns]
        return [*rows, ["geometric mean", *[""] * 5, *means], ["worst", *[""] * 5, *worst]]
