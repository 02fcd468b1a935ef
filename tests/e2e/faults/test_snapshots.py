"""A query reads one version, and neither waits for a writer nor holds one up."""

import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness.process import wait_for
from orders import assert_holds, difference
from store import FIRST, STAGED, block, notes, turtle
from tracing import stalled_in_sync


@pytest.mark.parametrize("victim, size", [(0, 10), (0, STAGED), (1, STAGED)],
                         ids=["master-small", "master-staged", "slave-staged"])
def test_queries_answer_while_a_write_waits_for_the_disk(cluster, store, victim, size):
    old, new = set(sorted(FIRST)[:10]), notes("new", size)
    update = f"DELETE DATA {block(old)} ; INSERT DATA {block(new)}"
    with ThreadPoolExecutor(1) as writer:
        with stalled_in_sync(cluster.nodes[victim],
                             lambda: writer.submit(store.update, update)) as write:
            assert_holds(store, FIRST)
            assert not write.done()
        write.result()
    assert_holds(store, FIRST - old | new)


def test_queries_answer_while_a_load_waits_for_its_input(client, store):
    new = notes("new", 5 * STAGED)
    with subprocess.Popen(client.command("load", "-"), stdin=subprocess.PIPE, text=True) as loader:
        loader.stdin.write(turtle(new))
        loader.stdin.flush()
        assert_holds(store, FIRST)
    assert loader.returncode == 0
    assert store.quads() == FIRST | new


def test_a_slow_reader_keeps_its_version_while_all_of_it_is_deleted_and_swept(client, store):
    # The answer is far larger than every buffer on its way, so most of it is not read yet.
    old = FIRST | notes("old", 200_000, text=lambda: "long " * 30)
    store.send_graph("POST", "", old)
    query = client.command("query", "--format", "tsv", "SELECT ?s ?p ?o { ?s ?p ?o }")
    with subprocess.Popen(query, stdout=subprocess.PIPE, text=True) as reader:
        assert reader.stdout.readline() == "?s\t?p\t?o\n"
        store.update("DROP ALL")
        wait_for(lambda: client.status()["terms"] < 100, "the sweep")
        new = notes("new", STAGED)
        store.insert(new)
        rows = [(*line.rstrip("\n").split("\t"), "") for line in reader.stdout]
    assert reader.returncode == 0
    assert not difference(rows, old)
    assert_holds(store, new)
