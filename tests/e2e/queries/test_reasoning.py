"""Reasoning, as its users meet it. tests/property has the rules themselves."""

import json
import re
from contextlib import closing
from urllib.parse import urlencode

import pytest
from harness.answers import answer_of
from harness.cluster import COVERS
from harness.endpoint import Endpoint as Timer
from harness.workload import read_queries
from support import BINARY, ROOT, Client, rows_of, run, shared_path
from web import EX, Endpoint

PREFIXES = (f"PREFIX : <{EX}>\nPREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>\n"
            "PREFIX owl: <http://www.w3.org/2002/07/owl#>\n"
            "PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>\n"
            "PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n")
PETS = ":Dog rdfs:subClassOf :Animal . :owns rdfs:range :Animal . :rex a :Dog . :ann :owns :tom ."
ANIMALS = "SELECT ?x { ?x a :Animal }"
LUBM_BASE = "http://example.org/lubm"

# The others find nothing among the stored triples.
SAME_WITHOUT_REASONING = {"q01", "q02", "q03", "q14"}


def insert(client, triples, *options):
    client.run("update", *options, f"{PREFIXES} INSERT DATA {{ {triples} }}")


def load(client, triples):
    client.load_text(PREFIXES + triples, "--format", "ttl")


def ask(client, query, *options, **settings):
    return client.run("query", "--reasoning", *options, PREFIXES + query, **settings)


def names(client, query, *options):
    rows = rows_of(json.loads(ask(client, query, "--format", "json", *options).stdout))
    return sorted(" ".join(value.removeprefix(EX) for value in row) for row in rows)


@pytest.fixture
def store(endpoint, scratch_cluster):
    """The command line on an empty store."""
    return Client.of(scratch_cluster.master)


@pytest.mark.parametrize("cover", COVERS)
def test_lubm_gives_its_published_answers_and_its_plain_ones(new_cluster, cover):
    folder = shared_path("workloads/lubm-reasoning")
    cluster = new_cluster(3)
    cluster.start()
    cluster.load(folder / "lubm-1.nt.gz", cover, LUBM_BASE)
    cluster.load(folder / "univ-bench.owl", cover)
    queries = read_queries(folder)
    assert len(queries) == 14
    address = cluster.master.addresses["http"]
    with closing(Timer(address, {"reasoning": "true"})) as on, closing(Timer(address)) as off:
        for query in queries:
            assert answer_of(on.query(query.text).body) == query.expected, query.name
            plain = answer_of(off.query(query.text).body)
            if query.name in SAME_WITHOUT_REASONING:
                assert plain == query.expected, query.name
            else:
                assert plain.rows == 0, query.name


def test_the_benchmark_checks_and_times_each_query(tmp_path, monkeypatch):
    folder = shared_path("workloads/lubm-reasoning")
    monkeypatch.setenv("ATOLL_BINARY", str(BINARY))
    (tmp_path / "univ-bench.owl").symlink_to(folder / "univ-bench.owl")
    (tmp_path / "q06.rq").symlink_to(folder / "q06.rq")
    command = [ROOT / "benchmarks/reasoning", folder / "lubm-1.nt.gz", tmp_path, "--base",
               LUBM_BASE, "--yardstick", folder / "q01.rq"]
    (tmp_path / "answers.tsv").write_text((folder / "answers.tsv").read_text())
    assert re.search(r"q06 +7,790 ", run(*command).stdout)
    (tmp_path / "answers.tsv").write_text(f"query\trows\tdigest\nq06\t1\t{0:016}\n")
    assert "q06 gave 7,790 rows" in run(*command, status=1).stdout


def test_a_change_to_data_or_ontology_shows_in_the_next_query(store):
    assert names(store, ANIMALS) == []
    insert(store, PETS)
    assert names(store, ANIMALS) == ["rex", "tom"]
    assert store.rows(PREFIXES + ANIMALS) == []
    insert(store, ":kit a :Cat . :bob :owns :rex")
    assert names(store, ANIMALS) == ["rex", "tom"]
    insert(store, "GRAPH :ontology { :Cat rdfs:subClassOf :Animal }")
    assert names(store, ANIMALS) == ["kit", "rex", "tom"]
    store.run("update", PREFIXES + "DELETE WHERE { :owns rdfs:range ?class }")
    assert names(store, ANIMALS) == ["kit", "rex"]
    load(store, ":Wolf owl:equivalentClass :Dog . :akela a :Wolf .")
    assert names(store, ANIMALS) == ["akela", "kit", "rex"]


