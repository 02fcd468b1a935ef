"""Other people's clients, unchanged, writing to three slaves."""

import gzip
import importlib
import shutil

import grpc
import pytest
import rdflib
from rdflib.plugins.stores.sparqlstore import SPARQLUpdateStore
from SPARQLWrapper import POST, POSTDIRECTLY, URLENCODED, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed
from support import EX, ROOT, SAMPLE, SAMPLE_TRIPLES, chain, run
from web import N_TRIPLES, PREFIX, TURTLE, graph_path

NAMES = rdflib.Namespace(EX)


def curl(*arguments, **settings):
    return run("curl", "--silent", "--fail-with-body", *arguments, **settings)


@pytest.mark.parametrize("autocommit", [True, False])
def test_rdflib_edits_a_named_graph(endpoint, autocommit):
    url = endpoint.url("/sparql")
    graph = rdflib.Graph(SPARQLUpdateStore(url, url, autocommit=autocommit), NAMES.g)
    expected = rdflib.Graph()
    for target in (graph, expected):
        target += rdflib.Graph().parse(SAMPLE, format="turtle")
        target.add((NAMES.a, NAMES.p, rdflib.Literal('two\n"lines" \\ é', lang="fr")))
        target.set((NAMES.a, NAMES.q, rdflib.Literal(1)))
        target.set((NAMES.a, NAMES.q, rdflib.Literal(2)))
        target.remove((None, rdflib.RDFS.label, None))
        target.update(PREFIX + "INSERT { ?s :r ?o } WHERE { ?s :q ?o }")
        target.commit()
    assert set(graph) == set(expected)
    assert set(rdflib.Graph().parse(endpoint.url(graph_path("g")))) == set(expected)
    assert endpoint.count() == 0


def test_rdflib_adds_and_removes_graphs(endpoint):
    url = endpoint.url("/sparql")
    dataset = rdflib.Dataset(SPARQLUpdateStore(url, url))
    for name in (NAMES.g1, NAMES.g2):
        dataset.graph(name).add((NAMES.a, NAMES.p, NAMES.b))
    dataset.remove_graph(NAMES.g1)
    assert endpoint.statements() == [":a :p :b :g2"]


@pytest.mark.parametrize("request_method", [URLENCODED, POSTDIRECTLY])
def test_sparqlwrapper_updates(endpoint, request_method):
    wrapper = SPARQLWrapper(endpoint.url("/sparql"))
    wrapper.setMethod(POST)
    wrapper.setRequestMethod(request_method)
    wrapper.setQuery(PREFIX + 'INSERT DATA { :a :p "é + 1 & 2" }')
    assert wrapper.query().info()["atoll-added"] == "1"
    assert endpoint.statements() == [':a :p "é + 1 & 2"']
    wrapper.setQuery("INSERT DATA {")
    with pytest.raises(QueryBadFormed):
        wrapper.query()


def test_curl_updates_and_puts_and_gets_and_deletes(endpoint):
    url = endpoint.url(graph_path("g"))
    curl("--upload-file", SAMPLE, url)
    curl("--data-urlencode", f"update={PREFIX} INSERT DATA {{ GRAPH :g {{ :a :p :b }} }}",
         endpoint.url("/sparql"))
    assert curl("--header", f"Accept: {N_TRIPLES}", url).stdout.count("\n") == SAMPLE_TRIPLES + 1
    curl("--request", "DELETE", url)
    assert "there is no graph" in curl(url, status=22).stdout


def test_curl_streams_its_input_once_it_is_invited_and_not_if_it_is_refused(endpoint):
    arguments = ["--verbose", "--expect100-timeout", "600", "--upload-file", "-",
                 endpoint.url("/store?default")]
    assert "100 Continue" in curl(*arguments, stdin=chain(0, 30_000)).stderr
    refusal = curl(*arguments, "--header", "Content-Type: image/png", stdin=chain(0, 1), status=22)
    assert "HTTP/1.1 415" in refusal.stderr and "100 Continue" not in refusal.stderr
    assert endpoint.count() == 30_000


def test_curl_posts_a_form_of_files_whole_or_not_at_all(endpoint, tmp_path):
    (tmp_path / "one é.ttl").write_text(PREFIX + "_:n :p :b .")
    (tmp_path / "two.nq.gz").write_bytes(gzip.compress(f"_:n <{EX}p> <{EX}b> <{EX}g> .".encode()))
    (tmp_path / "bad.ttl").write_text(PREFIX + "\n:a :p .")
    arguments = [endpoint.url("/store"), "--form", "a=@one é.ttl", "--form", "b=@two.nq.gz"]
    refusal = curl(*arguments, "--form", f"c=@bad.ttl;type={TURTLE}", cwd=tmp_path, status=22)
    assert "bad.ttl:2:7" in refusal.stdout
    assert endpoint.statements() == []
    curl(*arguments, cwd=tmp_path)
    assert endpoint.rows("SELECT (?x = ?y AS ?same) { ?x :p :b GRAPH :g { ?y :p :b } }") == [
        ("false",)]


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    """The messages of the public API, generated as a user would."""
    folder = tmp_path_factory.mktemp("generated")
    run("protoc", "-Iprotos", f"--python_out={folder}", f"--grpc_out={folder}",
        f"--plugin=protoc-gen-grpc={shutil.which('grpc_python_plugin')}",
        "protos/atoll/v1/atoll.proto", cwd=ROOT)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield importlib.import_module("atoll.v1.atoll_pb2")


