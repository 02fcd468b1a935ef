"""Uploads, drops and backups, and data that means harm."""

import gzip
import json
from urllib.parse import quote

import pytest
from selenium.webdriver.common.keys import Keys
from support import EX, OCEANS_QUERY, SAMPLE, SAMPLE_OCEANS, SAMPLE_TRIPLES, Client, chain
from web import N_TRIPLES, TRIG, Endpoint

MARKUP = '<img src=x onerror="document.title=1"><b>bold</b>'
SCRIPT_IRI = "javascript:document.title=1"


@pytest.fixture
def data_page(console, scratch_cluster, endpoint):
    console.open(scratch_cluster.master, "data")
    console.see(".empty", "The store is empty")
    return console


def test_a_file_is_uploaded_queried_and_profiled(data_page):
    data_page.upload(SAMPLE)
    data_page.see(".upload .notice", f"Added {SAMPLE_TRIPLES} triples from atolls.ttl")
    data_page.see("[aria-label=Graphs] tr", f"Default graph {SAMPLE_TRIPLES}")
    data_page.see("[aria-label=Classes] tr", ":Ocean 3")
    data_page.see("[aria-label=Predicates] tr", ":capitalOn 4")

    data_page.click("Query them")
    data_page.run(OCEANS_QUERY)
    data_page.see(".run-status", "3 rows in")
    assert data_page.cells() == [cell for name, count in SAMPLE_OCEANS
                                 for cell in (f"{name}@en", count)]
    data_page.click("Profile", ".editor-actions button")
    data_page.see(".plan", "3 rows")


def test_a_faulty_upload_names_the_line_and_adds_nothing(data_page, endpoint, tmp_path):
    (tmp_path / "good.nt").write_text(chain(0, 5))
    (tmp_path / "bad.ttl").write_text("<urn:a> <urn:b> <urn:c> .\n<urn:a> oops .\n")
    data_page.upload(tmp_path / "good.nt", tmp_path / "bad.ttl")
    assert "Nothing was added" in data_page.see(".upload .notice", "bad.ttl:2:9")
    assert endpoint.get("/store").text == ""


def test_a_named_graph_is_uploaded_queried_and_dropped(data_page, endpoint, tmp_path):
    (tmp_path / "chain.nt.gz").write_bytes(gzip.compress(chain(0, 5).encode()))
    graph = "urn:graph:a&b#c"
    data_page.find(".upload-options input").send_keys(graph)
    data_page.upload(tmp_path / "chain.nt.gz")
    # N-Triples declares no prefix, so the console has made this one.
    data_page.see("[aria-label=Predicates] tr", "example:next 5")
    data_page.click(f"Query the triples of {EX}next")
    data_page.see(".run-status", "5 rows in")

    data_page.click("Data")
    data_page.click(f"Drop {graph}")
    data_page.see("dialog .consequence", "5 triples will be removed")
    data_page.press(Keys.ENTER)
    assert endpoint.get("/store").text.count(graph) == 5
    data_page.click(f"Drop {graph}")
    data_page.click("Drop it")
    data_page.see(".empty", "The store is empty")


def test_an_upload_can_be_given_a_label(console, start_serve, tmp_path):
    (tmp_path / "chain.nt").write_text(chain(0, 5))
    node = start_serve(tmp_path / "store")
    console.open(node, "data")
    console.find("input[name=label]").send_keys("staff&hr")
    console.upload(tmp_path / "chain.nt")
    console.see(".upload-outcome", "Added 5 triples")
    client = Client.of(node)
    assert client.count() == 0
    assert len(client.run("dump", "--authorisations", "hr,staff").stdout.splitlines()) == 5


@pytest.mark.parametrize("options", [[], ["--union-default-graph"]])
def test_counts_cover_every_graph_once(console, start_serve, tmp_path, options):
    server = start_serve(tmp_path / "store", *options)
    Endpoint(server).send("POST", "/store", "<urn:a> a <urn:T> . <urn:g> { <urn:b> a <urn:T> }",
                          TRIG).expect(204)
    console.open(server, "data")
    console.see("[aria-label=Classes] tr", "urn:T 2")
    assert console.texts("[aria-label=Graphs] tbody tr") == ["Default graph 1", "urn:g 1"]


def test_a_backup_restores_what_was_dropped(console, scratch_cluster, endpoint):
    endpoint.send("POST", "/store?default", chain(0, 50), N_TRIPLES).expect(204)
    console.open(scratch_cluster.master, "data")
    console.click("Back up")
    backup = console.downloaded("*")
    console.click("Drop all")
    assert not console.find("button", "Drop all").is_enabled()
    console.press("drop", Keys.ENTER)
    console.see(".toasts", "Removed 50 triples")
    client = Client.of(scratch_cluster.master)
    client.run("restore", backup)
    client.assert_holds_chain(50)


def test_an_update_asks_first_only_if_it_can_remove(console, scratch_cluster, endpoint):
    console.open(scratch_cluster.master, "query")
    console.run('INSERT DATA { <urn:a> <urn:says> "DELETE" }  # DROP')
    console.see(".run-status", "1 added, 0 removed")
    console.run("delete where { ?s ?p ?o }")
    console.click("Cancel")
    assert "urn:says" in endpoint.get("/store").text
    console.click("Run")
    console.click("Run the update")
    console.see(".run-status", "0 added, 1 removed")


def test_markup_stays_text_and_only_web_iris_are_links(console, scratch_cluster, endpoint):
    def assert_inert():
        assert not console.visible("main img, main b, a[href^=javascript]")
        assert console.driver.title.endswith("Atoll")

    endpoint.send("POST", "/store", f"""<{SCRIPT_IRI}> {{
        <{SCRIPT_IRI}> <{EX}label> {json.dumps(MARKUP)} ; a <{EX}Trap> }}""", TRIG).expect(204)
    console.open(scratch_cluster.master, "query")
    console.run(f"SELECT ?s ?p ?o {{ GRAPH ?g {{ ?s ?p ?o FILTER(?o = {json.dumps(MARKUP)}) }} }}")
    console.see(".run-status", "1 row in")
    assert console.cells()[::2] == [SCRIPT_IRI, MARKUP]
    assert [link.get_attribute("title") for link in console.visible(".grid a")] == [f"{EX}label"]
    assert_inert()
    console.click("Graph")
    console.see(".graph-node.literal text", "<img src=x")
    assert_inert()

    console.click("Table")
    console.click(SCRIPT_IRI)
    console.see("h1", MARKUP)
    assert not console.visible("a", "Open on the web")
    assert_inert()
    for page, selector, phrase in [("Data", "td", SCRIPT_IRI), ("Activity", ".entry", "<b>bold")]:
        console.click(page)
        console.see(selector, phrase)
        assert_inert()


def test_an_address_cannot_put_sparql_into_the_resource_page(console, sample_cluster):
    console.open(sample_cluster.master, "resource?iri=" + quote("urn:a> ?p ?o } UNION { ?s"))
    console.see(".notice", "This is not an absolute IRI")
    assert not console.visible(".statements")


def test_the_page_is_checked_each_time_and_its_script_is_cached(endpoint):
    page = endpoint.get("/").expect(200)
    assert page.headers["Cache-Control"] == "no-cache"
    assert "default-src 'none'; script-src 'self';" in page.headers["Content-Security-Policy"]
    script = page.text.partition('<script defer src="')[2].partition('"')[0]
    assert "immutable" in endpoint.get("/" + script).expect(200).headers["Cache-Control"]
    assert endpoint.get("/console/main.js?v=older").headers["Cache-Control"] == "no-cache"
