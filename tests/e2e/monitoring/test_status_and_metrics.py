"""What a master says of its nodes, its data and its loads."""

import json
import signal
import time

import pytest
from harness.process import folder_bytes, wait_for
from support import EX, ROOT, TWO_STEPS, Client, chain, run
from web import N_TRIPLES, TURTLE, Endpoint

USAGE = {"disk_bytes", "disk_free_bytes", "memory_bytes", "memory_limit_bytes", "cpu_seconds",
         "cores", "uptime_seconds", "running_queries", "queries", "sent_rows", "sent_bytes",
         "shared_process"}


@pytest.fixture
def web(cluster):
    return Endpoint(cluster.master)


def samples(web):
    lines = web.get("/metrics").expect(200).text.splitlines()
    return {name: float(value) for name, value in
            (line.rsplit(" ", 1) for line in lines if not line.startswith("#"))}


def test_the_status_has_each_nodes_usage(cluster, client, web):
    client.load_text(chain(0, 1000))
    client.assert_holds_chain(1000)
    wait_for(lambda: all(slave["queries"] for slave in web.json("/api/status")["slaves"]),
             "the slaves to count the query")
    for status in web.json("/api/status"), client.status():
        assert set(status) == {"triples", "terms", "version", "cover", "imbalance", "release",
                               "replicas", "master", "slaves"}
        first, second = (slave["triples"] for slave in status["slaves"])
        assert status["imbalance"] == pytest.approx(abs(first - second) / 1000)
        for usage, node in zip([status["master"], *status["slaves"]], cluster.nodes):
            assert USAGE <= set(usage) and not usage["shared_process"]
            assert usage["memory_limit_bytes"] == 512 << 20
            assert 0 < usage["memory_bytes"] <= node.process.peak_memory_bytes() * 1.1
            assert 0 < usage["cpu_seconds"] <= node.process.cpu_seconds()
            assert usage["disk_bytes"] == pytest.approx(folder_bytes(node.folder), rel=0.5)
        assert all(slave["sent_bytes"] > 0 for slave in status["slaves"])
    assert "MiB" in client.run("status", "--usage").stdout
    heading = client.run("status").stdout.splitlines()[5]
    assert heading.split()[::2] == ["slave", "triples", "state"]


def test_the_nodes_of_serve_share_a_process(start_serve, tmp_path):
    status = Endpoint(start_serve(tmp_path / "store", "--slaves", "2")).json("/api/status")
    assert [node["shared_process"] for node in [status["master"], *status["slaves"]]] == [True] * 3


def test_the_status_does_not_wait_for_a_frozen_or_dead_slave(cluster, web):
    victim = cluster.slaves[0]
    victim.process.send(signal.SIGSTOP)
    start = time.monotonic()
    frozen = web.json("/api/status")["slaves"][0]
    assert time.monotonic() - start < 2  # The slave's link lasts for three seconds more.
    assert frozen["up"] and USAGE <= set(frozen)

    victim.process.kill()
    wait_for(lambda: not web.json("/api/status")["slaves"][0]["up"], "the slave to be missed")
    dead, alive = web.json("/api/status")["slaves"]
    assert set(dead) == {"address", "up", "triples", "covered", "problem"}
    assert USAGE <= set(alive)
    assert samples(web)[f'atoll_slave_up{{node="{dead["address"]}"}}'] == 0


def test_the_metrics_count_requests_and_pass_promtool(client, web):
    client.load_text(chain(0, 100))
    for _ in range(3):
        client.rows(TWO_STEPS)
    client.run("query", "SELECT", status=1)
    found = samples(web)
    assert found["atoll_triples"] == 100
    assert found['atoll_requests_total{kind="query",outcome="done"}'] == 3
    assert found['atoll_requests_total{kind="query",outcome="failed"}'] == 1
    assert found['atoll_request_rows_total{kind="query"}'] == 3 * 99
    assert found['atoll_request_rows_total{kind="load"}'] == 100
    assert found['atoll_running_requests{kind="query"}'] == 0
    buckets = [value for name, value in found.items()
               if name.startswith('atoll_request_duration_seconds_bucket{kind="query"')]
    assert buckets == sorted(buckets)
    assert buckets[-1] == found['atoll_request_duration_seconds_count{kind="query"}'] == 4

    promtool = run(ROOT / "tests" / "find-program", "prometheus", "/usr/bin/promtool",
                   timeout=600).stdout.strip()
    checked = run(promtool, "check", "metrics", stdin=web.get("/metrics").body)
    assert checked.stdout + checked.stderr == ""


