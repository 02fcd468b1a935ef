"""Visibility labels with tokens, through each way in and out."""

import json
from urllib.parse import quote, urlencode

import pytest
from keys import bearer, write_secret
from support import COUNT, EX, Client, rows_of
from web import PREFIX, TURTLE, Endpoint, graph_path

# A name, with its role and its authorisations.
USERS = {"guest": "write", "clerk": "write staff", "auditor": "write staff,audit",
         "operator": "admin", "root": "admin *"}
SECRET = "staff&(hr|audit)"

PUBLIC = f"@prefix : <{EX}> . :ann :knows :bob . :cy :knows :dee . :ann a :Person ."
HIDDEN = (f"@prefix : <{EX}> . @prefix covert: <urn:covert:> . :bob :knows :cy ."
          " :ann :salary 90 ; covert:alias 'nightjar' ; a :Person, :Spy .")
HIDDEN_WORDS = ("covert", "nightjar", "Spy")


def token(name):
    return f"{name}-Secret-0123456789"


class User:
    def __init__(self, node, name, folder):
        path = write_secret(folder / name, token(name))
        self.client = Client("--server", node.addresses["grpc"], "--token-file", path)
        self._endpoint, self._headers = Endpoint(node), bearer(token(name))

    def send(self, method, path, body=None, media_type=None):
        return self._endpoint.send(method, path, body, media_type, self._headers)

    def ask(self, query, **parameters):
        return self.send("GET", "/sparql?" + urlencode({"query": PREFIX + query, **parameters}))

    def rows(self, query, **parameters):
        return sorted(rows_of(json.loads(self.ask(query, **parameters).expect(200).text)))

    def count(self, **parameters):
        return int(self.rows(COUNT, **parameters)[0][0])

    def update(self, text, **parameters):
        return self.send("POST", "/sparql?" + urlencode(parameters), PREFIX + text,
                         "application/sparql-update")


@pytest.fixture
def start(start_serve, tmp_path):
    def users_of(store):
        lines = [f"{name} {role} {token(name)} {' '.join(words)}\n"
                 for name, (role, *words) in zip(USERS, map(str.split, USERS.values()))]
        node = start_serve(tmp_path / store, "--memory", "512M", "--slaves", "2",
                           "--tokens", write_secret(tmp_path / "tokens", "".join(lines)))
        return {name: User(node, name, tmp_path) for name in USERS}

    return users_of


@pytest.fixture
def users(start):
    made = start("store")
    made["guest"].client.load_text(PUBLIC)
    made["auditor"].client.load_text(HIDDEN, "--label", SECRET)
    return made


def test_a_token_sees_what_its_authorisations_satisfy(users):
    assert {name: user.count() for name, user in users.items()} == {
        "guest": 3, "clerk": 3, "auditor": 7, "operator": 3, "root": 7}
    for name, reached in [("clerk", 1), ("auditor", 3)]:
        assert len(users[name].rows("SELECT * { :ann :knows+ ?x }")) == reached
    assert users["clerk"].rows("SELECT ?x { ?x a :Person FILTER EXISTS { ?x :salary ?s } }") == []
    assert users["auditor"].rows("SELECT ?x { ?x a :Person }") == [(EX + "ann",)]


def test_a_request_may_narrow_its_authorisations_and_not_widen_them(users):
    assert users["auditor"].count(authorisations="staff") == 3
    assert users["root"].count(authorisations="") == 3
    users["clerk"].ask(COUNT, authorisations="audit").expect(403, "lacks the authorisation")
    users["clerk"].client.run("dump", "--authorisations", "*", status=1)


def test_nobody_gives_a_label_that_they_cannot_read(users):
    insert = "INSERT DATA { :ann :salary 90 }"
    users["clerk"].update(insert, label=SECRET).expect(403, "do not satisfy")
    users["clerk"].update(insert, label="a&b|c").expect(400, "column 4")
    users["clerk"].update(insert, label="").expect(400)
    assert users["clerk"].update(insert, label="staff").expect(204).counts == (1, 0)
    assert [users[name].count() for name in ("guest", "clerk", "auditor")] == [3, 4, 7]


@pytest.mark.parametrize("parameters, phrase", [
    ("label=staff&audit", "as %26"), ("label=staff&(hr|audit)", "as %26"),
    ("labels=staff", "not a parameter"), ("Label=staff", "not a parameter"),
    ("authorisations=staff&authorisations=staff,audit", "once"),
])
def test_a_slip_in_the_parameters_opens_nothing(users, parameters, phrase):
    send, insert = users["auditor"].send, "INSERT DATA { <x:a> <x:p> 1 }"
    send("POST", f"/store?default&{parameters}", "<x:a> <x:p> 1 .", TURTLE).expect(400, phrase)
    send("POST", f"/sparql?{parameters}", insert, "application/sparql-update").expect(400, phrase)
    send("POST", "/sparql", f"{parameters}&update={quote(insert)}",
         "application/x-www-form-urlencoded").expect(400, phrase)
    assert users["root"].count() == 7


def test_the_graph_store_refuses_an_age_that_it_would_not_heed(users):
    users["guest"].send("DELETE", "/store?default&max-age=0").expect(400, "for /sparql")
    assert users["guest"].count() == 3


