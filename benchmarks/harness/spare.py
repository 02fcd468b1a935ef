"""Trains the space optimiser on query templates, and times them with new constants.

Each query is a template. A prefixed name that is a word of --vary and a number,
such as ex:City3, may take any number that the store has. Even numbers are for
training, and odd ones are the unseen constants.

Two clusters hold the data. One has the optimiser off. The other is trained
afresh for each budget, and then for each kind of structure alone. The two take
turns at each query, once, and their answers are compared. A budget is a share
of a slave's base data.

The exit status is 1 if an answer differs, or a budget is exceeded.
"""

import json
import re
import statistics
import time
from contextlib import closing
from dataclasses import asdict, dataclass
from typing import Any
from urllib.parse import urlencode
from urllib.request import Request, urlopen

from . import Failure
from .answers import answer_of
from .cluster import Cluster
from .endpoint import Endpoint
from .process import wait_until_idle
from .report import aligned, megabytes, milliseconds
from .workload import (Query, Workload, add_json_option, add_layout_options, announce, make_parser,
                       positive_number, run_program)

BUDGETS = (1 / 4096, 1 / 1024, 1 / 256, 1 / 64, 1 / 16, 1 / 4, 1)
KINDS = ("copies", "neighbours", "joins", "results", "statistics")
MOST_NUMBERS = 2_000
TIMED_INSTANCES = 50


@dataclass(frozen=True)
class Template:
    name: str
    training: list[str]
    unseen: list[str]


@dataclass(frozen=True)
class Pair:
    """A figure with the optimiser off, and on."""

    plain: float
    optimised: float


@dataclass(frozen=True)
class Timing:
    name: str
    unseen_seconds: Pair  # Medians.
    seen_seconds: Pair
    bytes_between_slaves: Pair  # Sums, over the unseen.
    bytes_in_all: Pair


@dataclass(frozen=True)
class Trial:
    kinds: str
    share: float
    used_bytes: int
    structures: int
    timings: list[Timing]
    speed_up: float
    faults: list[str]


def call(cluster: Cluster, method: str, path: str, form: dict[str, str] | None = None) -> Any:
    request = Request(f"http://{cluster.master.addresses['http']}{path}", method=method,
                      data=urlencode(form).encode() if form else None,
                      headers={"Accept": "application/json"})
    with urlopen(request) as reply:
        return json.load(reply)


def make_template(query: Query, words: list[str], endpoint: Endpoint) -> Template:
    name = re.search(rf"(\w*:(?:{'|'.join(map(re.escape, words))}))\d+\b", query.text)
    if not name:
        raise Failure(f"{query.name} has no name that --vary lists")
    prologue = "\n".join(re.findall(r"(?i)PREFIX\s+\S*\s*<[^>]*>", query.text))
    rows = " ".join(f"({number} {name[1]}{number})" for number in range(MOST_NUMBERS))
    found = endpoint.query(f"{prologue} SELECT ?n {{ VALUES (?n ?x) {{ {rows} }} FILTER "
                           "(EXISTS { ?x ?p ?o } || EXISTS { ?s ?q ?x }) }").body.split()[1:]
    texts = {number: query.text[:name.end(1)] + str(number) + query.text[name.end():]
             for number in sorted(map(int, found))}
    training, unseen = ([texts[number] for number in texts if number % 2 == odd] for odd in (0, 1))
    if not training or not unseen:
        raise Failure(f"{query.name}: the store has too few of {name[1]}")
    return Template(query.name, training, unseen[:TIMED_INSTANCES])


def speed_up(pairs: list[Pair]) -> float:
    return statistics.geometric_mean(pair.plain / pair.optimised for pair in pairs)


