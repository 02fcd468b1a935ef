"""The W3C suites that speak HTTP, run from their manifests against three slaves."""

import json
import re
import textwrap
from http import HTTPStatus
from urllib.parse import quote

import pytest
from rdflib import RDF, RDFS, BNode, Graph, Namespace, URIRef
from rdflib.compare import isomorphic
from support import shared_path
from web import N_TRIPLES, W3C_HOST

CNT = Namespace("http://www.w3.org/2011/content#")
HT = Namespace("http://www.w3.org/2011/http#")
MF = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
SD = Namespace("http://www.w3.org/ns/sparql-service-description#")
UT = Namespace("http://www.w3.org/2009/sparql/tests/test-update#")

# The tests that Atoll does not pass, with what it does and why. All are in http-rdf-update, which
# the W3C has deprecated for graph-store-protocol.
LEGACY_EXCEPTIONS = {
    "delete__existing_graph":
        ("status 404", "no earlier request of the suite makes the graph that it deletes"),
    "post__existing_graph":
        ("status 400", "its Turtle lacks the final dot"),
    "get_of_post__existing_graph":
        ("another graph", "it expects a triple that an earlier PUT of the suite replaced"),
    "post__multipart_formdata":
        ("status 400", "its Turtle lacks the final dots"),
    "get_of_post__multipart_formdata":
        ("another graph", "it expects the triples of the two malformed POSTs"),
}


class Mismatch(Exception):
    pass


def require(condition, otherwise):
    if not condition:
        raise Mismatch(otherwise)


def entries(path):
    """The tests of a manifest and of those that it includes, in order."""
    manifest = Graph().parse(path, format="turtle")
    root = manifest.resource(manifest.value(None, RDF.type, MF.Manifest))
    for included in items(root, MF.include):
        yield from entries(path.with_name(file_name(included)))
    yield from items(root, MF.entries)


def suite(name):
    return list(entries(shared_path(f"w3c/sparql11/{name}/manifest.ttl")))


def items(resource, predicate):
    head = resource.value(predicate)
    return [] if head is None else list(head.items())


def file_name(resource):
    return resource.identifier.rpartition("/")[2]


def fragment(resource):
    return resource.identifier.rpartition("#")[2]


def mismatches(tests, run):
    found = {}
    for test in tests:
        try:
            run(test)
        except Mismatch as mismatch:
            found[fragment(test)] = str(mismatch)
    return found


def graph_of(reply):
    return Graph().parse(data=reply.text, format=reply.headers.get_content_type())


def check_graph(reply, turtle):
    require(isomorphic(graph_of(reply), Graph().parse(data=turtle, format="turtle")),
            "another graph")


def check_result(reply, kind, boolean):
    if kind == "RDF":
        graph_of(reply)
        return
    require(reply.headers.get_content_type() == "application/sparql-results+json", "another type")
    result = json.loads(reply.body)
    require({"boolean": "boolean", "tabular": "results"}[kind] in result, f"not {kind}")
    require(boolean is None or result["boolean"] is boolean.toPython(), "the other boolean")


def headers_of(message):
    return {str(header.value(HT.fieldName)): str(header.value(HT.fieldValue))
            for header in items(message, HT.headers)}


def check_response(reply, expected):
    names = {f"StatusCode{reply.status // 100}xx", HTTPStatus(reply.status).phrase.replace(" ", "")}
    require(names & set(map(fragment, expected[MF.expectedStatus])),
            f"status {reply.status}: {reply.text}")
    for name, value in headers_of(expected).items():
        require(reply.headers[name] == value, f"{name}: {reply.headers[name]}")
    if (body := expected.value(HT.body)) is not None:
        check_graph(reply, str(body.value(CNT.chars)))
    if (kind := expected.value(MF.expectedFormat)) is not None:
        check_result(reply, str(kind), expected.value(MF.expectedBoolean))


