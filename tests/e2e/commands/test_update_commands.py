"""`atoll update` and `drop`, and updates in the shell."""

import functools
import http.server
import json
import threading

import pytest
from support import COUNT, EX, Client, atoll, chain
from terminal import CTRL_C, Terminal

INSERT = f'# A comment.\nPREFIX : <{EX}>\nINSERT DATA {{\n  :reef :name "Récif 😀" }}'
NAMES = f"SELECT ?name {{ ?s <{EX}name> ?name }}"
GRAPH_SIZES = ("SELECT ?g (COUNT(*) AS ?n) { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }"
               " GROUP BY ?g")
QUESTION = r"\[y/N\] "


def test_an_update_comes_from_an_argument_a_file_or_standard_input(client, tmp_path):
    def insert(start, stop):
        return f"INSERT DATA {{ {chain(start, stop)} }}"

    (tmp_path / "more.ru").write_text(insert(5, 20))
    results = [client.run("update", insert(0, 10)),
               client.run("update", "--file", tmp_path / "more.ru"),
               client.run("update", "-", stdin=insert(20, 31))]
    for result, counts in zip(results, ["10 added, 0 removed, 10 triples",
                                        "10 added, 0 removed, 20 triples",
                                        "11 added, 0 removed, 31 triples"]):
        assert counts in result.stderr and result.stdout == ""
    assert "0 added, 1 removed" in client.run("update", f"DELETE DATA {{ {chain(30, 31)} }}").stderr
    client.assert_holds_chain(30)


def test_updates_and_queries_are_read_however_they_were_saved(client, tmp_path):
    file = tmp_path / "requête à moi.TXT"
    for encoding in ("utf-8-sig", "utf-16", "utf-16-be"):
        for newline in ("\n", "\r\n", "\r"):
            file.write_text(INSERT, encoding=encoding, newline=newline)
            assert "1 added" in client.run("update", "--file", file).stderr
            file.write_text(f"# A comment.\n{NAMES}\n\n", encoding=encoding, newline=newline)
            assert client.run("query", "--file", file).stdout == '?name\n"Récif 😀"\n'
            client.run("update", "-", stdin="# All.\nCLEAR ALL".replace("\n", newline)
                       .encode(encoding))

    file.write_text(INSERT.replace(" 😀", ""), encoding="latin1")
    error = client.run("update", "--file", file, status=1).stderr
    assert f"{file}:4:" in error and "--encoding" in error
    client.run("update", "--encoding", "latin1", "--file", file)
    assert client.rows(NAMES) == [("Récif",)]


def test_a_failed_update_names_its_cause_and_changes_nothing(client, tmp_path):
    file = tmp_path / "bad.ru"
    file.write_text(f"{INSERT} ;\nINSERT DATA {{ :reef foaf:name 1 }}")
    error = client.run("update", "--file", file, status=1).stderr
    assert str(file) in error and "line 5, column 21" in error and "foaf:" in error
    assert f"{EX}absent" in client.run("update", f"{INSERT} ; COPY :absent TO :g", status=1).stderr
    assert "--file" in client.run("update", file, status=2).stderr
    assert "update" in client.run("query", INSERT, status=1).stderr
    assert "query" in client.run("update", COUNT, status=1).stderr
    assert client.count() == 0


def test_updates_need_no_server(tmp_path):
    store = Client("--data", tmp_path / "store")
    for command in (["drop"], ["dump"], ["backup", tmp_path / "backup"]):
        assert "holds no store" in store.run(*command, status=1).stderr
    assert list(tmp_path.iterdir()) == []

    store.run("update", "--slaves", "3", f"INSERT DATA {{ {chain(0, 10)} }}")
    store.run("update", "--base", EX, "INSERT DATA { <n10> <next> <n11> }")
    store.assert_holds_chain(11)
    assert "11 removed" in store.run("drop").stderr
    assert store.count() == 0


class FileHandler(http.server.SimpleHTTPRequestHandler):
    extensions_map = {".srj": "application/sparql-results+json"}

    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        self.do_GET()


@pytest.fixture
def website(tmp_path, cleanup):
    """The URL of a web server on loopback for tmp_path, with {open,closed}/chain.nt."""
    for folder in ("open", "closed"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "chain.nt").write_text(chain(0, 10))
    handler = functools.partial(FileHandler, directory=tmp_path)
    server = cleanup.enter_context(http.server.HTTPServer(("127.0.0.1", 0), handler))
    threading.Thread(target=server.serve_forever, args=[0.01]).start()
    cleanup.callback(server.shutdown)
    return f"http://127.0.0.1:{server.server_port}"


