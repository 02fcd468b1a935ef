"""The Graph Store Protocol at /store, on three slaves."""

import gzip
import io
import socket
import zipfile
from contextlib import contextmanager

import pytest
from support import EX, chain
from web import N_QUADS, N_TRIPLES, PREFIX, TRIG, TURTLE, Reply, graph_path

DATASET = PREFIX + ":a :p :b . :g1 { :a :p :c } :g2 { :a :p :d }"
STATEMENTS = [":a :p :b", ":a :p :c :g1", ":a :p :d :g2"]

# Several times the MiB that the server reads before it starts a load.
LARGE_COUNT = 40_000
LARGE = chain(0, LARGE_COUNT).encode()


@pytest.fixture
def store(endpoint):
    """A store that holds DATASET."""
    assert endpoint.send("PUT", "/store", DATASET, TRIG).expect(204).counts == (3, 0)
    return endpoint


@contextmanager
def unfinished_put(endpoint, sent, length):
    with endpoint.connect() as connection:
        connection.request("PUT", "/store?default", sent,
                           {"Content-Type": N_TRIPLES, "Content-Length": length})
        yield connection


def test_each_method_touches_only_the_graph_that_it_names(store):
    triple = PREFIX + ":x :y :z ."
    assert store.send("PUT", graph_path("g1"), triple, TURTLE).expect(204).counts == (1, 1)
    assert store.send("POST", graph_path("g2"), triple, TURTLE).expect(204).counts == (1, 0)
    assert store.send("POST", graph_path("g3"), triple, TURTLE).expect(201).counts == (1, 0)
    assert store.send("DELETE", "/store?default").expect(204).counts == (0, 1)
    assert store.statements() == [":a :p :d :g2", ":x :y :z :g1", ":x :y :z :g2", ":x :y :z :g3"]
    assert store.get("/store?default", N_TRIPLES).expect(200).text == ""
    assert store.send("DELETE", "/store").expect(204).counts == (0, 4)
    assert store.statements() == []


def test_a_put_of_what_is_there_keeps_it_and_an_empty_one_removes_the_graph(store):
    store.send("PUT", graph_path("g1"), PREFIX + ":a :p :c .", TURTLE).expect(204)
    assert store.statements() == STATEMENTS
    assert store.send("PUT", graph_path("g1"), "", TURTLE).expect(204).counts == (0, 1)
    for method in ("GET", "HEAD", "DELETE"):
        assert store.send(method, graph_path("g1")).status == 404


@pytest.mark.parametrize("path, media_type", [
    ("/store", N_QUADS), ("/store", TRIG), (graph_path("g1"), TURTLE),
    (graph_path("g1"), N_TRIPLES), ("/store?default", "application/rdf+xml")])
def test_what_a_get_gives_a_put_takes_back(store, path, media_type):
    reply = store.get(path, media_type).expect(200)
    assert reply.headers.get_content_type() == media_type
    store.send("POST", "/store", PREFIX + ":x :y :z . :g1 { :x :y :z }", TRIG).expect(204)
    store.send("PUT", path, reply.body, reply.headers["Content-Type"]).expect(204)
    assert store.get(path, media_type).body == reply.body


@pytest.mark.parametrize("body, media_type, headers", [
    ('<x:a> <x:p> "é" .'.encode("latin1"), f"{TURTLE}; charset=ISO-8859-1", {}),
    ('<x:a> <x:p> "é" .'.encode("utf-16"), f"{TURTLE}; charset=UTF-16", {}),
    (gzip.compress('<x:a> <x:p> "é" .'.encode()), TURTLE, {"Content-Encoding": "gzip"}),
    (gzip.compress('@prefix x: <x:> . x:a x:p "é" .'.encode()), "application/gzip", {}),
    ('<x:a> <x:p> "é" .', None, {}),
], ids=["latin1", "utf-16", "content-encoding", "gzip-file", "no-type"])
def test_a_body_is_decoded_as_its_headers_and_first_bytes_say(endpoint, body, media_type, headers):
    endpoint.send("PUT", "/store?default", body, media_type, headers).expect(201)
    assert endpoint.rows("SELECT ?o { <x:a> <x:p> ?o }") == [("é",)]