def run_connection(endpoint, folder, test):
    endpoint.clear()
    for data in test[UT.graphData]:
        content = (folder / file_name(data.value(UT.graph))).read_bytes()
        endpoint.send("PUT", f"/store?graph={quote(data.value(RDFS.label))}", content,
                      N_TRIPLES).expect(201)
    connection = test.value(MF.action)
    host = str(connection.value(HT.connectionAuthority))
    replacements = {"/gsp": "/store", "%2Fgsp": "%2Fstore"}
    requests = items(connection, HT.requests)
    assert requests
    for request in requests:
        path = str(request.value(HT.absolutePath))
        for old, new in replacements.items():
            path = path.replace(old, new)
        if (body := request.value(HT.body)) is not None:
            body = body.value(CNT.chars).encode(body.value(CNT.characterEncoding))
        reply = endpoint.send(str(request.value(HT.methodName)), path, body,
                              headers={"Host": host, **headers_of(request)})
        expected = request.value(HT.resp)
        check_response(reply, expected)
        if (variable := expected.value(MF.expectedLocation)) is not None:
            require("Location" in reply.headers, "no Location")
            replacements[str(variable)] = reply.headers["Location"]


@pytest.mark.parametrize("name, at_least", [("protocol", 34), ("graph-store-protocol", 13)])
def test_every_test_of_the_suite_passes(endpoint, name, at_least):
    tests = suite(name)
    folder = shared_path(f"w3c/sparql11/{name}")
    assert len(tests) >= at_least
    assert mismatches(tests, lambda test: run_connection(endpoint, folder, test)) == {}


def parse_message(text):
    """The first line, the headers and the body of an indented HTTP message."""
    head, _, body = textwrap.dedent(text).strip().partition("\n\n")
    first_line, *lines = head.splitlines()
    return first_line, dict(line.split(": ", 1) for line in lines), body


def run_legacy(endpoint, replacements, test):
    [text] = [str(comment) for comment in test[RDFS.comment] if "#### Request" in comment]
    for old, new in replacements.items():
        text = text.replace(old, new)
    request, response = re.split("#### (?:Request|Response)", text)[1:]
    line, headers, body = parse_message(request)
    method, url, _ = line.split()
    reply = endpoint.send(method, url, body.replace("\n", "\r\n") or None, headers=headers)

    line, headers, body = parse_message(response)
    status = int(line.split()[0])
    # For a write, the protocol allows 204 wherever it allows 200.
    allowed = (200, 204) if status == 200 and method not in ("GET", "HEAD") else (status,)
    require(reply.status in allowed, f"status {reply.status}")
    require(all(name in reply.headers for name in headers), "a header is missing")
    require(reply.headers["Content-Type"] == headers.get("Content-Type") or status != 200,
            "another type")
    if "Location" in headers:
        replacements[headers["Location"]] = reply.headers["Location"]
    if body:
        check_graph(reply, body)


def test_the_deprecated_graph_store_suite_passes_but_for_its_own_faults(endpoint):
    """Its tests are prose, and each builds on those before it."""
    tests = suite("http-rdf-update")
    replacements = {"/$GRAPHSTORE$": "/store", "$GRAPHSTORE$": "/store", "$HOST$": W3C_HOST}
    assert len(tests) >= 18
    assert mismatches(tests, lambda test: run_legacy(endpoint, replacements, test)) == {
        name: outcome for name, (outcome, _reason) in LEGACY_EXCEPTIONS.items()}


def test_the_service_description_suite_passes(endpoint):
    """Its manifest only names the checks."""
    description = graph_of(endpoint.get("/sparql").expect(200))
    service = description.value(None, RDF.type, SD.Service)
    properties = {RDF.type, SD.endpoint, SD.supportedLanguage, SD.resultFormat, SD.inputFormat}
    checks = {
        "returns-rdf": len(description) > 0,
        "has-endpoint-triple":
            (service, SD.endpoint, URIRef(endpoint.url("/sparql"))) in description,
        "conforms-to-schema": isinstance(service, (BNode, URIRef)) and all(
            subject == service and predicate in properties and isinstance(value, URIRef)
            for subject, predicate, value in description),
    }
    assert checks == {fragment(test): True for test in suite("service-description")}
    assert set(description[service:SD.supportedLanguage]) == {SD.SPARQL11Query, SD.SPARQL11Update}