def test_writes_of_data_do_not_have_the_ontology_read_again(start_serve, tmp_path):
    node = start_serve(tmp_path / "store", "--slaves", "1")
    web = Endpoint(node)
    web.update(PREFIXES + f"INSERT DATA {{ {PETS} }}").expect(204)

    def plans_run():
        return web.json("/api/status")["master"]["queries"]

    before = plans_run()
    for number in range(40):
        web.update(f"INSERT DATA {{ :dog{number} a :Dog }}").expect(204)
        assert len(web.rows(ANIMALS, {"reasoning": "true"})) == number + 3
    # A checkpoint may fall among them.
    assert 40 < plans_run() - before < 60


def test_a_hidden_axiom_entails_nothing_and_gives_no_warning(store):
    insert(store, PETS)
    insert(store, ":Cat rdfs:subClassOf :Animal ; owl:disjointWith :Dog", "--label", "vet")
    insert(store, ":kit a :Cat")
    for _ in range(2):
        assert names(store, ANIMALS, "--authorisations", "vet") == ["kit", "rex", "tom"]
        assert names(store, ANIMALS) == ["rex", "tom"]
    assert "disjointWith" in ask(store, ANIMALS, "--authorisations", "vet").stderr
    plain = ask(store, ANIMALS, "--explain")
    assert not re.search("Cat|disjointWith", plain.stdout + plain.stderr)


def test_explain_lists_the_alternatives_of_each_pattern(store):
    insert(store, PETS + """
        :partOf a owl:TransitiveProperty ; owl:inverseOf :hasPart .
        :Owner owl:intersectionOf (:Person [ owl:onProperty :owns ; owl:someValuesFrom :Dog ]) .""")
    plan = json.loads(ask(store, "SELECT * { ?x a :Owner ; :owns ?y . ?y a :Animal ; :partOf ?z }",
                          "--explain", "--format", "json").stdout)
    expansions = {entry["pattern"]: entry["alternatives"] for entry in plan["expansions"]}
    assert expansions.pop("?y :partOf ?z") in (["?y (:partOf|^:hasPart)+ ?z"],
                                               ["?y (^:hasPart|:partOf)+ ?z"])
    assert expansions == {
        "?x a :Owner": ["?x a :Owner", "?x :owns [ a :Dog ] ; a :Person"],
        "?y a :Animal": ["nothing, since ?x :owns ?y implies it"]}
    assert "\n  [] :owns ?x\n" in ask(store, ANIMALS, "--explain").stdout


@pytest.mark.parametrize("axiom, phrase", [
    (":a owl:sameAs :b . :p a owl:FunctionalProperty", "owl:FunctionalProperty, owl:sameAs"),
    (":C rdfs:subClassOf [ owl:onProperty :p ; owl:allValuesFrom :D ]", "owl:allValuesFrom"),
    (":p owl:propertyChainAxiom (:q :r)", "owl:propertyChainAxiom"),
    (":p rdfs:subPropertyOf rdf:type", "axioms on rdf:type"),
    (":C owl:unionOf :cell . :cell rdf:first :D ; rdf:rest :cell", f"malformed, as with <{EX}C>"),
    (":C owl:hasValue 1", "without owl:onProperty"),
    (":C owl:onProperty :p ; owl:someValuesFrom xsd:integer", "datatypes of literals"),
    (":C rdfs:subClassOf 'D'", "a literal in place of a class"),
    ("owl:Thing rdfs:subClassOf :C", "every resource"),
    (":p rdfs:range owl:TransitiveProperty", "put properties in"),
])
def test_an_axiom_that_is_not_applied_gives_a_warning(store, endpoint, axiom, phrase):
    insert(store, PETS)
    assert "Warning" not in ask(store, ANIMALS).stderr
    insert(store, axiom)
    assert phrase in ask(store, ANIMALS).stderr
    assert names(store, ANIMALS) == ["rex", "tom"]
    assert "Warning" not in store.run("query", PREFIXES + ANIMALS).stderr
    path = "/sparql?" + urlencode({"query": PREFIXES + ANIMALS, "reasoning": "true"})
    assert phrase in endpoint.get(path).expect(200).headers["Atoll-Warning"]


