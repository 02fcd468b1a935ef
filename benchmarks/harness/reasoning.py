"""Times LUBM's 14 queries with reasoning, beside a point query without it.

QUERIES holds q01.rq to q14.rq, the ontology univ-bench.owl, and answers.tsv for
one university. Each query takes turns with the yardstick, and its time is the
median of up to 2,000 runs (or 5 seconds) that follow one warm-up. Fifty would
all fall within one of the kernel's placements of the nodes on the cores.

On more universities, only the answers that concern the first are checked. The
exit status is 1 if an answer is wrong, or a selective query takes over 3 times
as long as the yardstick.
"""

import json
import statistics
from contextlib import closing
from dataclasses import asdict, dataclass
from pathlib import Path

from .answers import answer_of
from .cluster import Cluster
from .compare import time_load
from .endpoint import Endpoint
from .process import wait_until_idle
from .report import aligned, milliseconds
from .workload import (Query, Workload, add_json_option, add_layout_options, announce, make_parser,
                       run_program)

ONTOLOGY = "univ-bench.owl"
MOST_TRIPLES_OF_ONE_UNIVERSITY = 150_000
MAX_RATIO = 3.0
MAX_RUNS = 2_000
MAX_SECONDS = 5.0

# These start from a constant and give under a thousand rows.
SELECTIVE = {"q01", "q03", "q04", "q05", "q07", "q10", "q11", "q12", "q13"}
ABOUT_THE_FIRST_UNIVERSITY = SELECTIVE - {"q13"} | {"q08"}


@dataclass(frozen=True)
class Measure:
    name: str
    rows: int
    seconds: float
    yardstick_seconds: float
    fault: str

    def ratio(self) -> float:
        return self.seconds / self.yardstick_seconds

    def too_slow(self) -> bool:
        return self.name in SELECTIVE and self.ratio() > MAX_RATIO


def measure_query(address: str, query: Query, yardstick: str, checked: bool) -> Measure:
    announce(f"Running {query.name}")
    with closing(Endpoint(address, {"reasoning": "true"})) as reasoning, \
            closing(Endpoint(address)) as plain:
        answer = answer_of(reasoning.query(query.text).body)
        own: list[float] = []
        others: list[float] = []
        while len(own) < MAX_RUNS and sum(own) < MAX_SECONDS:
            own.append(reasoning.query(query.text).seconds)
            plain.query(yardstick)  # A long query has cooled the caches.
            others.append(plain.query(yardstick).seconds)
    wrong = checked and query.expected and answer != query.expected
    return Measure(query.name, answer.rows, statistics.median(own), statistics.median(others),
                   f"gave {answer}, not {query.expected}" if wrong else "")


def measure(workload: Workload, ontology: Path, yardstick: str, slaves: int,
            cover: str) -> list[Measure]:
    folder = workload.scratch / "atoll"
    with Cluster(workload.binary, folder, slaves, workload.node_options) as cluster:
        cluster.start()
        time_load("Atoll", lambda: cluster.load(workload.data, cover, workload.base))
        cluster.load(ontology, cover)
        one_university = cluster.status()["triples"] <= MOST_TRIPLES_OF_ONE_UNIVERSITY
        wait_until_idle(cluster.processes())
        return [measure_query(cluster.master.addresses["http"], query, yardstick,
                              one_university or query.name in ABOUT_THE_FIRST_UNIVERSITY)
                for query in workload.queries]


def as_text(measures: list[Measure]) -> str:
    table = [["query", "rows", "ms", "yardstick, ms", "ratio"]]
    table += [[one.name, f"{one.rows:,}", milliseconds(one.seconds),
               milliseconds(one.yardstick_seconds),
               f"{one.ratio():.2f}" if one.name in SELECTIVE else ""] for one in measures]
    notes = [f"{one.name} {one.fault}" for one in measures if one.fault]
    notes += [f"{one.name} took over {MAX_RATIO:g} times as long as the yardstick"
              for one in measures if one.too_slow()]
    return "\n".join([aligned(table), *notes])


def main() -> int:
    parser = make_parser(__doc__)
    parser.add_argument("--yardstick", metavar="FILE", type=Path, required=True,
                        help="the query to compare with, such as LUBM's point-star.rq")
    add_layout_options(parser)
    add_json_option(parser)
    options = parser.parse_args()

    def run(workload: Workload) -> bool:
        ontology = (options.queries / ONTOLOGY).resolve(strict=True)
        yardstick = options.yardstick.read_text("utf-8-sig")
        measures = measure(workload, ontology, yardstick, options.slaves, options.cover)
        print(as_text(measures))
        if options.json:
            options.json.write_text(json.dumps(list(map(asdict, measures)), indent=2) + "\n")
        return not any(one.fault or one.too_slow() for one in measures)

    return run_program(options, run)
