"""Compares Atoll on one graph with Atoll on a larger one of the same shape.

Each file is streamed to `atoll load` on its standard input, as it is, so give
both in one compression. The two clusters then run at once, and take turns at each
query: the median of up to 50 runs that follow one warm-up.

The smaller graph's answers are checked against answers.tsv. The exit status is 1
if one is wrong or a query fails.
"""

import json
from contextlib import ExitStack, closing
from dataclasses import asdict, dataclass, field
from pathlib import Path

from . import Failure
from .cluster import Cluster
from .compare import peak_memory, time_in_turns, time_load
from .endpoint import Endpoint
from .process import folder_bytes, wait_until_idle
from .report import aligned, megabytes, milliseconds
from .results import Timing
from .workload import (Workload, add_json_option, add_layout_options, announce, make_parser,
                       run_program)


@dataclass
class Store:
    triples: int
    load_seconds: float
    disk_bytes: int
    peak_memory: dict[str, int] = field(default_factory=dict)
    queries: dict[str, Timing] = field(default_factory=dict)


def load(cluster: Cluster, data: Path, cover: str, base: str | None) -> Store:
    cluster.start()
    seconds = time_load(data.name, lambda: cluster.stream(data, cover, base))
    wait_until_idle(cluster.processes())
    return Store(cluster.status()["triples"], seconds,
                 sum(folder_bytes(node.folder) for node in cluster.nodes))


def measure(workload: Workload, larger: Path, slaves: int, cover: str) -> list[Store]:
    if not larger.is_file():
        raise Failure(f"{larger} is not a file")
    with ExitStack() as stack:
        clusters = [stack.enter_context(Cluster(workload.binary, workload.scratch / name, slaves,
                                                workload.node_options))
                    for name in ("smaller", "larger")]
        stores = [load(cluster, data, cover, workload.base)
                  for cluster, data in zip(clusters, (workload.data, larger))]
        endpoints = [stack.enter_context(closing(Endpoint(cluster.master.addresses["http"])))
                     for cluster in clusters]
        for query in workload.queries:
            announce(f"Running {query.name}")
            for store, timing in zip(stores, time_in_turns(endpoints, query.text)):
                store.queries[query.name] = timing
            answer = stores[0].queries[query.name].answer
            if query.expected and answer != query.expected:
                raise Failure(f"{query.name} gave {answer}, not {query.expected}")
        for store, cluster in zip(stores, clusters):
            store.peak_memory = peak_memory(cluster.processes())
    return stores


def as_text(stores: list[Store]) -> str:
    def ratio(figures: list[float]) -> str:
        return f"{figures[1] / figures[0]:.2f}" if figures[0] else ""

    whole = [["", "smaller", "larger", "ratio"]]
    for label, figures, show in [
        ("triples", [float(store.triples) for store in stores], "{:,.0f}"),
        ("load, s", [store.load_seconds for store in stores], "{:,.1f}"),
        ("triples a second", [store.triples / store.load_seconds for store in stores], "{:,.0f}"),
        ("bytes a triple", [store.disk_bytes / (store.triples or 1) for store in stores],
         "{:.1f}"),
    ]:
        whole.append([label, *map(show.format, figures), ratio(figures)])
    whole += [[f"peak MB, {name}", *(megabytes(store.peak_memory[name]) for store in stores)]
              for name in stores[0].peak_memory]

    each = [["query", "rows", "rows, larger", "ms", "ms, larger", "ratio"]]
    for name in stores[0].queries:
        timings = [store.queries[name] for store in stores]
        seconds = [timing.seconds for timing in timings]
        each.append([name, *(f"{timing.answer.rows:,}" for timing in timings if timing.answer),
                     *map(milliseconds, seconds), ratio(seconds)])
    return f"{aligned(whole)}\n\n{aligned(each)}"


def main() -> int:
    parser = make_parser(__doc__, "the smaller graph")
    parser.add_argument("--larger", metavar="FILE", type=Path, required=True,
                        help="the larger graph")
    add_layout_options(parser)
    add_json_option(parser)
    options = parser.parse_args()

    def run(workload: Workload) -> bool:
        stores = measure(workload, options.larger, options.slaves, options.cover)
        print(as_text(stores))
        if options.json:
            options.json.write_text(json.dumps(list(map(asdict, stores)), indent=2) + "\n")
        return True

    return run_program(options, run, unpack=False)
