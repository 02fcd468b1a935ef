"""The generated universities, their queries, and the benchmarks that are tried on them."""

import json
from contextlib import closing

import pytest
import rdflib
from harness.answers import answer_of
from harness.endpoint import Endpoint
from harness.workload import read_queries
from support import BINARY, ROOT, run

BENCHMARKS = ROOT / "benchmarks"
QUERIES = BENCHMARKS / "university" / "queries"


@pytest.fixture(autouse=True)
def use_the_built_programs(monkeypatch):
    monkeypatch.setenv("ATOLL_BINARY", str(BINARY))


def generate(*arguments):
    return run(BENCHMARKS / "generate", *arguments).stdout


@pytest.fixture
def campus(tmp_path):
    (tmp_path / "campus.nt").write_text(generate("10K"))
    return tmp_path / "campus.nt"


def test_a_graph_has_no_repeats_and_is_the_start_of_a_larger_one():
    smaller, larger = generate("50000"), generate("200K")
    assert larger.startswith(smaller) and smaller != generate("50000", "1")
    lines = larger.splitlines()
    assert 200_000 <= len(lines) == len(set(lines)) < 220_000


@pytest.mark.parametrize("arguments", [[], ["ten"], ["1.5M"], ["-1"], ["1", "2", "3"]])
def test_the_generator_refuses_wrong_arguments(arguments):
    assert "Usage" in run(BENCHMARKS / "generate", *arguments, status=2).stderr


def test_every_query_finds_rows_and_agrees_with_rdflib(campus, cluster):
    graph = rdflib.Graph().parse(campus)
    cluster.load(campus, "hash")
    with closing(Endpoint(cluster.master.addresses["http"])) as endpoint:
        for query in read_queries(QUERIES):
            expected = answer_of(graph.query(query.text).serialize(format="csv"))
            assert expected.rows > 0, query.name
            assert answer_of(endpoint.query(query.text).body) == expected, query.name


def test_clients_are_timed_alone_and_beside_a_heavy_query(campus, tmp_path):
    run(BENCHMARKS / "clients", campus, QUERIES, "--only", "point-*", "--heavy", "count-classmates",
        "--seconds", "1", "--no-peer", "--json", tmp_path / "out.json")
    alone, beside = json.loads((tmp_path / "out.json").read_text())
    assert (alone["beside"], beside["beside"]) == (None, "count-classmates")
    assert beside["heavy_runs"] > 0
    for each in (alone, beside):
        assert each["rate"] > 0 == each["failed"] and each["median"] <= each["slowest_percent"]


def test_scaling_counts_each_nodes_work_and_is_plotted(campus, tmp_path):
    results, picture = tmp_path / "out.json", tmp_path / "out.svg"
    run(BENCHMARKS / "scaling", campus, QUERIES, "--only", "scan-students", "--slaves", "1",
        "--slaves", "3", "--json", results)
    works = json.loads(results.read_text())
    assert [len(work["cpu_seconds"]) for work in works] == [2, 4]
    for work in works:
        master, *slaves = work["sent_bytes"]
        assert master > sum(slaves) and min(slaves) > 0  # Text is longer than packed IDs.
    run(BENCHMARKS / "plot", picture, results)
    assert "scan-students" in picture.read_text()
    assert "is not from" in run(BENCHMARKS / "plot", picture, campus, status=1).stderr


def test_growth_compares_two_graphs(campus, tmp_path):
    (tmp_path / "larger.nt").write_text(generate("40K"))
    run(BENCHMARKS / "growth", campus, QUERIES, "--larger", tmp_path / "larger.nt", "--only",
        "scan-students", "--only", "point-star", "--json", tmp_path / "out.json")
    smaller, larger = json.loads((tmp_path / "out.json").read_text())
    assert smaller["triples"] < 40_000 <= larger["triples"]
    answers = [{name: timing["answer"] for name, timing in store["queries"].items()}
               for store in (smaller, larger)]
    assert answers[0]["point-star"] == answers[1]["point-star"]
    assert answers[0]["scan-students"]["rows"] < answers[1]["scan-students"]["rows"]