def test_a_recursive_definition_is_followed_to_any_depth(store):
    load(store, """
        :Noble owl:equivalentClass [ owl:intersectionOf (
            :Person [ owl:onProperty :parent ; owl:someValuesFrom :Noble ]) ] .
        :n0 a :Noble . :x a :Person ; :parent :y . :y a :Person ; :parent :x .""" +
         "".join(f":n{n + 1} :parent :n{n} {'' if n == 300 else '; a :Person'} .\n"
                 for n in range(400)))
    assert names(store, "SELECT (COUNT(*) AS ?n) { ?x a :Noble }") == ["301"]
    assert names(store, "SELECT * { VALUES ?x { :n300 :n302 :x } ?x a :Noble }") == ["n300"]


def test_a_class_with_many_definitions_below_it_finds_the_members_of_each(store):
    text = ""
    for n in range(300):
        # A node is in the kind by its type, by an incoming edge, or by a further definition.
        how = [f":x{n} a :Kind{n}", f":to{n} rdfs:range :Kind{n} . :y :to{n} :x{n}",
               f":Kind{n} owl:intersectionOf (:A{n} :B{n}) . :x{n} a :A{n}, :B{n}"][n % 3]
        text += (f":Defined{n} rdfs:subClassOf :Top ; owl:intersectionOf"
                 f" (:Kind{n} [ owl:onProperty :has ; owl:someValuesFrom :Part{n} ]) . {how} ."
                 f" :x{n} :has :part{n - n % 2} . :part{n} a :Part{n} .\n")
    load(store, text)
    assert names(store, "SELECT ?x { ?x a :Top }") == sorted(f"x{n}" for n in range(0, 300, 2))


def test_a_plan_does_not_grow_with_the_hierarchy(store):
    count = 20_000
    load(store, "".join(f":C{n} rdfs:subClassOf :C{n // 4} . :p{n} rdfs:subPropertyOf :p{n // 4} ."
                        f":x{n} a :C{n}, :C{n // 2} ; :p{n} :y .\n" for n in range(1, count)))
    for pattern, rows in [("?x a :C0", count - 1), ("?x :p0 :y", count - 1),
                          ("?x :p1365 ?y . ?x a :C1", 5), (":x1365 a ?class", 12),
                          (":x1365 ?p :y", 7), ("?class rdfs:subClassOf :C0", count),
                          (":x7 :p0+ ?y", 1)]:
        query = f"SELECT (COUNT(*) AS ?n) {{ {pattern} }}"
        assert names(store, query) == [str(rows)], pattern
        plan = json.loads(ask(store, query, "--explain", "--format", "json").stdout)
        assert len(plan["operators"]) < 50, pattern


def test_an_expansion_past_the_limit_is_refused_and_smaller_ones_still_work(store):
    chain = "".join(f":C{n + 1} rdfs:subClassOf :C{n} ." for n in range(4000))
    load(store, chain + ":x a :C4000 .")
    for pattern in ("?x a ?class", "?one rdfs:subClassOf ?other"):
        assert "over 5000000 alternatives" in ask(store, f"ASK {{ {pattern} }}", status=1).stderr
    assert names(store, "SELECT ?x { ?x a :C0 }") == ["x"]


def test_the_shell_turns_reasoning_on_and_off(store):
    insert(store, PETS)
    count = "SELECT (COUNT(*) AS ?n) { ?x a :Animal };\n"
    script = f"{PREFIXES}.format csv\n{count}.reasoning\n{count}.reasoning off\n{count}"
    assert store.run("shell", stdin=script).stdout.split() == ["n", "0", "n", "2", "n", "0"]
