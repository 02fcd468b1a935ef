"""What the console shows of a cluster at work, and of one that fails."""

import json
import re
import subprocess

import pytest
from harness.process import PATIENCE_SECONDS, wait_for
from selenium.webdriver.common.keys import Keys
from support import ENDLESS, EX, NUMBERS, Client, chain
from web import TURTLE, Endpoint

# It sends some rows, and then works on without end.
NEVER_WHOLE = (f"PREFIX : <{EX}> SELECT ?n {{ {{ ?a :value ?n }} UNION"
               f" {{ {ENDLESS.partition('> ')[2]} }} }}")


def running(endpoint):
    return [entry["text"] for entry in json.loads(endpoint.get("/api/activity").text)["running"]]


@pytest.fixture
def busy_console(console, scratch_cluster, endpoint):
    """The Query page, waiting for a query that never ends."""
    endpoint.send("POST", "/store?default", NUMBERS, TURTLE).expect(204)
    console.open(scratch_cluster.master, "query")
    console.run(ENDLESS)
    wait_for(lambda: ENDLESS in running(endpoint), "the query to start")
    return console


def test_escape_stops_the_query_on_the_server(busy_console, endpoint):
    busy_console.press(Keys.ESCAPE)
    busy_console.see(".result .notice", "The query was cancelled")
    wait_for(lambda: ENDLESS not in running(endpoint), "the query to stop")


def test_a_running_query_shows_as_load_and_is_cancelled_from_activity(busy_console, endpoint):
    busy_console.click("Cluster")
    busy_console.wait(lambda: any(re.match(r"CPU [1-9]\d*%", gauge)
                                  for gauge in busy_console.texts("[aria-label^=Slave] .gauge")),
                      "a slave to show its load")
    busy_console.click("Activity")
    busy_console.see("[aria-label=Running] .entry", "1234567")
    busy_console.click("Cancel")
    busy_console.see("[aria-label=Running]", "Nothing is running")
    assert ENDLESS not in running(endpoint)
    busy_console.click(None, "[aria-label=Recent] .cancelled summary")
    busy_console.click("Open in the editor")
    busy_console.see(".result .notice", "cancelled")


def test_a_killed_slave_turns_red_and_its_result_is_not_taken_for_whole(console, cluster):
    def border_of(name):
        colour = console.find(".node", name).value_of_css_property("border-top-color")
        red, green, blue = map(int, re.findall(r"\d+", colour)[:3])
        return "red" if red > 1.5 * max(green, blue) else "neutral"

    Endpoint(cluster.master).send("POST", "/store?default", NUMBERS, TURTLE).expect(204)
    console.open(cluster.master, "cluster")
    console.see(".figure", "2 of 2")
    assert border_of("Slave 2") == "neutral"
    console.click("Query")
    console.run(NEVER_WHOLE)
    console.see(".run-status", "rows so far")

    victim = cluster.slaves[1]
    victim.process.kill()
    assert victim.addresses["listen"] in console.see(".result .notice", "result is incomplete")
    console.see(".run-status", "Failed")
    console.click("1 slave down")
    console.see("[aria-label='Slave 2']", "Down")
    assert (border_of("Slave 1"), border_of("Slave 2")) == ("neutral", "red")

    victim.start()
    console.see(".health", "Healthy")
    cluster.master.process.kill()
    console.see(".banner", "The master does not answer")


def test_a_slave_that_replicas_cover_is_a_warning(console, new_cluster):
    cluster = new_cluster(2)
    cluster.master.options += ["--replicas", "2"]
    cluster.start()
    Client.of(cluster.master).load_text(chain(0, 100))
    console.open(cluster.master, "cluster")
    console.see(".replicas", "2 replicas of each shard")
    cluster.slaves[1].process.kill()
    console.see(".node.warning", "Down, covered")
    console.see(".notice.warning", "Other replicas stand in")
    console.find(".health .dot.warning")
    cluster.slaves[0].process.kill()
    console.see(".notice.bad", "Slaves 1, 2 are down")


def test_a_repartition_shows_while_it_runs(console, cluster, client):
    client.load_text(chain(0, 100))
    console.open(cluster.master, "cluster")
    console.see(".replicas", "1 replica of each shard")
    # An upload past its first MiB has the turn to write, which a repartition needs to end.
    with Endpoint(cluster.master).connect() as upload:
        upload.putrequest("POST", "/store?default")
        upload.putheader("Content-Length", 1 << 30)
        upload.endheaders(chain(100, 60_000).encode())
        wait_for(lambda: client.activity()["running"], "the upload to start")
        repartition = subprocess.Popen(client.command("repartition", "--replicas", "2"))
        console.see(".notice", "Repartitioning: ")
    assert repartition.wait(PATIENCE_SECONDS) == 0
    console.see(".replicas", "2 replicas of each shard")
    console.wait(lambda: not console.visible(".notice"), "the notice to go")
