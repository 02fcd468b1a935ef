"""`atoll compare-covers`: its figures, its reports, and what it leaves behind."""

import csv
import io
import os
import signal
import subprocess
from html.parser import HTMLParser

import pytest
from harness.process import wait_for
from support import BINARY, ENDLESS, EX, NUMBERS, atoll, chain

# Eight islands, each a chain under a path of its own, with a blank node on each link.
ISLANDS = "".join(f"<{EX}i{island}/n{n}> <{EX}next> <{EX}i{island}/n{n + 1}> ; <{EX}has> [] .\n"
                  for island in range(8) for n in range(200))
QUERIES = {
    "chain": "SELECT * { ?a :next ?b . ?b :next ?c }",
    "blanks": "SELECT ?x { ?a :has ?x }",
    "some": "SELECT * { ?a :next ?b } LIMIT 3",
    '=1+"<b>': "ASK { ?a :next ?b }",
}


@pytest.fixture
def folder(tmp_path):
    for name in "queries", "scratch":
        (tmp_path / name).mkdir()
    (tmp_path / "data.ttl").write_text(ISLANDS)
    for name, text in QUERIES.items():
        (tmp_path / "queries" / f"{name}.rq").write_text(f"PREFIX : <{EX}> {text}")
    yield tmp_path
    assert list((tmp_path / "scratch").iterdir()) == []
    assert list(tmp_path.glob("*.partial-*")) == []


def settings(folder):
    return {"cwd": folder, "env": {**os.environ, "TMPDIR": str(folder / "scratch")}}


def compare(folder, *options, **more):
    return atoll("compare-covers", "--memory", "512M", *options, **settings(folder), **more)


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), set(), set()
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attrs)

    def handle_data(self, data):
        self.texts.add(data)


def test_each_cover_and_count_is_measured_and_reported_in_three_forms(folder):
    # On so slow a network, traffic alone decides.
    result = compare(folder, "--queries", "queries", "--slaves", "1,4", "--network", "0.01",
                     "--csv", "out.csv", "--html", "out.html", "data.ttl")
    assert "3,200 triples from data.ttl, and 4 queries." in result.stdout
    assert "On 1 slave, use hash." in result.stdout and "should not" not in result.stdout

    rows = list(csv.DictReader(io.StringIO((folder / "out.csv").read_text())))
    assert len(rows) == 2 * 3 * len(QUERIES)
    assert {row["query"] for row in rows} == {"chain", "blanks", "some", "'=1+\"<b>"}
    assert {row["answers"] for row in rows if row["query"] != "some"} == {"same"}
    chains = {row["cover"]: row for row in rows if (row["query"], row["slaves"]) == ("chain", "4")}
    assert {row["rows"] for row in chains.values()} == {str(8 * 199)}
    assert int(chains["mincut"]["traffic_rows"]) < 100 < int(chains["hash"]["traffic_rows"])
    assert float(chains["mincut"]["edges_cut"]) < 0.1 < float(chains["hash"]["edges_cut"])
    [best] = [cover for cover, row in chains.items() if row["recommended"] == "true"]
    assert best != "hash" and f"On 4 slaves, use {best}." in result.stdout

    page = Page((folder / "out.html").read_text())
    assert "svg" in page.tags and not {"script", "b", "link", "img"} & page.tags
    assert not {"src", "href"} & page.attributes
    assert {'=1+"<b>', f"On 4 slaves, use {best}"} <= page.texts


def test_a_query_that_times_out_is_reported_as_such(folder):
    (folder / "numbers.ttl").write_text(NUMBERS)
    (folder / "endless.rq").write_text(ENDLESS)
    result = compare(folder, "--queries", "endless.rq", "--queries", "queries/chain.rq", "--covers",
                     "hash", "--timeout", "0.3", "--csv", "-", "numbers.ttl")
    assert [(row["query"], row["timed_out"], row["answers"])
            for row in csv.DictReader(io.StringIO(result.stdout))] == [
        ("endless", "true", "unknown"), ("chain", "false", "same")]


def test_a_folders_queries_are_found_in_any_letter_case(folder):
    (folder / "queries/chain.rq").rename(folder / "queries/chain.RQ")
    result = compare(folder, "--queries", "queries", "--covers", "hash", "data.ttl")
    assert "and 4 queries." in result.stdout


def test_bad_input_is_refused_and_named(folder):
    (folder / "broken.rq").write_text("SELECT")
    (folder / "broken.nt").write_text(chain(0, 1) + "oops")
    for options, status, cause in [
            (["--queries", "broken.rq", "broken.nt"], 1, "broken: line 1"),
            (["--queries", "queries", "--html", "out.html", "broken.nt"], 1, "broken.nt:2"),
            (["--queries", "scratch", "data.ttl"], 1, "no .rq"),
            (["--queries", "queries", "--csv", "missing/out.csv", "data.ttl"], 1, "out.csv"),
            (["--queries", "queries", "--csv", "./data.ttl", "data.ttl"], 1, "is an input"),
            (["--queries", "queries", "-"], 2, "pipe"),
            (["--queries", "queries", "--covers", "hash,random", "data.ttl"], 2, "random"),
            (["data.ttl"], 2, "--queries")]:
        assert cause in compare(folder, *options, status=status).stderr
    assert not (folder / "out.html").exists()


def test_ctrl_c_removes_the_scratch_store(folder):
    (folder / "numbers.ttl").write_text(NUMBERS)
    (folder / "endless.rq").write_text(ENDLESS)
    command = [BINARY, "compare-covers", "--queries", "endless.rq", "--html", "out.html",
               "numbers.ttl"]
    with subprocess.Popen(command, **settings(folder)) as comparing:
        try:
            wait_for(lambda: list(folder.glob("scratch/*/mincut/slave-3/shard")), "the stores")
            comparing.send_signal(signal.SIGINT)
            assert comparing.wait(8) == 1
        finally:
            comparing.kill()
    assert not (folder / "out.html").exists()
