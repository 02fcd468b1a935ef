"""The list of requests, cancelling, and the logs."""

import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timezone
from urllib.parse import urlencode

import pytest
from harness.process import wait_for
from support import ENDLESS, NUMBERS, ROOT, Client, atoll, chain, run
from web import N_TRIPLES, TURTLE, Endpoint

ENDLESS_UPDATE = f"INSERT {{ :total :is ?n }} WHERE {{ {ENDLESS.split('> ', 1)[1]} }}"


def query(web, text, **parameters):
    return web.get("/sparql?" + urlencode({"query": text, **parameters}))


def await_running(web):
    [entry] = wait_for(lambda: web.json("/api/activity")["running"], "a request to start")
    return entry


def recent(web):
    """A client has its answer a moment before its request ends."""
    wait_for(lambda: not web.json("/api/activity")["running"], "the requests to end")
    return web.json("/api/activity")["recent"]


@pytest.fixture
def numbers(endpoint):
    endpoint.send("POST", "/store?default", NUMBERS, TURTLE).expect(204)
    return endpoint


@pytest.fixture
def command_line(scratch_cluster):
    return Client.of(scratch_cluster.master)


def test_every_request_is_listed_under_the_id_that_its_client_is_given(endpoint, command_line):
    replies = [endpoint.send("POST", "/store?default", chain(0, 5), N_TRIPLES),
               endpoint.update("INSERT DATA { :a :b 1, 2 }"),
               query(endpoint, "SELECT * { ?s ?p ?o }"),
               query(endpoint, "ASK {}", explain="true"),
               query(endpoint, "SELECT ?p { ?s ?p ?o }", profile="true"),
               endpoint.get("/store"),
               query(endpoint, "SELECT")]
    entries = recent(endpoint)[len(replies) - 1::-1]
    assert [entry["id"] for entry in entries] == [r.headers["Atoll-Query-Id"] for r in replies]
    assert [(entry["kind"], entry["state"], entry["rows"]) for entry in entries] == [
        ("load", "done", 5), ("update", "done", 2), ("query", "done", 7), ("explain", "done", 0),
        ("profile", "done", 7), ("dump", "done", 7), ("query", "failed", 0)]
    assert ["error" in entry for entry in entries] == [False] * 6 + [True]
    assert entries[2]["text"] == "SELECT * { ?s ?p ?o }"
    age = datetime.now(timezone.utc) - datetime.fromisoformat(entries[2]["started"])
    assert 0 < entries[2]["seconds"] < age.total_seconds() < 60
    assert command_line.activity() == endpoint.json("/api/activity")


def test_the_list_is_bounded_in_length_and_in_text(endpoint):
    for _ in range(201):
        query(endpoint, "ASK {}").expect(200)
    query(endpoint, "ASK {} #" + "é" * 5000).expect(200)
    query(endpoint, "ASK { }", quiet="true").expect(200)
    entries = recent(endpoint)
    assert len(entries) == 200
    assert entries[0]["text"] == "ASK {} #" + "é" * 2044 + "…"


def test_a_users_text_stays_text_and_keeps_no_password(endpoint, command_line):
    endpoint.update("LOAD <http://ann:secret@127.0.0.1:1/data.ttl>").expect(403)
    query(endpoint, b"PREFIX : <urn:x>\nASK \x1b[2J \xff").expect(400)
    damaged, load = command_line.activity()["recent"][:2]
    assert damaged["text"].endswith("ASK \x1b[2J \ufffd")
    assert load["text"].endswith("<http://***@127.0.0.1:1/data.ttl>")
    table = command_line.run("activity").stdout
    assert "| ASK \\u001B[2J" in table and table.replace("\n", "").isprintable()


@pytest.mark.parametrize("kind", ["query", "profile", "update"])
def test_a_cancelled_client_is_told_why(numbers, kind):
    with ThreadPoolExecutor() as pool:
        asked = (pool.submit(numbers.update, ENDLESS_UPDATE, {"timeout": 30}) if kind == "update"
                 else pool.submit(query, numbers, ENDLESS, profile=kind == "profile", timeout=30))
        entry = await_running(numbers)
        assert (entry["kind"], entry["state"]) == (kind, "running")
        path = f"/api/activity/{entry['id']}"
        numbers.send("DELETE", path).expect(204)
        asked.result().expect(503, f"request {entry['id']} was cancelled by an operator")
    ended = recent(numbers)[0]
    assert (ended["id"], ended["state"]) == (entry["id"], "cancelled")
    numbers.send("DELETE", path).expect(404, "not running")
    numbers.send("DELETE", "/api/activity/first").expect(404)


def test_a_quiet_query_is_listed_only_while_it_runs_and_a_foreign_page_cannot_stop_it(numbers):
    with ThreadPoolExecutor() as pool:
        asked = pool.submit(query, numbers, ENDLESS, quiet="true", timeout=30)
        entry = await_running(numbers)
        path = f"/api/activity/{entry['id']}"
        numbers.send("DELETE", path, headers={"Sec-Fetch-Site": "cross-site"}).expect(403)
        numbers.get(path).expect(405)
        numbers.send("DELETE", path).expect(204)
        asked.result().expect(503)
    assert entry["id"] not in [ended["id"] for ended in recent(numbers)]


