"""The LOAD operation of SPARQL Update, from a web server that the tests start."""

import gzip
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from harness.cluster import Cluster
from support import BINARY, EX, NODE_OPTIONS, chain, supervised
from web import N_TRIPLES, PREFIX, TRIG, TURTLE, Endpoint

TRIPLE = (PREFIX + ":a :p :b .").encode()
LARGE_COUNT = 20_000
LARGE = chain(0, LARGE_COUNT).encode()
RDF_XML = (f'<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="{EX}">'
           f'<rdf:Description rdf:about="{EX}a"><p rdf:resource="{EX}b"/></rdf:Description>'
           '</rdf:RDF>').encode()

# The status, headers and body for each path. The master may fetch those under /open/.
PAGES = {
    "/open/typed": (200, {"Content-Type": TURTLE}, TRIPLE),
    "/open/untyped.owl": (200, {"Content-Type": "application/octet-stream"}, RDF_XML),
    "/open/file.ttl.gz": (200, {"Content-Type": "application/gzip"}, gzip.compress(TRIPLE)),
    "/open/encoded": (200, {"Content-Type": TURTLE, "Content-Encoding": "gzip"},
                      gzip.compress(TRIPLE)),
    "/open/moved": (303, {"Location": "deeper/relative"}, b""),
    "/open/deeper/relative": (200, {"Content-Type": TURTLE}, b"<> <x:p> <next> ."),
    "/open/dataset": (200, {"Content-Type": TRIG}, TRIPLE + b" :g { :a :p :c }"),
    "/open/large": (200, {"Content-Type": N_TRIPLES}, LARGE),
    "/open/absent": (404, {}, b""),
    "/open/malformed": (200, {"Content-Type": TURTLE}, TRIPLE + b"\n:a :p ."),
    "/open/cut": (200, {"Content-Type": N_TRIPLES, "Content-Length": len(LARGE) + 1}, LARGE),
    "/open/loop": (302, {"Location": "loop"}, b""),
    "/open/way-out": (302, {"Location": "/closed"}, b""),
    "/closed": (200, {"Content-Type": TURTLE}, TRIPLE),
}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requested.add(self.path)
        status, headers, body = PAGES[self.path]
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def site():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.root = f"http://127.0.0.1:{server.server_port}"
        server.requested = set()
        threading.Thread(target=server.serve_forever).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def loading_cluster(tmp_path_factory, site):
    cluster = Cluster(BINARY, tmp_path_factory.mktemp("loading"), 3, NODE_OPTIONS)
    cluster.master.options += ["--allow-load", f"{site.root}/open/"]
    with supervised(cluster.nodes):
        cluster.start()
        yield cluster


@pytest.fixture
def store(loading_cluster, site):
    site.requested.clear()
    made = Endpoint(loading_cluster.master)
    made.clear()
    return made


@pytest.mark.parametrize("page", ["typed", "untyped.owl", "file.ttl.gz", "encoded"])
def test_the_format_comes_from_the_type_or_else_the_name(store, site, page):
    url = f"{site.root}/open/{page}"
    assert store.update(f"LOAD <{url}> ; LOAD <{url}> INTO GRAPH :g").expect(204).counts == (2, 0)
    assert store.statements() == [":a :p :b", ":a :p :b :g"]


def test_the_base_is_where_the_redirects_end(store, site):
    store.update(f"LOAD <{site.root}/open/moved>").expect(204)
    assert store.rows("SELECT ?s ?o { ?s ?p ?o }") == [
        (f"{site.root}/open/deeper/relative", f"{site.root}/open/deeper/next")]


def test_a_dataset_keeps_its_graphs(store, site):
    store.update(f"LOAD <{site.root}/open/dataset>").expect(204)
    assert store.statements() == [":a :p :b", ":a :p :c :g"]


def test_later_operations_of_the_request_see_what_was_loaded(store, site):
    store.update(f"LOAD <{site.root}/open/large> INTO GRAPH :g ; "
                 "INSERT { :g :size ?n } WHERE { SELECT (COUNT(*) AS ?n) { GRAPH :g { ?s ?p ?o } } "
                 "} ; DROP GRAPH :g").expect(204)
    assert store.rows("SELECT ?n { :g :size ?n }") == [(str(LARGE_COUNT),)]
    assert len(store.statements()) == 1


@pytest.mark.parametrize("path, status, cause", [
    ("/open/absent", 502, "404"),
    ("/open/malformed", 400, "/open/malformed:2:7"),
    ("/open/cut", 502, "/open/cut"),
    ("/open/loop", 502, "more than 10 times"),
    ("/open/way-out", 403, "redirects"),
    ("/closed", 403, "--allow-load"),
    ("/open/%2e%2e/closed", 403, "--allow-load"),
])
def test_a_failed_load_fails_the_request_or_if_silent_adds_nothing(store, site, path, status,
                                                                   cause):
    store.update(f"INSERT DATA {{ :x :y :z }} ; LOAD <{site.root}{path}>").expect(status, cause)
    assert store.statements() == []
    store.update(f"INSERT DATA {{ :x :y :z }} ; LOAD SILENT <{site.root}{path}>").expect(204)
    assert store.statements() == [":x :y :z"]
    assert "/closed" not in site.requested


def test_a_local_file_is_never_read(store, tmp_path):
    file = tmp_path / "local.ttl"
    file.write_bytes(TRIPLE)
    store.update(f"LOAD <{file.as_uri()}>").expect(403, "atoll load")
    assert store.statements() == []


def test_nothing_is_fetched_by_default(endpoint, site):
    site.requested.clear()
    endpoint.update(f"LOAD <{site.root}/open/typed>").expect(403, "--allow-load")
    assert not site.requested