def test_a_backup_comes_over_http_or_fails_with_a_status(cluster, client, web, tmp_path):
    client.load_text(chain(0, 2000), "--cover", "mincut")
    reply = web.send("GET", "/api/backup", headers={"Accept-Encoding": "gzip"}).expect(200)
    assert reply.headers["Content-Disposition"].startswith('attachment; filename="atoll-')
    (tmp_path / "backup").write_bytes(reply.body)
    restored = Client("--data", tmp_path / "restored")
    restored.run("restore", tmp_path / "backup")
    restored.assert_holds_chain(2000)
    assert restored.status()["cover"] == "mincut"

    cluster.slaves[0].process.kill()
    wait_for(lambda: cluster.master.health()[0] == 503, "the slave to be missed")
    refusal = web.get("/api/backup").expect(503, cluster.slaves[0].addresses["listen"])
    assert "Content-Disposition" not in refusal.headers


def test_prefixes_are_kept_with_their_load(cluster, client, web):
    assert web.json("/api/prefixes") == {}
    client.load_text(f"@prefix : <{EX}> . PREFIX a: <urn:old:> :s :p a:o .", "--format", "ttl")
    client.load_text('<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" '
                     'xmlns:a="urn:new:" xmlns:_x="urn:x" xmlns="urn:y"/>', "--format", "rdfxml")
    client.load_text("@prefix lost: <urn:lost:> . broken", "--format", "ttl", status=1)
    cluster.master.process.kill()
    cluster.master.start()
    assert web.json("/api/prefixes") == {
        "": EX, "a": "urn:new:", "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#"}
    cluster.master.wait_until_healthy()
    web.clear()
    assert web.json("/api/prefixes") == {}


def test_prefixes_are_bounded(endpoint):
    text = f"@prefix long: <urn:{'x' * 600}> ." + "".join(
        f"@prefix p{n}: <urn:{n}:> .\n" for n in range(300))
    endpoint.send("POST", "/store?default", text, TURTLE).expect(204)
    endpoint.send("POST", "/store?default", "@prefix p0: <urn:a> . @prefix q: <urn:q> .", TURTLE)
    assert endpoint.json("/api/prefixes") == {
        **{f"p{n}": f"urn:{n}:" for n in range(256)}, "p0": "urn:a"}


@pytest.mark.parametrize("cover, phases, cut", [
    ("hash", ["reading", "indexing", "committing"], 0.5),
    ("mincut", ["reading", "placing", "indexing", "committing"], 0)])
def test_a_load_reports_its_phases_and_a_sample_of_its_edges(client, cover, phases, cut):
    types = "".join(f"<{EX}n{n}> a <{EX}Thing> .\n" for n in range(50_000))
    result = client.load_text(chain(0, 150_000) + types, "--format", "ttl", "--cover", cover,
                              "--json")
    report = json.loads(result.stdout)
    assert [phase["name"] for phase in report["phases"]] == phases
    assert report["slave_triples"] == [slave["triples"] for slave in client.status()["slaves"]]
    assert report["added"] == 200_000 and report["imbalance"] < 0.05
    assert report["edges_cut"] == pytest.approx(cut, abs=0.02)
    assert "Phases: reading" in result.stderr and "of edges cut" in result.stderr


def test_an_upload_reports_on_request(endpoint):
    reply = endpoint.send("POST", "/store?default&report=true", f'<{EX}s> <{EX}p> "1" .', N_TRIPLES)
    report = json.loads(reply.expect(200).body)
    assert reply.counts == (1, 0) and reply.headers["Content-Type"] == "application/json"
    assert (report["statements"], report["imbalance"], report["edges_cut"]) == (1, 1, None)
