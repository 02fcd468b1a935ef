"""A benchmark's results, for people and for programs."""

import dataclasses
import json
from collections.abc import Callable

from .results import QueryResult, Results, StoreResult, Timing

Row = list[str]


def as_json(results: Results) -> str:
    document = dataclasses.asdict(results)
    for query, entry in zip(results.queries, document["queries"]):
        entry["fault"] = query.fault()
    return json.dumps(document, indent=2)


def as_text(results: Results) -> str:
    title = (f"{results.data}: {results.triples:,} triples, {results.cover} cover, "
             f"{len(results.slave_triples)} slave(s)")
    tables = [query_table(results), store_table(results), process_table(results)]
    return "\n\n".join([title, *map(aligned, tables), "\n".join(notes(results))])


def aligned(rows: list[Row]) -> str:
    """Puts the first column to the left and the others to the right. Rows may be short."""
    widths = [max(len(row[column]) for row in rows if column < len(row))
              for column in range(len(rows[0]))]
    lines = ("  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])])
             for row in rows)
    return "\n".join(line.rstrip() for line in lines)


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:,.2f}"


def megabytes(size: float) -> str:
    return f"{size / 1e6:,.0f}"


def time_cell(timing: Timing, otherwise: str) -> str:
    return milliseconds(timing.seconds) if timing.answer else otherwise


def side_by_side(ours: float, theirs: float | None, show: Callable[[float], str]) -> Row:
    return [show(ours), show(theirs), f"{theirs / ours:.2f}"] if theirs else [show(ours)]


def verdict(query: QueryResult) -> str:
    if query.fault():
        return "WRONG" if query.atoll.answer else "FAILED"
    if query.expected:
        return "right"
    return "same" if query.stores_agree() else "unchecked"


def query_table(results: Results) -> list[Row]:
    rows = [["query", "answer", "rows", "Atoll ms"]]
    for query in results.queries:
        count = f"{query.atoll.answer.rows:,}" if query.atoll.answer else ""
        row = [query.name, verdict(query), count, time_cell(query.atoll, "")]
        if query.peer:
            row.append(time_cell(query.peer, "refused"))
            if query.comparable():
                row.append(f"{query.peer.seconds / query.atoll.seconds:.2f}")
        rows.append(row)
    if results.peer:
        rows[0] += ["Virtuoso ms", "ratio"]
    if mean := results.atoll.geometric_mean_seconds:
        counted = sum(query.comparable() for query in results.queries)
        peer_mean = results.peer.geometric_mean_seconds if results.peer else None
        rows.append([f"geometric mean of {counted}", "", "",
                     *side_by_side(mean, peer_mean, milliseconds)])
    return rows


def store_table(results: Results) -> list[Row]:
    def row(label: str, measure: Callable[[StoreResult], float],
            show: Callable[[float], str]) -> Row:
        theirs = measure(results.peer) if results.peer else None
        return [label, *side_by_side(measure(results.atoll), theirs, show)]

    tenths = "{:,.1f}".format
    return [
        ["", "Atoll", "Virtuoso", "ratio"] if results.peer else ["", "Atoll"],
        row("load, s", lambda store: store.load_seconds, tenths),
        row("disk, MB", lambda store: store.disk_bytes, megabytes),
        row("bytes a triple", lambda store: store.disk_bytes / max(results.triples, 1), tenths),
        row("sum of memory peaks, MB", lambda store: sum(store.peak_memory.values()), megabytes),
    ]


def process_table(results: Results) -> list[Row]:
    rows = [["process", "peak MB after load", "after queries", "triples", "share"]]
    for store in filter(None, (results.atoll, results.peer)):
        for name, peak in store.peak_memory.items():
            rows.append([name, megabytes(store.peak_memory_after_load[name]), megabytes(peak)])
    # The slaves follow the header and the master.
    for row, triples in zip(rows[2:], results.slave_triples):
        row += [f"{triples:,}", f"{triples / max(results.triples, 1):.1%}"]
    return rows


def notes(results: Results) -> list[str]:
    lines = ["A ratio is Virtuoso's figure over Atoll's."] if results.peer else []
    if results.peer and results.peer.free_bytes:
        used = results.peer.disk_bytes - results.peer.free_bytes
        lines.append(f"Without the free pages in its file, Virtuoso takes {megabytes(used)} MB.")
    if not results.answers_apply:
        lines.append("answers.tsv is for other data: both stores agree against it. "
                     "They were checked against each other.")
    for query in results.queries:
        if query.peer and query.peer.error:
            lines.append(f"{query.name}: left out of the mean. Virtuoso: {query.peer.error}")
    faults = [query for query in results.queries if query.fault()]
    lines += [f"{query.name}: {query.fault()}" for query in faults]
    if not results.peer and any(query.atoll.answer for query in faults):
        lines.append("If answers.tsv is for other data, pass --no-answers.")
    lines.append(f"{len(faults)} of {len(results.queries)} queries failed or gave a wrong answer.")
    return lines
