"""Other people's clients, unchanged, against a running cluster."""

import json
import os
import shutil
import sys

import pytest
import rdflib
from rdflib.plugins.stores.sparqlstore import SPARQLStore
from SPARQLWrapper import CSV, GET, JSON, POST, POSTDIRECTLY, TURTLE, XML, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed
from support import OCEANS_QUERY, ROOT, SAMPLE, SAMPLE_OCEANS, SAMPLE_QUERIES, rows_of, run

ATOLLS = rdflib.Namespace("http://example.org/atolls/")
WHOLE_GRAPH = "CONSTRUCT WHERE { ?s ?p ?o }"


@pytest.fixture
def url(sample_cluster):
    return f"http://{sample_cluster.master.addresses['http']}/sparql"


@pytest.fixture(scope="module")
def sample_graph():
    return rdflib.Graph().parse(SAMPLE, format="turtle")


def curl(*arguments, **settings):
    return run("curl", "--silent", "--fail-with-body", *arguments, **settings).stdout


@pytest.mark.parametrize("arguments", [
    ["--get", "--data-urlencode", f"query={OCEANS_QUERY}"],
    ["--data-urlencode", f"query={OCEANS_QUERY}"],
    ["--header", "Content-Type: application/sparql-query", "--data-binary", OCEANS_QUERY],
    ["--compressed", "--data-urlencode", f"query={OCEANS_QUERY}"],
    ["--http1.0", "--data-urlencode", f"query={OCEANS_QUERY}"],
], ids=["get", "form", "direct", "gzip", "http-1.0"])
def test_curl_gets_json_unless_it_asks(url, arguments):
    assert rows_of(json.loads(curl(*arguments, url))) == SAMPLE_OCEANS


@pytest.mark.parametrize("media_type, syntax", [
    ("application/n-triples", "nt"), ("text/turtle", "turtle"), ("application/rdf+xml", "xml")])
def test_curl_gets_back_the_graph_that_was_loaded(url, sample_graph, media_type, syntax):
    text = curl(url, "--header", f"Accept: {media_type}",
                "--data-urlencode", f"query={WHOLE_GRAPH}")
    assert set(rdflib.Graph().parse(data=text, format=syntax)) == set(sample_graph)


def test_curl_is_told_the_place_of_a_syntax_error(url):
    text = curl("--write-out", "%{http_code}", "--data-urlencode", "query=ASK {\n  ?s ?p }", url,
                status=22)
    assert "line 2, column 9" in text and text.endswith("400")


@pytest.mark.parametrize("method, direct", [(GET, False), (POST, False), (POST, True)])
def test_sparqlwrapper_selects(url, method, direct):
    wrapper = SPARQLWrapper(url, returnFormat=JSON)
    wrapper.setMethod(method)
    if direct:
        wrapper.setRequestMethod(POSTDIRECTLY)
    wrapper.setQuery(OCEANS_QUERY)
    assert rows_of(wrapper.queryAndConvert()) == SAMPLE_OCEANS


def test_sparqlwrapper_converts_each_kind_of_result(url, sample_graph):
    def result(query, return_format):
        wrapper = SPARQLWrapper(url, returnFormat=return_format)
        wrapper.setQuery(query)
        return wrapper.queryAndConvert()

    assert len(result(OCEANS_QUERY, XML).getElementsByTagName("result")) == len(SAMPLE_OCEANS)
    assert result(OCEANS_QUERY, CSV).startswith(b"ocean,atolls\r\nPacific Ocean,16\r\n")
    assert result('ASK { ?s ?p "North Malé" }', JSON)["boolean"] is True
    assert set(result(WHOLE_GRAPH, XML)) == set(sample_graph)
    turtle = result(WHOLE_GRAPH, TURTLE)
    assert set(rdflib.Graph().parse(data=turtle, format="turtle")) == set(sample_graph)
    with pytest.raises(QueryBadFormed):
        result("SELECT * {", JSON)


@pytest.mark.parametrize("return_format", ["xml", "json"])
def test_rdflib_reads_the_store_as_a_graph(url, sample_graph, return_format):
    store = SPARQLStore(url, returnFormat=return_format, context_aware=False)
    graph = rdflib.Graph(store, identifier=rdflib.graph.DATASET_DEFAULT_GRAPH_ID)
    assert len(graph) == len(sample_graph)
    assert set(graph) == set(sample_graph)
    assert graph.value(ATOLLS.northMale, rdflib.RDFS.label) == rdflib.Literal("North Malé")
    assert (ATOLLS.tuvalu, ATOLLS.capitalOn, ATOLLS.funafuti) in graph
    assert (ATOLLS.tuvalu, ATOLLS.capitalOn, ATOLLS.tarawa) not in graph


@pytest.mark.parametrize("file", sorted(SAMPLE_QUERIES.glob("*.rq")), ids=lambda file: file.stem)
def test_an_example_query_gives_what_rdflib_computes(url, sample_graph, file):
    query = file.read_text()
    expected = sample_graph.query(query)
    actual = SPARQLStore(url).query(query)
    arrange = list if expected.type == "SELECT" else set
    assert len(expected) > 0 and arrange(actual) == arrange(expected)


def test_the_grpc_example_loads_and_queries(cluster, tmp_path):
    run("protoc", "-Iprotos", f"--python_out={tmp_path}", f"--grpc_out={tmp_path}",
        f"--plugin=protoc-gen-grpc={shutil.which('grpc_python_plugin')}",
        "protos/atoll/v1/atoll.proto", cwd=ROOT)

    def example(*arguments, **settings):
        return run(sys.executable, ROOT / "examples" / "grpc_client.py",
                   "--server", cluster.master.addresses["grpc"], *arguments,
                   env={**os.environ, "PYTHONPATH": str(tmp_path)}, **settings)

    assert example("--load", SAMPLE, OCEANS_QUERY).stdout.splitlines() == [
        "?ocean\t?atolls",
        *(f'"{ocean}"@en\t"{count}"^^<{rdflib.XSD.integer}>' for ocean, count in SAMPLE_OCEANS)]
    assert example("ASK { ?s ?p 388 }").stdout == "true\n"
    assert example("ASK { ?s ?p 389 }").stdout == "false\n"
    assert "INVALID_ARGUMENT" in example("SELECT", status=1).stderr
