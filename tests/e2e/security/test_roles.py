"""Every route and RPC, with no token, a wrong one and that of each role."""

import json
import re
import shutil
import sys

import pytest
from calls import (SecureEndpoint, environment, field, open_channel, outcome, secure_client,
                   start_call)
from google.protobuf import descriptor_pb2, empty_pb2
from keys import NAMES, ROLES, TOKENS, WRONG_TOKEN, basic, bearer, write_secret
from SPARQLWrapper import JSON, SPARQLWrapper
from support import EX, ROOT, chain, run
from web import N_QUADS, N_TRIPLES, graph_path

TRIPLE = chain(0, 1)
INSERT = f"INSERT DATA {{ {TRIPLE} }}"
QUERY, UPDATE = "application/sparql-query", "application/sparql-update"

# The route as the router names it, the least role, the status with that role, and the request.
ROUTES = [
    ("/", None, 200, "GET", "/"),
    ("/", None, 200, "GET", "/console/main.js"),
    ("/health", None, 200, "GET", "/health"),
    ("/sparql", "read", 200, "GET", "/sparql"),
    ("/sparql", "read", 200, "GET", "/sparql?query=ASK%7B%7D"),
    ("/sparql", "read", 200, "POST", "/sparql", "ASK {}", QUERY),
    ("/sparql", "read", 200, "POST", "/sparql?profile=true", "ASK {}", QUERY),
    ("/sparql", "write", 204, "POST", "/sparql", INSERT, UPDATE),
    ("/sparql", "write", 204, "POST", "/sparql", "update=DROP+ALL",
     "application/x-www-form-urlencoded"),
    ("/store", "read", 200, "GET", "/store"),
    ("/store", "read", 404, "GET", "/store/absent"),
    ("/store", "write", 204, "PUT", graph_path("g"), TRIPLE, N_TRIPLES),
    ("/store", "write", 204, "PUT", "/store", TRIPLE, N_QUADS),
    ("/store", "write", 204, "POST", graph_path("g"), TRIPLE, N_TRIPLES),
    ("/store", "write", 204, "DELETE", graph_path("g")),
    ("/metrics", "read", 200, "GET", "/metrics"),
    ("/api/session", "read", 200, "GET", "/api/session"),
    ("/api/status", "read", 200, "GET", "/api/status"),
    ("/api/prefixes", "read", 200, "GET", "/api/prefixes"),
    ("/api/activity", "read", 200, "GET", "/api/activity"),
    ("/api/activity/ID", "admin", 404, "DELETE", "/api/activity/7"),
    ("/api/spare-space", "admin", 200, "PUT", "/api/spare-space?size=0"),
    ("/api/backup", "admin", 200, "GET", "/api/backup"),
    ("/api/backup/ticket", "admin", 200, "POST", "/api/backup/ticket"),
]
ROUTES += [(*route[:3], "HEAD", route[4]) for route in ROUTES if route[3] == "GET"]

REFLECTION = "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"
HEALTH = "grpc.health.v1.Health"
DOCUMENT = [field(2, field(1, "data.nt")), field(3, TRIPLE), field(4, b"")]
REPLACE_ALL, REFUSE = field(1, field(3, 2)), field(1, field(3, 3))

# The path, the least role, the code with that role, and the messages.
RPCS = [
    ("/atoll.v1.Atoll/Query", "read", "OK", [field(1, "ASK {}")]),
    ("/atoll.v1.Atoll/Status", "read", "OK", [b""]),
    ("/atoll.v1.Atoll/Dump", "read", "OK", [b""]),
    ("/atoll.v1.Atoll/Dump", "admin", "OK", [field(5, 1)]),
    ("/atoll.v1.Atoll/Update", "write", "OK", [field(1, INSERT)]),
    ("/atoll.v1.Atoll/Load", "write", "OK", DOCUMENT),
    ("/atoll.v1.Atoll/Load", "admin", "OK", [REPLACE_ALL, *DOCUMENT]),
    ("/atoll.v1.Atoll/Load", "admin", "FAILED_PRECONDITION", [REFUSE, *DOCUMENT]),
    ("/atoll.v1.Monitor/Explain", "read", "OK", [field(1, "ASK {}")]),
    ("/atoll.v1.Monitor/Profile", "read", "OK", [field(1, "ASK {}")]),
    ("/atoll.v1.Monitor/Activity", "read", "OK", [b""]),
    ("/atoll.v1.Monitor/Usage", "read", "OK", [b""]),
    ("/atoll.v1.Monitor/Cancel", "admin", "NOT_FOUND", [field(1, 7)]),
    ("/atoll.v1.Admin/Repartition", "admin", "INVALID_ARGUMENT", [field(1, 99)]),
    ("/atoll.v1.Admin/SetSpareSpace", "admin", "OK", [field(1, 0)]),
    (REFLECTION, "read", "OK", [field(7, "")]),
    (f"/{HEALTH}/Check", None, "OK", [b""]),
    (f"/{HEALTH}/Watch", None, "OK", [b""]),
]