def test_a_drop_says_that_it_has_left_labelled_triples(tmp_path):
    store = Client("--data", tmp_path / "store")
    store.load_text(HIDDEN, "--label", "staff")
    assert "labels remain" in store.run("drop").stderr
    assert "labels remain" not in store.run("drop", "--authorisations", "*").stderr


@pytest.mark.parametrize("text", ["DELETE WHERE { ?s ?p ?o }", "DROP ALL", "CLEAR DEFAULT"])
def test_a_deletion_leaves_what_it_does_not_see(users, text):
    assert users["clerk"].update(text).expect(204).counts == (0, 3)
    assert users["clerk"].update("DELETE DATA { :ann :salary 90 }").counts == (0, 0)
    assert [users[name].count() for name in ("clerk", "auditor")] == [0, 5]


def test_the_graph_store_takes_labels_and_hides_graphs(users):
    path = graph_path("files")
    users["auditor"].send("PUT", f"{path}&label={quote(SECRET)}", HIDDEN, TURTLE).expect(201)
    users["clerk"].send("GET", path).expect(404)
    assert users["clerk"].rows("SELECT ?g { GRAPH ?g {} }") == []
    users["clerk"].send("PUT", path, PUBLIC, TURTLE).expect(201)
    users["auditor"].send("GET", path).expect(200, "nightjar", "dee")


def test_a_copy_does_not_strip_labels_unasked(users):
    users["auditor"].update("COPY DEFAULT TO :copy").expect(409, "label")
    users["auditor"].update("COPY DEFAULT TO :copy", label="audit").expect(204)
    users["clerk"].update("COPY DEFAULT TO :open").expect(204)
    assert users["clerk"].rows("SELECT ?g (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } } GROUP BY ?g"
                               ) == [(EX + "open", "3")]


def test_dumps_counts_and_completions_tell_nothing_hidden(users):
    clerk = users["clerk"]
    texts = [clerk.client.run("dump").stdout, *(clerk.send("GET", path).expect(200).text for path in
                                                ("/store", "/api/prefixes", "/api/activity"))]
    assert not any(word in text for word in HIDDEN_WORDS for text in texts)
    status = clerk.client.status()
    assert status["triples"] == sum(slave["triples"] for slave in status["slaves"]) == 3
    assert status["terms"] == 0
    clerk.send("GET", "/metrics").expect(200, "\natoll_triples 3\n")
    assert users["auditor"].client.status()["triples"] == 7
    assert "in the store" not in clerk.client.run("update", "CLEAR NAMED").stderr
    assert json.loads(clerk.client.load_text(PUBLIC, "--json").stdout)["triples"] is None


@pytest.mark.parametrize("query", [
    "SELECT * { ?x :salary ?s }", "SELECT * { ?x a :Spy }", "SELECT * { ?a :knows ?b . ?b ?p ?c }",
    "SELECT * { <urn:covert:alias> ?p ?o }", "SELECT * { ?s ?p 'nightjar' }"])
def test_a_profile_is_that_of_a_store_without_the_hidden_triples(users, start, query):
    def outline(user):
        profile = json.loads(user.client.run("query", "--profile", "--format", "json",
                                             PREFIX + query).stdout)
        return [(step["name"], step["site"], step["estimated_rows"], step["rows"])
                for step in profile["operators"]]

    plain = start("plain")["clerk"]
    plain.client.load_text(PUBLIC)
    assert outline(users["clerk"]) == outline(plain)


def test_a_backup_keeps_the_labels_and_needs_every_authorisation(users, start, tmp_path):
    backup = tmp_path / "all.backup"
    users["auditor"].client.load_text("_:g { _:g <urn:p> _:x } <urn:a/../g#x> { _:x <urn:p> 1 }",
                                      "--format", "trig", "--label", "audit")
    assert "authorisation *" in users["operator"].client.run("backup", backup, status=1).stderr
    users["root"].client.run("backup", backup)
    assert "authorisation *" in users["operator"].client.run(
        "restore", "--replace", backup, status=1).stderr
    restored = start("restored")
    restored["root"].client.run("restore", backup)
    restored["operator"].client.run("repartition", "--slaves", "3", "--cover", "mincut")
    assert [restored[name].count() for name in ("clerk", "auditor")] == [3, 7]
    linked = "SELECT ?h { GRAPH ?g { ?g <urn:p> ?x } GRAPH ?h { ?x <urn:p> 1 } }"
    assert restored["auditor"].rows(linked) == users["auditor"].rows(linked) != []
    assert restored["clerk"].rows(linked) == []


def test_without_tokens_a_request_has_the_authorisations_that_it_names(tmp_path):
    client = Client("--data", tmp_path / "store")
    client.load_text(HIDDEN, "--label", SECRET)
    assert client.count() == 0
    for words, count in [("staff", 0), ("hr,staff", 5), ("*", 5)]:
        assert len(client.run("dump", "--authorisations", words).stdout.splitlines()) == count
    client.run("drop", "--authorisations", "*")
    assert client.status()["triples"] == 0