class Bench:
    def __init__(self, clusters: list[Cluster], endpoints: list[Endpoint],
                 templates: list[Template], seconds: int) -> None:
        self._clusters = clusters
        self._endpoints = endpoints
        self._templates = templates
        self._seconds = seconds
        self._faults: list[str] = []
        slaves = call(clusters[1], "GET", "/api/status")["slaves"]
        self.base_bytes = int(statistics.mean(slave["disk_bytes"] for slave in slaves))

    def warm(self) -> None:
        for template in self._templates:
            self._time(template.name, template.training + template.unseen)

    def run(self, kinds: str, share: float) -> Trial:
        announce(f"Training for {kinds}, with {share:.3g} of the base data")
        self._faults = []
        for size in 0, int(self.base_bytes * share):
            call(self._clusters[1], "PUT", f"/api/spare-space?size={size}&for={kinds}")
        self._train()
        spare = self._spare()
        # The warm-up has shown both clusters these texts, and neither must have kept its plan.
        comment = f"\n# {kinds} {share}"
        timings = [Timing(each.name,
                          self._time(each.name, [text + comment for text in each.unseen]),
                          self._time(each.name, each.training[:TIMED_INSTANCES]),
                          *self._traffic(each.unseen)) for each in self._templates]
        return Trial(kinds, share, spare["used_bytes"], len(spare["structures"]), timings,
                     speed_up([each.unseen_seconds for each in timings]), self._faults)

    def _spare(self) -> Any:
        spare = call(self._clusters[1], "GET", "/api/status")["spare"]
        if spare["used_bytes"] > spare["budget_bytes"]:
            self._faults.append(f"{spare['used_bytes']:,} bytes of {spare['budget_bytes']:,}")
        return spare

    def _train(self) -> None:
        end = time.monotonic() + self._seconds
        turn = 0
        while time.monotonic() < end:
            for template in self._templates:
                self._endpoints[1].query(template.training[turn % len(template.training)])
            turn += 1
            if turn % 50 == 0:
                self._spare()
        self._clusters[1].master.process.wait_for(lambda: bool(self._spare()["settled"]),
                                                  "the optimiser to settle")

    def _time(self, name: str, texts: list[str]) -> Pair:
        replies = [[endpoint.query(text) for endpoint in self._endpoints] for text in texts]
        if any(answer_of(plain.body) != answer_of(other.body) for plain, other in replies):
            self._faults.append(f"{name} gave another answer")
        return Pair(*(statistics.median(pair[side].seconds for pair in replies) for side in (0, 1)))

    def _traffic(self, texts: list[str]) -> tuple[Pair, Pair]:
        between, in_all = [], []
        for cluster in self._clusters:
            profiles = [call(cluster, "POST", "/sparql", {"query": text, "profile": "true"})
                        for text in texts]
            flows = [flow for profile in profiles for flow in profile["traffic"]]
            master = len(cluster.slaves)
            between.append(sum(flow["bytes"] for flow in flows
                               if master not in (flow["from"], flow["to"])))
            in_all.append(sum(flow["bytes"] for flow in flows))
        return Pair(*between), Pair(*in_all)


def measure(workload: Workload, options: Any) -> tuple[int, list[Trial]]:
    plain, optimised = (Cluster(workload.binary, workload.scratch / name, options.slaves,
                                workload.node_options) for name in ("plain", "optimised"))
    with plain, optimised:
        for cluster in plain, optimised:
            announce("Loading")
            cluster.start()
            cluster.load(workload.data, options.cover, workload.base)
        with closing(Endpoint(plain.master.addresses["http"])) as first, \
                closing(Endpoint(optimised.master.addresses["http"])) as second:
            templates = [make_template(query, options.vary.split(","), first)
                         for query in workload.queries]
            wait_until_idle(plain.processes() + optimised.processes())
            bench = Bench([plain, optimised], [first, second], templates, options.seconds)
            bench.warm()
            trials = [bench.run("all", share) for share in BUDGETS]
            return bench.base_bytes, trials + [bench.run(kind, 1) for kind in KINDS]


def share_of(pairs: list[Pair]) -> str:
    plain = sum(pair.plain for pair in pairs)
    return f"{sum(pair.optimised for pair in pairs) / plain:.3f}" if plain else ""


def as_text(base_bytes: int, trials: list[Trial]) -> str:
    summary = [["for", "budget", "used, kB", "structures", "speed-up, unseen", "seen",
                "share of bytes between slaves", "of all bytes"]]
    summary += [[trial.kinds, f"{trial.share:.3g}", f"{trial.used_bytes / 1e3:,.0f}",
                 str(trial.structures), f"{trial.speed_up:.2f}",
                 f"{speed_up([each.seen_seconds for each in trial.timings]):.2f}",
                 share_of([each.bytes_between_slaves for each in trial.timings]),
                 share_of([each.bytes_in_all for each in trial.timings])] for trial in trials]
    detail = [["unseen, whole budget", "off, ms", "on, ms", "speed-up", "bytes, off", "on"]]
    detail += [[each.name, milliseconds(each.unseen_seconds.plain),
                milliseconds(each.unseen_seconds.optimised),
                f"{speed_up([each.unseen_seconds]):.2f}", f"{each.bytes_in_all.plain:,}",
                f"{each.bytes_in_all.optimised:,}"] for each in trials[len(BUDGETS) - 1].timings]
    notes = [f"A slave's base data takes {megabytes(base_bytes)} MB."]
    notes += [f"{trial.kinds}, {trial.share:.3g}: {fault}"
              for trial in trials for fault in trial.faults]
    return "\n\n".join([aligned(summary), aligned(detail), "\n".join(notes)])


def main() -> int:
    parser = make_parser(__doc__)
    parser.add_argument("--vary", metavar="WORDS", required=True,
                        help="such as City,Topic; a template's first such name varies")
    parser.add_argument("--seconds", metavar="N", type=positive_number, default=10,
                        help="of each training (default: 10)")
    add_layout_options(parser, slaves=4)
    add_json_option(parser)
    options = parser.parse_args()

    def run(workload: Workload) -> bool:
        base_bytes, trials = measure(workload, options)
        print(as_text(base_bytes, trials))
        if options.json:
            results = {"data": options.data.name, "base_bytes": base_bytes,
                       "trials": list(map(asdict, trials))}
            options.json.write_text(json.dumps(results, indent=2) + "\n")
        return not any(trial.faults for trial in trials)

    return run_program(options, run)