# Each caller's role, and what it shows. The weaker come first, so that they meet the full store.
CALLERS = [(None, {}), (None, bearer(WRONG_TOKEN)), (None, basic(WRONG_TOKEN)), (None, bearer("")),
           (None, {"Authorization": TOKENS["admin"]}),
           *((role, spell(TOKENS[role])) for role in ROLES for spell in (bearer, basic))]


def verdict(role, least, allowed, unknown, forbidden):
    if least is None or (role and ROLES.index(role) >= ROLES.index(least)):
        return allowed
    return forbidden if role else unknown


@pytest.fixture
def endpoint_of(secure_server, authority):
    return lambda credentials=(): SecureEndpoint(secure_server, authority, credentials)


@pytest.fixture
def admin(endpoint_of):
    return endpoint_of(bearer(TOKENS["admin"]))


@pytest.fixture
def channel(secure_server, authority):
    with open_channel(secure_server, authority) as opened:
        yield opened


def refill(admin):
    admin.update("DROP ALL; INSERT DATA { GRAPH :g { :a :p :b } }").expect(204)


@pytest.mark.parametrize("route", ROUTES, ids=lambda route: f"{route[3]} {route[4]} {route[1]}")
def test_a_route_serves_its_role_and_refuses_the_rest(route, endpoint_of, admin):
    _, least, status, *request = route
    for role, credentials in CALLERS:
        refill(admin)
        reply = endpoint_of(credentials).send(*request)
        assert reply.status == verdict(role, least, status, 401, 403), (credentials, reply.body)
        if reply.status in (401, 403):
            assert admin.statements() == [":a :p :b :g"]
        if reply.status == 401:
            assert reply.headers.get_all("WWW-Authenticate") == ['Basic realm="Atoll"',
                                                                 'Bearer realm="Atoll"']


@pytest.mark.parametrize("rpc", RPCS, ids=lambda rpc: f"{rpc[0]} {rpc[1]}")
def test_an_rpc_serves_its_role_and_refuses_the_rest(rpc, channel, admin):
    path, least, code, messages = rpc
    for role, credentials in CALLERS:
        refill(admin)
        call = start_call(channel, path, *messages, headers=credentials)
        if path.endswith("/Watch"):  # It never ends.
            assert next(call) == field(1, 1) and call.cancel()
            continue
        expected = verdict(role, least, code, "UNAUTHENTICATED", "PERMISSION_DENIED")
        assert outcome(call) == expected, (credentials, call.details())
        if expected != code:
            assert admin.statements() == [":a :p :b :g"]


def test_the_table_has_every_route_and_method(admin):
    router = (ROOT / "master/api/http/router.cc").read_text()
    table = router.partition("kRoutes =")[2].partition("});")[0]
    names = re.findall(r'\{"(/[^"]*)"', table)
    assert len(names) == table.count("Serve")
    assert set(names) == {route[0] for route in ROUTES}
    for name, *_, path in (route[:5] for route in ROUTES):
        methods = admin.send("OPTIONS", path).expect(204).headers["Allow"].split(", ")
        assert set(methods) == {"OPTIONS", *(route[3] for route in ROUTES if route[0] == name)}


def parts(message, number):
    """The values of one field, in a message of any type."""
    return [part.data for part in empty_pb2.Empty.FromString(message).UnknownFields()
            if part.field_number == number]


def test_the_table_has_every_rpc_that_reflection_shows(channel):
    def reflect(request, number):
        [answer] = start_call(channel, REFLECTION, request, headers=bearer(TOKENS["read"]))
        return parts(parts(answer, number)[0], 1)

    services = {parts(entry, 1)[0].decode() for entry in reflect(field(7, ""), 6)}
    # gRPC has no descriptor of its health service to show.
    paths = {f"/{HEALTH}/Check", f"/{HEALTH}/Watch"}
    for name in services - {HEALTH}:
        file = descriptor_pb2.FileDescriptorProto.FromString(reflect(field(4, name), 4)[0])
        paths |= {f"/{file.package}.{service.name}/{method.name}"
                  for service in file.service for method in service.method}
    assert paths == {rpc[0] for rpc in RPCS}


