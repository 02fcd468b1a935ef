"""SPARQL Update at /sparql, on three slaves."""

import json
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

import pytest
from support import ENDLESS, EX, NUMBER_COUNT, NUMBERS
from web import N_QUADS, N_TRIPLES, PREFIX, TURTLE, Endpoint, Reply, graph_path

FORM = "application/x-www-form-urlencoded"
XSD = "http://www.w3.org/2001/XMLSchema#"
TWO_GRAPHS = 'INSERT DATA { GRAPH :g1 { :a :p "1" } GRAPH :g2 { :a :p "2" } }'
WIDE_TEXT = "żó😀"


def test_an_update_reports_what_it_changed_and_the_next_query_sees_it(endpoint):
    assert endpoint.update("INSERT DATA { :a :p :b, :c }").expect(204).counts == (2, 0)
    form = urlencode({"update": PREFIX + "DELETE DATA { :a :p :b } ; INSERT DATA { :a :p :c, :d }"})
    reply = endpoint.send("POST", "/sparql", form, f"{FORM}; charset=UTF-8")
    assert reply.expect(204).counts == (1, 1)
    assert endpoint.statements() == [":a :p :c", ":a :p :d"]


def test_parameters_choose_the_dataset_of_an_update_or_a_query(endpoint):
    endpoint.update(TWO_GRAPHS).expect(204)
    endpoint.update("INSERT { :b :default ?x ; :named ?y } WHERE { :a :p ?x GRAPH ?g { :a :p ?y }}",
                    {"using-graph-uri": EX + "g1", "using-named-graph-uri": EX + "g2"}).expect(204)
    assert endpoint.rows("SELECT ?p ?o { :b ?p ?o }") == [(EX + "default", "1"),
                                                          (EX + "named", "2")]
    assert endpoint.rows("SELECT ?o FROM :g1 { :a :p ?o }",
                         {"default-graph-uri": EX + "g2"}) == [("2",)]


@pytest.mark.parametrize("operation, parameters, status, cause", [
    ("\n  INSERT DATA { :a :p }", {}, 400, "line 2, column 23"),
    ("INSERT DATA { :a :p ?o }", {}, 400, "line 1"),
    ("WITH :g1 DELETE { ?s ?p ?o } WHERE { ?s ?p ?o }", {"using-graph-uri": EX}, 400, "WITH"),
    ("LOAD <file:///absent.ttl>", {}, 403, "atoll load"),
    ("CREATE GRAPH :g1", {}, 409, f"{EX}g1"),
    ("COPY :absent TO :g1", {}, 409, f"{EX}absent"),
])
def test_a_failed_request_names_its_cause_and_changes_nothing(endpoint, operation, parameters,
                                                              status, cause):
    endpoint.update(TWO_GRAPHS).expect(204)
    before = endpoint.statements()
    endpoint.update(f"DROP GRAPH :g2 ; {operation}", parameters).expect(status, cause)
    assert endpoint.statements() == before


def test_an_update_that_runs_out_of_time_changes_nothing(endpoint):
    endpoint.send("PUT", "/store?default", NUMBERS, TURTLE).expect(201)
    select = ENDLESS[ENDLESS.index("SELECT"):]
    endpoint.update(f"INSERT DATA {{ :a :p 1 }} ; INSERT {{ :a :p ?n }} WHERE {{ {select} }}",
                    {"timeout": 0.2}).expect(504)
    assert endpoint.count() == NUMBER_COUNT


def test_neither_a_link_nor_a_foreign_page_can_write(endpoint):
    endpoint.update("INSERT DATA { :a :p :b }").expect(204)
    endpoint.get("/sparql?update=DROP+ALL").expect(400, "POST")
    endpoint.get("/sparql?query=DROP+ALL").expect(400)
    for headers in ({"Origin": "https://other.example"}, {"Origin": "null"},
                    {"Referer": "https://other.example/page"},
                    {"Host": "other.example", "Origin": "http://other.example"}):
        endpoint.send("POST", "/sparql", "update=DROP+ALL", FORM, headers).expect(403)
        endpoint.send("POST", "/store", PREFIX + ":a :p :c .", "text/plain", headers).expect(403)
        endpoint.send("DELETE", "/store", headers=headers).expect(403)
    assert endpoint.statements() == [":a :p :b"]
    endpoint.update("DROP ALL", headers={"Origin": endpoint.url("")}).expect(204)