def test_load_reaches_only_what_allow_load_names(start_serve, website, tmp_path):
    load = f"LOAD <{website}/open/chain.nt>"
    allow = ("--allow-load", f"{website}/open/")
    store = Client("--data", tmp_path / "store")
    assert "--allow-load" in store.run("update", load, status=1).stderr
    assert "10 added" in store.run("update", *allow, load).stderr

    client = Client.of(start_serve(tmp_path / "served", *allow))
    for url in (f"{website}/closed/chain.nt", (tmp_path / "open" / "chain.nt").as_uri()):
        client.run("update", f"LOAD <{url}>", status=1)
    assert client.count() == 0
    client.run("update", load)
    client.assert_holds_chain(10)

    assert "a server has its own" in client.run("update", *allow, load, status=2).stderr
    assert "http or https" in store.run("update", "--allow-load", "data/", load, status=2).stderr


def test_an_update_stores_no_term_that_a_restore_would_refuse(website, tmp_path):
    store, endpoint = Client("--data", tmp_path / "store"), f"{website}/answer.srj"
    for term, named in [({"type": "uri", "value": f"{EX}a b"}, "a b"),
                        ({"type": "literal", "value": "reef", "xml:lang": "en_US"}, "en_US")]:
        (tmp_path / "answer.srj").write_text(
            json.dumps({"head": {"vars": ["o"]}, "results": {"bindings": [{"o": term}]}}))
        error = store.run("update", "--allow-service", endpoint, "INSERT { <x:s> <x:p> ?o } WHERE"
                          f" {{ SERVICE <{endpoint}> {{ ?s ?p ?o }} }}", status=1).stderr
        assert "cannot store" in error and named in error
    assert store.count() == 0


def test_the_shell_waits_for_the_whole_of_an_update(client):
    with Terminal(client.command("shell"), ATOLL_HISTORY="") as shell:
        shell.read_through("atoll> ")
        shell.type(f"PREFIX : <{EX}> INSERT DATA {{ :reef :name 'old' ; :depth 3 }};\r")
        shell.read_through("2 added(.|\n)*atoll> ")
        for line in ("DELETE { ?s :name ?o }", "", "INSERT { ?s :name 'new' }", ""):
            shell.type(line + "\r")
            shell.read_through(r"\n.*\.\.\.> ")
        shell.type("WHERE { ?s :name ?o };\r")
        shell.read_through("1 added, 1 removed, 2 triples")
    assert client.rows(NAMES) == [("new",)]


def test_a_shell_on_files_updates_only_its_copy(tmp_path):
    file = tmp_path / "chain.nt"
    file.write_text(chain(0, 10))
    result = atoll("shell", "--from", file, stdin=f"{INSERT};\n{COUNT};\n")
    assert result.stdout == "?n\n11\n" and "the files stay as they are" in result.stderr
    assert file.read_text() == chain(0, 10)


@pytest.fixture
def three_graphs(client):
    client.load_text(chain(0, 10))
    client.load_text(chain(0, 20), "--graph", EX + "a")
    client.load_text(chain(0, 30), "--graph", EX + "b")
    return client


def test_drop_asks_first_on_a_terminal(three_graphs):
    for keys in ("n\r", "\r", "yep, no\r", CTRL_C):
        with Terminal(three_graphs.command("drop")) as terminal:
            assert "60 triples" in terminal.read_through(QUESTION)
            terminal.type(keys)
            assert terminal.exit_status() == 1
    assert three_graphs.status()["triples"] == 60

    for options, count, left in [(["--default-graph"], 10, [(EX + "a", "20"), (EX + "b", "30")]),
                                 (["--graph", EX + "a"], 20, [(EX + "b", "30")]),
                                 ([], 30, [])]:
        with Terminal(three_graphs.command("drop", *options)) as terminal:
            assert f"{count} triples" in terminal.read_through(QUESTION)
            terminal.type("Y\r")
            terminal.read_through(f"{count} removed")
            assert terminal.exit_status() == 0
        assert sorted(three_graphs.rows(GRAPH_SIZES)) == left


def test_drop_does_not_ask_with_yes_or_in_a_script(three_graphs):
    with Terminal(three_graphs.command("drop", "--yes", "--graph", EX + "a")) as terminal:
        assert "?" not in terminal.read_through("20 removed")
        assert terminal.exit_status() == 0
    three_graphs.run("drop", "--graph", f"{EX}b> ; DROP GRAPH <{EX}c", status=2)
    assert "Nothing to drop" in three_graphs.run("drop", "--graph", EX + "typo").stderr
    assert "40 removed" in three_graphs.run("drop").stderr
    assert three_graphs.rows(GRAPH_SIZES) == []