def test_what_does_not_exist_is_reported_as_that(endpoint_of, channel):
    endpoint_of().get("/api/tokens").expect(404)
    endpoint_of().send("PATCH", "/store").expect(405)
    assert outcome(start_call(channel, "/atoll.v1.Admin/Absent", b"")) == "UNIMPLEMENTED"


COMMANDS = [("read", "status"), ("read", "activity"), ("read", "dump"), ("read", "shell"),
            ("read", "query", "ASK {}"), ("read", "query", "--profile", "ASK {}"),
            ("write", "update", INSERT), ("write", "load", "data.nt"), ("write", "drop"),
            ("read", "spare-space"), ("admin", "spare-space", "0"),
            ("admin", "backup", "new.backup"), ("admin", "restore", "--replace", "old.backup")]


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[1])
def test_a_command_needs_its_role(command, secure_server, authority, admin, tmp_path):
    least, *arguments = command
    (tmp_path / "data.nt").write_text(TRIPLE)
    (tmp_path / "old.backup").write_bytes(admin.get("/api/backup").expect(200).body)
    client = secure_client(secure_server, authority)
    settings = {"cwd": tmp_path, "stdin": "ASK {}\n"}
    assert "needs a token; give one with" in client.run(*arguments, status=1, **settings).stderr
    for role in ROLES[:ROLES.index(least)]:
        refusal = client.run(*arguments, status=1, env=environment(role), **settings).stderr
        assert "needs the role" in refusal and NAMES[role] in refusal
    client.run(*arguments, "--token-file", write_secret(tmp_path / "token", TOKENS[least] + "\n"),
               **settings)


@pytest.mark.parametrize("arguments", [("cancel", "7"), ("repartition", "--cover", "mincut")])
def test_a_writer_may_not_administer(arguments, secure_server, authority):
    assert "needs the role admin" in secure_client(secure_server, authority).run(
        *arguments, status=1, env=environment("write")).stderr


def test_an_older_client_signs_in_by_basic(secure_server, authority, endpoint_of, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", authority.file)
    wrapper = SPARQLWrapper(endpoint_of().url("/sparql"), returnFormat=JSON)
    wrapper.setCredentials("dashboard", TOKENS["read"])
    wrapper.setQuery("ASK {}")
    assert wrapper.queryAndConvert()["boolean"] is True
    assert endpoint_of(basic("", user=TOKENS["write"])).json("/api/session") == {
        "name": "importer", "role": "write"}


def test_the_grpc_example_takes_an_authority_and_a_token(secure_server, authority, tmp_path):
    run("protoc", f"--plugin=protoc-gen-grpc={shutil.which('grpc_python_plugin')}", "-I.",
        f"--grpc_out={tmp_path}", f"--python_out={tmp_path}", "atoll/v1/atoll.proto",
        cwd=ROOT / "protos")
    assert run(sys.executable, ROOT / "examples/grpc_client.py", "ASK {}",
               *secure_client(secure_server, authority).target,
               env=environment("read", PYTHONPATH=str(tmp_path))).stdout == "true\n"


def test_only_an_admin_sees_the_requests_of_others(endpoint_of, admin):
    endpoints = {role: endpoint_of(bearer(TOKENS[role])) for role in ROLES}
    for endpoint in endpoints.values():
        endpoint.count()
    for role, endpoint in endpoints.items():
        callers = {entry["caller"] for entry in endpoint.json("/api/activity")["recent"]}
        assert callers == (set(NAMES.values()) if role == "admin" else {NAMES[role]})


def test_a_ticket_gives_one_backup_and_nothing_else(endpoint_of, admin):
    ticket = json.loads(admin.send("POST", "/api/backup/ticket").body)["ticket"]
    stranger = endpoint_of()
    stranger.get(f"/store?ticket={ticket}").expect(401)
    stranger.send("POST", f"/api/backup/ticket?ticket={ticket}").expect(401)
    assert stranger.get(f"/api/backup?ticket={ticket}").status == 200
    stranger.get(f"/api/backup?ticket={ticket}").expect(401, "used")


def test_no_token_is_logged_or_shown(secure_server, endpoint_of, admin, channel):
    shown = ""
    for _, credentials in CALLERS:
        shown += endpoint_of(credentials).update(f"LOAD <{EX}refused>").text
        call = start_call(channel, "/atoll.v1.Atoll/Query", field(1, "bad"), headers=credentials)
        shown += outcome(call) + call.details()
    metrics = admin.get("/metrics").text
    log = secure_server.process.log()
    assert 'caller="importer"' in log
    assert re.search(r'denied_requests_total\{cause="token"\} [1-9]', metrics)
    shown += metrics + log + admin.get("/api/activity").text
    assert "Secret" not in shown
    assert all(credentials["Authorization"] not in shown for _, credentials in CALLERS[-6:])
