"""Admission, the limits on requests and connections, and the drain after SIGTERM."""

import json
import signal
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from calls import SecureEndpoint, field, open_channel, outcome, start_call
from harness.process import PATIENCE_SECONDS, wait_for
from keys import Certificate
from support import Client, atoll, chain
from web import N_TRIPLES, Endpoint

HELD = "ASK { SERVICE <urn:gate> { ?s ?p ?o } }"
QUERY_RPC = "/atoll.v1.Atoll/Query"


class Gate(ThreadingHTTPServer):
    """A SPARQL endpoint that keeps each HELD query running until it is opened."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            self.server.arrivals.release()
            self.server.opened.wait(PATIENCE_SECONDS)
            body = json.dumps({"head": {"vars": []}, "results": {"bindings": [{}]}}).encode()
            self.send_response(200)
            self.send_header("Content-Type", "application/sparql-results+json")
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        do_GET = do_POST

    def __init__(self):
        super().__init__(("127.0.0.1", 0), self.Handler)
        self.arrivals = threading.Semaphore(0)
        self.opened = threading.Event()
        self.options = ["--allow-service", f"urn:gate=http://127.0.0.1:{self.server_port}/"]

    def await_query(self):
        assert self.arrivals.acquire(timeout=PATIENCE_SECONDS)


@pytest.fixture
def pool():
    with ThreadPoolExecutor(8) as made:
        yield made


@pytest.fixture
def gate(pool):
    with Gate() as made:
        pool.submit(made.serve_forever, 0.05)
        yield made
        made.opened.set()
        made.shutdown()


def ask(web, text="ASK {}", parameters=""):
    return web.send("POST", f"/sparql?{parameters}", text, "application/sparql-query")


def await_metric(web, name, value):
    wait_for(lambda: f"\natoll_{name} {value}\n" in web.get("/metrics").text, f"{name} {value}")


def connect(server, port):
    return socket.create_connection(server.addresses[port].split(":"), PATIENCE_SECONDS)


def test_queries_wait_their_turn_and_past_the_queue_are_refused(serve, gate, pool):
    server = serve(*gate.options, "--max-queries", "1", "--max-queued", "2")
    web, client = Endpoint(server), Client.of(server)
    running = pool.submit(ask, web, HELD)
    gate.await_query()
    over_http, over_grpc = pool.submit(ask, web), pool.submit(client.run, "query", "ASK {}")
    await_metric(web, "admission_queued_queries", 2)

    assert ask(web).expect(503, "busy").headers["Retry-After"] == "1"
    web.get("/store").expect(503, "busy")
    with open_channel(server) as channel:
        call = start_call(channel, QUERY_RPC, field(1, "ASK {}"))
        assert outcome(call) == "UNAVAILABLE"
        assert ("grpc-retry-pushback-ms", "1000") in call.trailing_metadata()
    await_metric(web, "admission_refusals_total", 3)
    web.update("INSERT DATA { :a :p :b }").expect(204)
    web.get("/health").expect(200)

    gate.opened.set()
    running.result().expect(200, "true")
    over_http.result().expect(200, "true")
    assert "true" in over_grpc.result().stdout
    await_metric(web, "admission_running_queries", 0)


def test_a_place_in_the_queue_ends_with_a_timeout_or_with_its_client(serve, gate, pool):
    web = Endpoint(serve(*gate.options, "--max-queries", "1"))
    pool.submit(ask, web, HELD)
    gate.await_query()
    ask(web, parameters="timeout=0.1").expect(504, "waited for its turn")
    with web.connect() as connection:
        connection.request("GET", "/sparql?query=ASK%7B%7D")
        await_metric(web, "admission_queued_queries", 1)
    await_metric(web, "admission_queued_queries", 0)
    await_metric(web, "admission_refusals_total", 0)


def test_a_query_waits_no_longer_than_the_queue_timeout(serve, gate, pool):
    web = Endpoint(serve(*gate.options, "--max-queries", "1", "--queue-timeout", "0.1"))
    pool.submit(ask, web, HELD)
    gate.await_query()
    assert ask(web).expect(503, "no turn within 100ms").headers["Retry-After"] == "1"


def test_a_grpc_client_that_stops_reading_loses_its_turn_to_one_that_waits(serve):
    server = serve("--max-queries", "1", "--idle-timeout", "1")
    Client.of(server).load_text(chain(0, 1000))
    with open_channel(server) as channel:
        stalled = start_call(channel, QUERY_RPC, field(1, "SELECT * { ?a ?b ?c . ?d ?e ?f }"))
        next(stalled)
        ask(Endpoint(server)).expect(200)
        assert outcome(stalled) == "CANCELLED"
    assert "ended a query whose client stalled" in server.process.log()


def test_a_long_request_is_refused_but_a_long_load_is_not(serve):
    server = serve("--max-request-size", "2K")
    web, client = Endpoint(server), Client.of(server)
    text = "ASK {} #" + "x" * 3000
    ask(web, text).expect(413, "2048 bytes")
    assert "longer than 2048 bytes" in client.run("query", text, status=1).stderr
    ask(web, text[:2000]).expect(200)
    web.send("POST", "/store?default", chain(0, 100), N_TRIPLES).expect(204)
    client.load_text(chain(100, 30_000))
    assert client.count() == 30_000


@pytest.mark.parametrize("secure", [False, True])
def test_http_connections_past_the_limit_get_503(secure, serve, authority, tmp_path):
    tls = Certificate(tmp_path / "own", authority).server_options() if secure else []
    server = serve("--max-connections", "1", *tls)
    web = SecureEndpoint(server, authority) if secure else Endpoint(server)
    with web.connect() as first:
        first.request("GET", "/metrics")
        assert b'atoll_connections{port="http"} 1\n' in first.getresponse().read()
        assert web.get("/health").expect(503, "limit of 1").headers["Retry-After"] == "1"
    wait_for(lambda: web.get("/health").status == 200, "the place to be free")


def test_grpc_connections_past_the_limit_are_closed(serve):
    server = serve("--max-connections", "4")
    web, client = Endpoint(server), Client.of(server)
    crowd = [connect(server, "grpc") for _ in range(4)]
    await_metric(web, 'connections{port="grpc"}', 4)
    assert "--max-connections" in client.run("status", status=1).stderr
    for connection in crowd:
        connection.close()
    await_metric(web, 'connections{port="grpc"}', 0)
    client.run("status")
    assert 'connections_refused_total{port="grpc"} 0' not in web.get("/metrics").text


@pytest.mark.parametrize("secure", [False, True])
def test_silent_connections_are_closed(secure, serve, authority, tmp_path):
    tls = Certificate(tmp_path / "own", authority).server_options() if secure else []
    server = serve("--idle-timeout", "1", *tls)
    for connection in [connect(server, "http"), connect(server, "grpc")]:
        with connection:
            while connection.recv(4096):  # It raises if the server keeps the connection.
                pass


def test_a_grpc_connection_is_closed_between_calls_but_not_during_one(serve, gate):
    server = serve("--idle-timeout", "1", *gate.options)
    web = Endpoint(server)
    with open_channel(server) as busy, open_channel(server) as idle:
        held = start_call(busy, QUERY_RPC, field(1, HELD))
        gate.await_query()
        assert outcome(start_call(idle, QUERY_RPC, field(1, "ASK {}"))) == "OK"
        await_metric(web, 'connections{port="grpc"}', 1)
        gate.opened.set()
        assert outcome(held) == "OK"


@pytest.mark.parametrize("option, value", [
    ("--max-queries", "0"), ("--max-queued", "-1"), ("--max-connections", "many"),
    ("--max-request-size", "1G"), ("--idle-timeout", "0"), ("--drain-timeout", "9" * 30)])
def test_a_limit_out_of_range_is_wrong_usage(option, value, tmp_path):
    assert f"{option}: " in atoll("serve", "--data", tmp_path, f"{option}={value}", status=2).stderr


def test_sigterm_lets_requests_finish_and_refuses_new_ones(serve, gate, pool):
    server = serve(*gate.options, "--max-queries", "2")
    web, client = Endpoint(server), Client.of(server)
    over_http, over_grpc = pool.submit(ask, web, HELD), pool.submit(client.run, "query", HELD)
    gate.await_query()
    gate.await_query()
    queued = pool.submit(ask, web)
    await_metric(web, "admission_queued_queries", 1)
    write = pool.submit(web.update, "INSERT { :a :p :b } WHERE { SERVICE <urn:gate> { ?s ?p ?o } }")
    gate.await_query()

    server.process.send(signal.SIGTERM)
    wait_for(lambda: server.health() == (503, "the server is stopping\n"), "the drain")
    assert ask(web).expect(503, "stopping").headers["Retry-After"] == "1"
    assert "stopping" in client.run("status", status=1).stderr
    gate.opened.set()
    over_http.result().expect(200, "true")
    queued.result().expect(200, "true")
    write.result().expect(204)
    assert "true" in over_grpc.result().stdout
    assert server.process.stop() == 0
    server.start()
    assert Endpoint(server).count() == 1


@pytest.mark.parametrize("number, timeout", [(signal.SIGTERM, "0.1"), (signal.SIGINT, "3600")])
def test_the_drain_timeout_or_ctrl_c_cancels_what_runs(number, timeout, serve, gate, pool):
    server = serve(*gate.options, "--drain-timeout", timeout)
    held = pool.submit(ask, Endpoint(server), HELD)
    gate.await_query()
    with connect(server, "http"), connect(server, "grpc"):
        server.process.send(number)
        held.result().expect(503)
        wait_for(lambda: server.process.exit_status() is not None, "the server to end")
    assert server.process.exit_status() == 0
    assert ("cancelling 1 request" in server.process.log()) == (number == signal.SIGTERM)
