"""Plans and profiles, on a graph whose traffic is known."""

import json
import subprocess
from collections import Counter
from urllib.parse import urlencode

import pytest
from harness.cluster import Cluster
from harness.process import wait_for
from support import BINARY, ENDLESS, EX, NODE_OPTIONS, NUMBERS, Client, supervised
from web import PREFIX, Endpoint

# A ring of people, each with a name and an age. Every third has a nickname.
PEOPLE = 60
SLAVES = 3
RING = f"@prefix : <{EX}> .\n" + "".join(
    f':n{n} :next :n{(n + 1) % PEOPLE} ; :name "N{n}" ; :age {n % 6}'
    + (f' ; :nick "K{n}" .\n' if n % 3 == 0 else " .\n") for n in range(PEOPLE))

STAR = "SELECT * { ?a :name ?name ; :age ?age ; :nick ?nick }"
CHAIN = "SELECT * { ?a :next ?b . ?b :next ?c }"
LONG_CHAIN = "SELECT * { ?a :next ?b . ?b :next ?c . ?c :next ?d . ?d :next ?e }"


@pytest.fixture(scope="module")
def ring(tmp_path_factory):
    cluster = Cluster(BINARY, tmp_path_factory.mktemp("ring"), SLAVES, NODE_OPTIONS)
    with supervised(cluster.nodes):
        cluster.start()
        Client.of(cluster.master).load_text(RING, "--format", "ttl")
        yield cluster


@pytest.fixture
def web(ring):
    return Endpoint(ring.master)


def ask(web, query, accept="application/json", **parameters):
    parameters = {name.replace("_", "-"): value for name, value in parameters.items()}
    return web.get("/sparql?" + urlencode({"query": PREFIX + query, **parameters}), accept)


def profile_of(web, query, **parameters):
    return json.loads(ask(web, query, profile="true", **parameters).expect(200).body)


def named(profile, name):
    return [step for step in profile["operators"] if step["name"] == name]


def rows_by_node(step):
    return Counter({share["node"]: share["rows"] for share in step["nodes"] if share["rows"]})


def between_slaves(profile):
    return {(pair["from"], pair["to"]): pair["rows"] for pair in profile["traffic"]
            if SLAVES not in (pair["from"], pair["to"])}


@pytest.fixture(scope="module")
def owners(ring):
    """Each person's slave: the one that finds the person's name."""
    web = Endpoint(ring.master)
    found = []
    for n in range(PEOPLE):
        [scan] = named(profile_of(web, f"SELECT * {{ :n{n} :name ?name }}"), "Scan")
        [owner] = rows_by_node(scan)
        found.append(owner)
    assert set(found) == set(range(SLAVES))
    return found


def test_a_subject_star_sends_nothing_between_slaves(web, owners):
    profile = profile_of(web, STAR)
    assert between_slaves(profile) == {}
    assert profile["rows"] == PEOPLE // 3
    assert {pair["from"]: pair["rows"] for pair in profile["traffic"]} == Counter(owners[::3])


def test_a_chain_sends_a_row_for_each_edge_that_is_cut(web, owners):
    edges = zip(owners, owners[1:] + owners[:1])
    cut = Counter((here, there) for here, there in edges if here != there)
    profile = profile_of(web, CHAIN)
    assert between_slaves(profile) == cut
    for step in profile["operators"]:
        on_slaves = step["site"] == "every slave"
        assert rows_by_node(step) == (Counter(owners) if on_slaves else {SLAVES: PEOPLE})
    assert all(pair["batches"] > 0 and pair["bytes"] > 0 for pair in profile["traffic"])


def test_the_load_report_counts_those_edges(ring, owners):
    report = json.loads(Client.of(ring.master).load_text(RING, "--format", "ttl", "--json").stdout)
    cut = sum(here != there for here, there in zip(owners, owners[1:] + owners[:1]))
    assert report["edges_cut"] == pytest.approx(cut / PEOPLE, abs=1e-6)
    triples = Counter(owners * 3 + owners[::3])
    assert report["slave_triples"] == [triples[slave] for slave in range(SLAVES)]