def test_clients_that_keep_their_connections_lose_no_increment(endpoint):
    endpoint.update("INSERT DATA { :counter :is 0 }").expect(204)
    increment = PREFIX + ("DELETE { :counter :is ?n } INSERT { :counter :is ?next } "
                          "WHERE { :counter :is ?n BIND(?n + 1 AS ?next) }")

    def count_to_25(_):
        with endpoint.connect() as connection:
            for _ in range(25):
                connection.request("POST", "/sparql", urlencode({"update": increment}),
                                   {"Content-Type": FORM})
                assert Reply.of(connection).expect(204).counts == (1, 1)
                assert connection.sock is not None

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(count_to_25, range(8)))
    assert endpoint.rows("SELECT ?n { :counter :is ?n }") == [("200",)]


def test_a_write_that_needs_a_dead_slave_names_it_and_changes_nothing(new_cluster):
    cluster = new_cluster(3)
    cluster.start()
    endpoint = Endpoint(cluster.master)
    endpoint.send("PUT", "/store?default", NUMBERS, TURTLE).expect(201)
    slave = cluster.slaves[1]
    slave.process.kill()
    address = slave.addresses["listen"]
    endpoint.update("DELETE WHERE { ?s ?p ?o }").expect(503, address)
    endpoint.send("PUT", "/store?default", PREFIX + ":a :p :b .", TURTLE).expect(503, address)
    slave.start()
    cluster.master.wait_until_healthy()
    assert endpoint.count() == NUMBER_COUNT


@pytest.mark.parametrize("path, media_type, body", [
    ("/sparql", "application/sparql-update", 'INSERT DATA { GRAPH <x:g> { <x:a> <x:p> "%s" } }'),
    ("/store?graph=x:g", N_TRIPLES, '<x:a> <x:p> "%s" .'),
    ("/store", N_QUADS, '<x:a> <x:p> "%s" <x:g> .'),
], ids=["update", "n-triples", "n-quads"])
def test_a_body_with_no_charset_is_utf8(endpoint, path, media_type, body):
    assert endpoint.send("POST", path, body % WIDE_TEXT, media_type).counts == (1, 0)
    assert endpoint.rows("SELECT (STRLEN(?o) AS ?n) ?o { GRAPH <x:g> { ?s ?p ?o } }") == [
        ("3", WIDE_TEXT)]


def test_a_string_is_deleted_by_either_of_its_spellings(endpoint):
    endpoint.send("PUT", "/store?default", f'{PREFIX} :a :p "ø" . :b :p "o"^^<{XSD}string> .',
                  TURTLE).expect(201)
    assert endpoint.update(f'DELETE DATA {{ :a :p "ø"^^<{XSD}string> . :b :p "o" }}').counts == (
        0, 2)
    assert endpoint.statements() == []


def test_each_request_makes_its_own_blank_nodes(endpoint):
    for _ in range(2):
        endpoint.update("INSERT DATA { :a :p _:n . _:n :q 1 }").expect(204)
        endpoint.send("POST", "/store?default", PREFIX + ":a :p _:n . _:n :q 1 .",
                      TURTLE).expect(204)
    assert endpoint.rows("SELECT (COUNT(DISTINCT ?n) AS ?c) { :a :p ?n . ?n :q 1 }") == [("4",)]


def test_a_request_may_chain_twenty_thousand_operations_and_declare_a_prefix_late(endpoint):
    operations = "".join(f"INSERT DATA {{ :s :n {number} }} ; " for number in range(1, 20_001))
    reply = endpoint.update(f"{operations} PREFIX z: <{EX}z/> INSERT DATA {{ z:s :n 0 }}")
    assert reply.expect(204).counts == (20_001, 0)
    assert endpoint.count() == 20_001


def test_a_number_that_was_written_bare_comes_back_with_its_datatype(endpoint):
    endpoint.update("INSERT DATA { GRAPH :g { :a :n 12 } }").expect(204)
    assert endpoint.get(graph_path("g"), N_TRIPLES).text == (
        f'<{EX}a> <{EX}n> "12"^^<{XSD}integer> .\n')
    reply = endpoint.get("/sparql?" + urlencode({"query": "SELECT ?o { GRAPH ?g { ?s ?p ?o } }"}))
    assert json.loads(reply.body)["results"]["bindings"] == [
        {"o": {"type": "literal", "value": "12", "datatype": XSD + "integer"}}]
