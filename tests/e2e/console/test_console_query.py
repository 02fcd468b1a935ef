"""The editor, its results and their profiles."""

import csv
import json

from selenium.webdriver.common.keys import Keys
from support import OCEANS_QUERY, SAMPLE_OCEANS, SAMPLE_QUERIES, rows_of

DIGITS = "{ 0 1 2 3 4 5 6 7 8 9 }"


def numbers_below(limit):
    """A query for each number below a multiple of 100,000, in no order."""
    leading = " ".join(map(str, range(limit // 100_000)))
    return ("SELECT ?n { " + " ".join(f"VALUES ?{name} {DIGITS}" for name in "abcde") +
            f" VALUES ?f {{ {leading} }}"
            " BIND(?a + 10 * (?b + 10 * (?c + 10 * (?d + 10 * (?e + 10 * ?f)))) AS ?n) }")


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_a_query_is_written_run_and_explored_by_keyboard_alone(console, sample_cluster):
    console.open(sample_cluster.master, "cluster")
    console.press("gq")
    console.see(".result button", "Each Atoll")
    console.press(Keys.CONTROL, "a")
    console.press("SELECT * { ?sea a :Se")
    assert console.see(".CodeMirror-hint-active", ":Sea") == ":Sea class · 1"
    console.press(Keys.ENTER, " ; withi")
    console.see(".CodeMirror-hint-active", ":within")
    console.press(Keys.TAB, " ?ocean }")
    assert console.editor_text() == ("PREFIX : <http://example.org/atolls/>\n"
                                     "SELECT * { ?sea a :Sea ; :within ?ocean }")
    console.press(Keys.CONTROL, Keys.ENTER)
    console.see(".run-status", "1 row in")

    def tab_reaches_the_table():
        console.press(Keys.TAB)
        return console.driver.switch_to.active_element.get_attribute("role") == "grid"

    console.wait(tab_reaches_the_table, "the focus to reach the table")
    console.press(Keys.ARROW_RIGHT, Keys.ENTER)
    console.see("h1", "Atlantic Ocean")
    console.see("[aria-label=Outgoing]", "océan Atlantique@fr")
    console.see("[aria-label=Incoming]", ":caribbean")
    console.driver.back()
    console.see("[role=grid]", ":atlantic")


def test_every_example_finds_rows_and_enters_the_history(editor):
    editor.click("Examples")
    titles = editor.texts("[role=menuitem]")
    editor.press(Keys.ESCAPE)
    assert "Count Atoll by country" in titles
    for title in titles:
        editor.click("Examples")
        editor.click(title, "[role=menuitem]")
        editor.see(".run-status", " in ")
        assert editor.cells(), editor.editor_text()
    last = editor.editor_text()
    editor.write("")
    editor.driver.refresh()
    editor.click("History")
    assert len(editor.texts("[role=menuitem] code")) == len(titles)
    editor.press(Keys.ENTER)
    assert editor.editor_text() == last


def test_a_syntax_error_is_marked_where_it_is(editor):
    editor.run('SELECT * {\n  ?s ?p "😀😀", nowhere:thing }')
    editor.see(".syntax-note", 'prefix "nowhere:" is not declared')
    assert editor.texts(".syntax-error") == ["nowhere:thing"]
    editor.press("x")
    assert not editor.visible(".syntax-error, .syntax-note")


def test_each_form_of_query_has_its_view(editor):
    editor.run("ASK { ?s ?p ?o }")
    editor.see(".answer", "true")
    editor.run("SELECT * { ?s <urn:nothing> ?o }")
    editor.see(".result", "Nothing matches")
    editor.run((SAMPLE_QUERIES / "capitals.rq").read_text())
    editor.see(".run-status", "8 triples")
    assert "Funafuti" in editor.cells()
    editor.click("Graph")
    editor.see(".graph", "12 nodes, 8 edges")
    editor.script("arguments[0].focus()", editor.find(".graph-node.iri"))
    editor.press(Keys.ENTER)
    editor.see(".statements", ":capitalOn")


def test_a_spreadsheet_download_starts_no_formula(editor):
    formulas = ["=1+1", "+SUM(A1)", "-2+3", "@A1", "\t=1", " =1", "a;=1", "a\n=1"]
    harmless = ['say "hi", twice', "a-b"]
    editor.run("SELECT ?v { VALUES ?v { " + " ".join(map(json.dumps, formulas + harmless)) +
               ' -5 "-1+2"^^xsd:integer } }')
    editor.see(".run-status", "12 rows")
    editor.click("Download")
    editor.click("CSV for a spreadsheet")
    assert [cell for [cell] in read_csv(editor.downloaded("result.csv"))] == [
        "v", "'=1+1", "'+SUM(A1)", "'-2+3", "'@A1", "\t'=1", "' =1", "a;'=1", "a\n'=1", *harmless,
        "-5", "'-1+2"]

    editor.click("Download")
    editor.click("SPARQL JSON")
    assert rows_of(json.loads(editor.downloaded("result.srj").read_text()))[0] == ("=1+1",)


def test_a_hundred_thousand_rows_are_held_but_not_drawn(editor):
    editor.run(numbers_below(100_000))
    editor.see(".run-status", "100,000 rows in")
    editor.click("n", "[role=columnheader]")
    editor.press(Keys.END)
    editor.see(".cell-detail", "99999")
    assert editor.cells()[-2:] == ["99998", "99999"]
    assert len(editor.cells()) < 100
    assert not editor.visible(".result .notice")


def test_past_its_cap_a_result_says_so_and_downloads_whole(editor):
    editor.run(numbers_below(300_000))
    editor.see(".result .notice", "Only the first 200,000 rows")
    editor.click("Download all as CSV")
    [_, *rows] = read_csv(editor.downloaded("result.csv"))
    assert sorted(int(number) for [number] in rows) == list(range(300_000))


def test_a_profile_draws_the_plan_the_timeline_and_the_traffic(editor):
    editor.write(OCEANS_QUERY)
    editor.press(Keys.CONTROL, Keys.SHIFT, Keys.ENTER)
    editor.see(".figure", f"Rows {len(SAMPLE_OCEANS)}")
    assert editor.texts(".timeline summary strong") == ["Slave 1", "Slave 2", "Slave 3", "Master"]
    assert len(editor.visible(".matrix td")) == 4 * 4
    editor.see("[aria-label=Traffic]", "passed between slaves, in")
    editor.click(None, ".operator.exchange")
    editor.see(".inspector h3", "Exchange")
    editor.see(".inspector", "Actual")

    editor.click("Explain")
    editor.see(".notice", "and not run")
    assert editor.visible(".operator") and not editor.visible(".timeline")


def test_no_page_is_wider_than_a_phone(editor):
    editor.resize(360, 720)
    editor.run(OCEANS_QUERY)
    editor.see(".run-status", "3 rows")
    editor.click("Profile", ".editor-actions button")
    for page, landmark in [("Profile", ".matrix"), ("Cluster", ".shares"), ("Query", ".grid"),
                           ("Data", ".count-list td"), ("Activity", ".entry"),
                           ("Spare space", ".spare .empty")]:
        editor.click(page, "nav a")
        editor.find(landmark)
        assert editor.script("return document.querySelector('main').scrollWidth") <= 360, page


def test_the_chosen_theme_outlasts_a_reload(editor):
    def background():
        return editor.find("body").value_of_css_property("background-color")

    editor.click("Theme: system")
    light = background()
    editor.click("Theme: light")
    editor.driver.refresh()
    editor.find("button", "Theme: dark")
    assert background() != light