def test_the_answer_names_the_files_of_an_archive_that_were_not_read(store):
    body = io.BytesIO()
    with zipfile.ZipFile(body, "w") as archive:
        archive.writestr("data.nt", chain(0, 2))
        archive.writestr("more.jsonld", "[]")
    reply = store.send("POST", "/store?default", body.getvalue(), "application/zip")
    assert reply.expect(200, "more.jsonld").counts == (2, 0)


def test_relative_iris_resolve_against_the_base_or_else_the_graph(endpoint):
    endpoint.send("POST", graph_path("g"), "<> <p> <#it> .", TURTLE).expect(201)
    endpoint.send("POST", f"/store?default&base={EX}b", "<> <p> <o> .", N_TRIPLES).expect(204)
    assert endpoint.statements() == [":b :p :o", ":g :p :g#it :g"]


@pytest.mark.parametrize("body, media_type, cause", [
    ("<x:a> <x:p> <x:b> .\n<x:a> <x:p> .", TURTLE, "body:2:13"),
    (LARGE + b"<x:a> .\n", N_TRIPLES, f"body:{LARGE_COUNT + 1}:"),
    (gzip.compress(LARGE, 1)[:-100], N_TRIPLES, "body"),
    ('<x:a> <x:p> "é" .'.encode("latin1"), TURTLE, "the charset of the Content-Type"),
    ("<> <x:p> <x:b> .", N_TRIPLES, "?base=IRI"),
    ("<x:a> <x:p> <x:b> <x:other> .", N_QUADS, "x:other"),
], ids=["syntax", "late-syntax", "cut-gzip", "latin1", "relative", "other-graph"])
def test_a_put_with_a_fault_names_it_and_keeps_the_old_graph(store, body, media_type, cause):
    store.send("PUT", graph_path("g1"), body, media_type).expect(400, cause)
    assert store.statements() == STATEMENTS


def test_a_large_graph_streams_in_and_out(endpoint):
    chunks = (LARGE[start:start + 9973] for start in range(0, len(LARGE), 9973))
    reply = endpoint.send("PUT", graph_path("g"), chunks, N_TRIPLES)
    assert reply.expect(201).counts == (LARGE_COUNT, 0)
    with endpoint.connect() as connection:
        headers = {"Accept": N_TRIPLES, "Accept-Encoding": "gzip"}
        connection.request("HEAD", graph_path("g"), headers=headers)
        assert Reply.of(connection).status == 200
        connection.request("GET", graph_path("g"), headers=headers)
        lines = gzip.decompress(Reply.of(connection).body).splitlines()
    assert sorted(lines) == sorted(LARGE.splitlines())


@pytest.mark.parametrize("sent", [chain(0, 3).encode(), LARGE], ids=["small", "large"])
def test_an_upload_that_is_cut_off_between_two_lines_changes_nothing(store, sent):
    with unfinished_put(store, sent, len(sent) + 1) as connection:
        assert store.statements() == STATEMENTS
        connection.sock.shutdown(socket.SHUT_WR)
        assert Reply.of(connection).status in (400, 503)
    assert store.update("DELETE DATA { :a :p :b }").expect(204).counts == (0, 1)
    assert store.statements() == STATEMENTS[1:]


def test_a_small_upload_that_stalls_keeps_no_write_waiting(store):
    body = f"<{EX}x> <{EX}y> <{EX}z> .".encode()
    with unfinished_put(store, body[:-1], len(body)) as connection:
        store.update("DROP NAMED", {"timeout": 20}).expect(204)
        connection.send(body[-1:])
        Reply.of(connection).expect(204)
    assert store.statements() == [":x :y :z"]
