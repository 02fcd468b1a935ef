"""The switch for reasoning, its warnings and its expansions."""

from web import EX

ONTOLOGY = """PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
INSERT DATA { :Dog rdfs:subClassOf :Animal ; owl:disjointWith :Cat .
              :rex a :Dog ; owl:sameAs :king . :Odd owl:hasValue 1 }"""


def test_the_switch_turns_reasoning_on_for_queries_downloads_and_plans(console, endpoint,
                                                                       scratch_cluster):
    endpoint.update(ONTOLOGY).expect(204)
    console.open(scratch_cluster.master, "query")
    query = f"PREFIX : <{EX}> SELECT ?x {{ ?x a :Animal }}"
    console.run(query)
    console.see(".result", "Nothing matches")

    console.click("Reasoning", "label.switch")
    console.run(query)
    console.see("[role=grid]", ":rex")
    assert console.texts(".notice.warning p") == [
        "Reasoning does not apply the axioms that use owl:disjointWith, owl:sameAs.",
        f"Reasoning does not apply restrictions without owl:onProperty, as with <{EX}Odd>."]
    console.click("Download")
    console.see("[role=menuitem]", "SPARQL JSON")
    console.visible("[role=menuitem]")[1].click()
    assert f"{EX}rex" in console.downloaded("*.srj").read_text()

    console.click("Explain")
    console.see("[aria-label=Reasoning]", "?x a :Dog")
    console.see(".notice.warning", "owl:sameAs")
    console.click("Reasoning", "label.switch")
    console.wait(lambda: console.visible("[aria-label=Plan]") and
                 not console.visible("[aria-label=Reasoning]"), "a plan without reasoning")