@pytest.fixture
def stub(api, scratch_cluster, endpoint):
    with grpc.insecure_channel(scratch_cluster.master.addresses["grpc"]) as channel:
        yield importlib.import_module("atoll.v1.atoll_pb2_grpc").AtollStub(channel)


def load(api, stub, text, commit=True, **options):
    requests = [api.LoadRequest(options=api.LoadOptions(**options)),
                api.LoadRequest(document=api.Document(name="data.trig")),
                api.LoadRequest(chunk=(PREFIX + text).encode())]
    if commit:
        requests.append(api.LoadRequest(commit=api.Commit()))
    return list(stub.Load(iter(requests)))


def failure_of(call):
    with pytest.raises(grpc.RpcError) as failure:
        call()
    return f"{failure.value.code().name}: {failure.value.details()}"


def test_grpc_updates(api, stub, endpoint):
    def update(text, **fields):
        response = stub.Update(api.UpdateRequest(update=text, base=EX, **fields))
        return response.added, response.removed, response.triples

    assert update("INSERT DATA { <a> <p> <b> GRAPH <g> { <a> <p> <c> } }") == (2, 0, 2)
    assert update("DELETE { <a> <p> <b> } INSERT { <a> <q> ?o } WHERE { <a> <p> ?o }",
                  using_graphs=[EX + "g"]) == (1, 1, 2)
    assert failure_of(lambda: update("DROP ALL ;\nDROP")).startswith("INVALID_ARGUMENT: line 2")
    assert failure_of(lambda: update("CREATE GRAPH <g>")).startswith("FAILED_PRECONDITION")
    assert endpoint.statements() == [":a :p :c :g", ":a :q :c"]


def test_grpc_dumps_as_terms_or_as_a_document(api, stub, endpoint):
    def dump(**fields):
        return sorted([term.value.removeprefix(EX) for term in row.terms]
                      for response in stub.Dump(api.DumpRequest(**fields))
                      for row in response.rows.rows)

    endpoint.update("INSERT DATA { :a :p 007 GRAPH :g { :a :p :c } }").expect(204)
    assert dump() == [["a", "p", "007", ""], ["a", "p", "c", "g"]]
    assert dump(scope="DEFAULT_GRAPH") == [["a", "p", "007"]]
    assert dump(scope="NAMED_GRAPHS") == [["a", "p", "c", "g"]]
    assert dump(graph=EX + "g") == [["a", "p", "c"]]
    responses = stub.Dump(api.DumpRequest(format=api.RESULT_FORMAT_N_QUADS))
    document = b"".join(response.chunk for response in responses)
    assert sorted(document.splitlines()) == sorted(endpoint.get("/store").body.splitlines())
    assert failure_of(lambda: dump(format=api.RESULT_FORMAT_TURTLE)).startswith(
        "FAILED_PRECONDITION")


def test_grpc_loads_replace_or_refuse_what_is_there(api, stub, endpoint):
    load(api, stub, ":a :p :b . :g { :a :p :c }", existing="REFUSE")
    assert failure_of(lambda: load(api, stub, ":x :y :z .", existing="REFUSE")).startswith(
        "FAILED_PRECONDITION")
    assert "commit" in failure_of(
        lambda: load(api, stub, ":x :y :z .", commit=False, existing="REPLACE_ALL"))
    summary = load(api, stub, ":a :p :d .", graph=EX + "g", existing="REPLACE_GRAPH")[-1].summary
    assert (summary.added, summary.removed, summary.triples) == (1, 1, 2)
    assert endpoint.statements() == [":a :p :b", ":a :p :d :g"]
    load(api, stub, ":x :y :z .", existing="REPLACE_ALL")
    assert endpoint.statements() == [":x :y :z"]


def test_a_grpc_load_sends_back_what_it_skips(api, stub, endpoint):
    responses = load(api, stub, ":a :p :b .\n:a :p .\n:a :p :c .\n", skip_invalid=True)
    [skipped] = [statement for response in responses for statement in response.skipped.statements]
    assert skipped.problem.startswith("data.trig:2:7") and skipped.text.strip() == b":a :p ."
    assert responses[-1].summary.skipped == 1
    assert endpoint.statements() == [":a :p :b", ":a :p :c"]