@pytest.mark.parametrize("query, rows, operator, operator_rows", [
    (LONG_CHAIN, PEOPLE, "Result", PEOPLE),
    ("SELECT * { ?a :age ?age FILTER(?age * 2 = 4) }", 10, "Filter", 10),
    ("SELECT * { ?a :name ?name OPTIONAL { ?a :nick ?nick } }", PEOPLE, "Index left join", PEOPLE),
    ("SELECT ?age (COUNT(*) AS ?n) { ?a :age ?age } GROUP BY ?age", 6, "Group", 6),
    ("SELECT ?b { :n0 :next+ ?b }", PEOPLE, "Path", PEOPLE),
    ("CONSTRUCT { ?a :called ?nick } { ?a :nick ?nick }", PEOPLE // 3, "Construct", PEOPLE // 3),
    ("SELECT * { ?a :name ?name } ORDER BY ?name", PEOPLE, "Sort", PEOPLE),
    ("SELECT * { ?a :next ?a }", 0, "Scan", 0),
], ids=["chain", "filter", "optional", "aggregate", "path", "construct", "sort", "empty"])
def test_rows_are_exact_and_all_that_are_sent_are_received(web, query, rows, operator,
                                                           operator_rows):
    profile = profile_of(web, query)
    assert profile["ran"] and profile["rows"] == profile["operators"][-1]["rows"] == rows
    assert [step["rows"] for step in named(profile, operator)] == [operator_rows]
    assert all(pair["rows"] == pair["received_rows"] for pair in profile["traffic"])
    assert 0 <= profile["imbalance"] <= 1
    if rows:
        assert profile["planning_ms"] <= profile["first_result_ms"] <= profile["last_result_ms"]
    else:
        assert profile["first_result_ms"] is None


@pytest.mark.parametrize("query, rows", [(CHAIN + " LIMIT 5", 5), ("ASK { ?a :next ?b }", 1)],
                         ids=["limit", "ask"])
def test_a_query_that_stops_early_has_a_profile(web, query, rows):
    profile = profile_of(web, query)
    assert profile["rows"] == rows
    assert all(pair["received_rows"] <= pair["rows"] for pair in profile["traffic"])


def shape(plan, step):
    """The join tree, with "." for each pattern. A hash join's hashed side is on the right."""
    inputs = [shape(plan, plan["operators"][index]) for index in step["inputs"]]
    if step["name"] == "Scan":
        return "."
    if step["name"] == "Index join":
        inputs.append(".")
    return inputs[0] if len(inputs) == 1 else f"({' '.join(inputs)})"


@pytest.mark.parametrize("tree, expected", [
    ("left-linear", "(((. .) .) .)"), ("right-linear", "(. (. (. .)))"),
    ("bushy", "((. .) (. .))")])
def test_a_forced_tree_has_its_shape_and_the_same_answer(ring, web, tree, expected):
    client = Client.of(ring.master)
    plan = json.loads(client.run("query", "--explain", "--format", "json", "--join-tree", tree,
                                 PREFIX + LONG_CHAIN).stdout)
    assert shape(plan, plan["operators"][-1]) == expected
    profile = profile_of(web, LONG_CHAIN, join_tree=tree)
    assert shape(profile, profile["operators"][-1]) == expected
    assert all(pair["rows"] == pair["received_rows"] for pair in profile["traffic"])
    assert web.rows(LONG_CHAIN, {"join-tree": tree}) == web.rows(LONG_CHAIN)
    lines = client.run("query", "--join-tree", tree, PREFIX + LONG_CHAIN).stdout.splitlines()
    assert len(lines) == PEOPLE + 1


def test_grpc_carries_all_of_a_profile(ring, web):
    def without_times(value):
        if isinstance(value, list):
            return [without_times(item) for item in value]
        if not isinstance(value, dict):
            return value
        varying = ("_ms", "imbalance", "batches", "bytes")
        return {name: item is None if name.endswith(varying) else without_times(item)
                for name, item in value.items()}

    over_grpc = json.loads(Client.of(ring.master).run(
        "query", "--profile", "--format", "json", PREFIX + CHAIN).stdout)
    over_http = profile_of(web, CHAIN)
    assert int(over_http.pop("id")) == int(over_grpc.pop("id")) + 1
    assert without_times(over_grpc) == without_times(over_http)


def test_http_gives_text_unless_json_is_asked_for(web):
    text = ask(web, CHAIN, "*/*", explain="true").expect(200, "Exchange", "Planning:")
    assert text.headers["Content-Type"] == "text/plain; charset=utf-8"
    reply = ask(web, CHAIN, "application/sparql-results+json", explain="true").expect(200)
    plan = json.loads(reply.body)
    assert plan["id"] == reply.headers["Atoll-Query-Id"] and not plan["ran"]


def test_what_cannot_be_explained_is_refused(ring, web):
    web.update("INSERT DATA { :a :b :c }", {"explain": "true"}).expect(400, "need a query")
    ask(web, CHAIN, explain="true", profile="true").expect(400)
    ask(web, CHAIN, explain="perhaps").expect(400, "true or false")
    ask(web, CHAIN, join_tree="oak").expect(400, "left-linear")
    ask(web, "SELECT", profile="true").expect(400, "line 1, column")
    client = Client.of(ring.master)
    for options in (["--explain", "--profile"], ["--profile", "--format", "csv"],
                    ["--join-tree", "oak"]):
        assert client.run("query", *options, "ASK {}", status=2).stdout == ""
    assert web.rows("SELECT * { :a ?p ?o }") == []


def test_a_plan_cannot_steer_a_terminal(ring):
    query = 'SELECT * { ?s ?p ?o FILTER(CONTAINS(?o, "\\u001B[2J\\u009B")) }'
    text = Client.of(ring.master).run("query", "--explain", query).stdout
    assert "[2J" in text and text.replace("\n", "").isprintable()


def test_the_shell_explains_queries_and_then_runs_no_update(ring):
    script = f"""{PREFIX}
.explain
{CHAIN};
INSERT DATA {{ :a :b :c }};
.profile
.join-tree right-linear
{CHAIN};
.profile off
ASK {{ :a :b :c }};
"""
    result = Client.of(ring.master).run("shell", stdin=script, status=1)
    plan, profile, answer = result.stdout.split("Planning:")
    assert "Scan" in plan and "work ms" not in plan and "work ms" in profile
    assert answer.endswith("false\n") and ".explain off" in result.stderr


def test_a_file_can_be_profiled_with_no_server(tmp_path):
    (tmp_path / "ring.ttl").write_text(RING)
    client = Client("--from", tmp_path / "ring.ttl", "--slaves", "2")
    assert "slave 1 → slave 2" in client.run("query", "--profile", PREFIX + CHAIN).stdout


def test_a_plan_names_the_shards_slaves_however_they_are_listed(cluster, client):
    addresses = [slave.addresses["listen"] for slave in cluster.slaves]
    cluster.master.process.stop()
    cluster.master.options[-1] = ",".join(reversed(addresses))
    cluster.master.start()
    plan = json.loads(client.run("query", "--explain", "--format", "json", "ASK {}").stdout)
    assert [node["address"] for node in plan["nodes"]] == [*addresses, ""]


def test_a_profile_ends_with_its_timeout_or_a_lost_slave(cluster, client):
    client.load_text(NUMBERS, "--format", "ttl")
    assert "Scan" in client.run("query", "--explain", ENDLESS).stdout
    late = client.run("query", "--profile", "--timeout", "0.2", ENDLESS, status=1)
    assert "timeout" in late.stderr and late.stdout == ""

    victim = cluster.slaves[1]
    command = client.command("query", "--profile", ENDLESS)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as profiling:
        try:
            wait_for(lambda: client.activity()["running"], "the profile to start")
            victim.process.kill()
            assert victim.addresses["listen"] in profiling.communicate(timeout=10)[1]
        finally:
            profiling.kill()
    assert profiling.returncode == 1