def test_the_command_line_cancels_a_query(numbers, command_line):
    command = command_line.command("query", ENDLESS)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as victim:
        try:
            request = await_running(numbers)["id"]
            first_row = command_line.run("activity").stdout.splitlines()[2]
            assert first_row.split()[:5] == [request, "|", "query", "|", "running"]
            command_line.run("cancel", request)
            assert "cancelled by an operator" in victim.communicate(timeout=10)[1]
        finally:
            victim.kill()
    assert victim.returncode == 1
    assert "not running" in command_line.run("cancel", request, status=1).stderr
    atoll("cancel", "first", status=2)


def test_a_cancelled_load_leaves_nothing(endpoint, command_line):
    with subprocess.Popen(command_line.command("load", "-"), stdin=subprocess.PIPE,
                          stderr=subprocess.PIPE, text=True) as load:
        try:
            load.stdin.write(chain(0, 60_000))
            load.stdin.flush()
            wait_for(lambda: await_running(endpoint)["rows"], "statements to be read")
            entry = await_running(endpoint)
            assert entry["text"] == "standard input"
            command_line.run("cancel", entry["id"])
            assert "cancelled by an operator" in load.communicate(timeout=30)[1]
        finally:
            load.kill()
    assert endpoint.count() == 0


GRPC_CLIENT = """
import sys
import grpc
from atoll.v1 import atoll_pb2 as api, atoll_pb2_grpc, monitor_pb2, monitor_pb2_grpc
channel = grpc.insecure_channel(sys.argv[1])
answer = atoll_pb2_grpc.AtollStub(channel).Query(api.QueryRequest(query="ASK {}"))
list(answer)
monitor = monitor_pb2_grpc.MonitorStub(channel)
latest = monitor.Activity(monitor_pb2.ActivityRequest()).recent[0]
print(dict(answer.initial_metadata())["atoll-query-id"] == str(latest.id), latest.text)
profile = monitor.Profile(api.QueryRequest(query="SELECT * {}", join_tree=api.JOIN_TREE_BUSHY))
print(profile.id - latest.id, profile.rows, profile.operators[-1].name)
"""


def test_a_generated_grpc_client_learns_its_id(scratch_cluster, tmp_path):
    run("protoc", "-Iprotos", f"--python_out={tmp_path}", f"--grpc_out={tmp_path}",
        f"--plugin=protoc-gen-grpc={shutil.which('grpc_python_plugin')}",
        "protos/atoll/v1/atoll.proto", "protos/atoll/v1/monitor.proto", cwd=ROOT)
    result = run(sys.executable, "-c", GRPC_CLIENT, scratch_cluster.master.addresses["grpc"],
                 env={**os.environ, "PYTHONPATH": str(tmp_path)})
    assert result.stdout == "True ASK {}\n1 1 Result\n"


def test_the_log_has_a_line_for_a_failure_and_none_for_a_success(start_serve, tmp_path):
    server = start_serve(tmp_path / "store", "--slow-query", "0")
    web = Endpoint(server)
    query(web, "ASK { <urn:fine> ?p ?o }").expect(200)
    reply = query(web, 'ASK "\n2030-01-01 error forged\x1b').expect(400)
    log = server.process.log()
    [line] = [line for line in log.splitlines() if "query_id" in line]
    assert f'warning request failed query_id="{reply.headers["Atoll-Query-Id"]}"' in line
    assert line.endswith(r'text="ASK \"\n2030-01-01 error forged\u001B"')


def test_a_verbose_json_log_has_every_request(start_serve, tmp_path):
    server = start_serve(tmp_path / "store", "--log-format", "json", "--log-level", "debug",
                         "--slow-query", "0")
    text = 'ASK {} # "\\ \u202e é'
    reply = query(Endpoint(server), text).expect(200)
    wait_for(lambda: "query_id" in server.process.log(), "the request's line")
    lines = [json.loads(line) for line in server.process.log().splitlines()]
    [line] = [line for line in lines if "query_id" in line]
    assert line.pop("time").endswith("Z") and line.pop("seconds") > 0
    assert line == {"level": "debug", "message": "request done", "kind": "query", "rows": 1,
                    "query_id": reply.headers["Atoll-Query-Id"], "state": "done", "text": text}


@pytest.mark.parametrize("own_file", [False, True])
def test_a_slow_query_is_logged(start_serve, tmp_path, own_file):
    file = tmp_path / "slow.log"
    server = start_serve(tmp_path / "store", "--slow-query", "0.2",
                         *(["--slow-query-log", str(file)] if own_file else []))
    Client.of(server).load_text(NUMBERS, "--format", "ttl")
    file.unlink(missing_ok=True)  # As when it is rotated.
    reply = query(Endpoint(server), ENDLESS, timeout=0.3).expect(504)
    line = f'slow request query_id="{reply.headers["Atoll-Query-Id"]}"'
    assert line in (file.read_text() if own_file else server.process.log())
    assert (line in server.process.log()) != own_file
    assert 'atoll_slow_requests_total{kind="query"} 1' in Endpoint(server).get("/metrics").text


def test_a_slow_query_log_that_cannot_be_written_stops_the_server_at_once(tmp_path):
    result = atoll("serve", "--data", tmp_path / "store", "--http", "127.0.0.1:0", "--grpc",
                   "127.0.0.1:0", "--slow-query-log", tmp_path / "missing" / "slow.log", status=1)
    assert "slow-query log" in result.stderr
