"""Runs each query once under each cover, with 1, 2 and 5 slaves.

Answers are checked against answers.tsv, or without one, against the first
layout's. The exit status is 1 if an answer is wrong, a query fails, or a slave
holds over 1.2 times the mean number of triples.
"""

import shutil
from contextlib import closing

from .answers import Answer, answer_of
from .cluster import COVERS, Cluster, imbalance
from .endpoint import Endpoint, QueryFailed
from .workload import Query, Workload, make_parser, positive_number, run_program

SLAVE_COUNTS = (1, 2, 5)
MAX_IMBALANCE = 1.2


def wrong_answers(cluster: Cluster, queries: list[Query], seen: dict[str, Answer]) -> list[str]:
    """Describes each fault. `seen` keeps the first answer of a query that expects none."""
    faults = []
    with closing(Endpoint(cluster.master.addresses["http"])) as endpoint:
        for query in queries:
            try:
                answer = answer_of(endpoint.query(query.text).body)
            except QueryFailed as error:
                faults.append(f"{query.name} failed: {error}")
                continue
            expected = query.expected or seen.setdefault(query.name, answer)
            if answer != expected:
                faults.append(f"{query.name} gave {answer}, not {expected}")
    return faults


def check_layout(workload: Workload, cover: str, slaves: int, seen: dict[str, Answer]) -> bool:
    folder = workload.scratch / "atoll"
    with Cluster(workload.binary, folder, slaves, workload.node_options) as cluster:
        cluster.start()
        cluster.load(workload.data, cover, workload.base)
        fullest = imbalance(cluster.status())
        faults = wrong_answers(cluster, workload.queries, seen)
        right = len(workload.queries) - len(faults)
        if fullest > MAX_IMBALANCE:
            faults.append(f"a slave holds over {MAX_IMBALANCE} times the mean")
        print(f"{cover:<12}  {slaves:>6}  {fullest:>12.3f}  {right} of {len(workload.queries)}",
              *faults, sep="\n  ", flush=True)
        for process in cluster.processes():
            process.check_running()
    shutil.rmtree(folder)
    return not faults


def main() -> int:
    parser = make_parser(__doc__)
    parser.add_argument("--slaves", metavar="N", type=positive_number, action="append",
                        help="try only this number of slaves (repeatable)")
    parser.add_argument("--cover", choices=COVERS, action="append",
                        help="try only this cover (repeatable)")
    options = parser.parse_args()

    def run(workload: Workload) -> bool:
        print("cover         slaves  fullest/mean  right answers", flush=True)
        seen: dict[str, Answer] = {}
        outcomes = [check_layout(workload, cover, slaves, seen)
                    for cover in options.cover or COVERS
                    for slaves in options.slaves or SLAVE_COUNTS]
        print(f"{outcomes.count(True)} passed, {outcomes.count(False)} failed")
        return all(outcomes)

    return run_program(options, run)
