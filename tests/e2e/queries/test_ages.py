"""max-age and --retention."""

import json
import time
from urllib.parse import urlencode

from harness.process import folder_bytes, wait_for
from support import COUNT, NODE_OPTIONS, Client, chain, rows_of
from web import Endpoint


def count_within(node, seconds):
    path = "/sparql?" + urlencode({"query": COUNT, "max-age": seconds})
    [(count,)] = rows_of(json.loads(Endpoint(node).send("GET", path).expect(200).text))
    return int(count)


def test_max_age_sees_new_triples_and_inserting_again_renews(cluster, client, start_serve,
                                                             tmp_path):
    client.load_text(chain(0, 20_000))
    assert count_within(cluster.master, 3600) == 20_000
    wait_for(lambda: count_within(cluster.master, 4) == 0, "the triples to age")
    between = time.time() - 2
    client.run("update", f"INSERT DATA {{ {chain(5, 10)} }}")
    assert client.count() == 20_000
    assert client.run("query", "--max-age", "1h", COUNT).stdout.split()[1] == "20000"

    restored = start_serve(tmp_path / "restored", *NODE_OPTIONS)
    client.run("backup", tmp_path / "backup")
    Client.of(restored).run("restore", tmp_path / "backup")
    Client.of(restored).run("repartition", "--slaves", "3")
    for node in (cluster.master, restored):
        # A request that is slow to arrive sees nothing, and is made again.
        assert wait_for(lambda: count_within(node, time.time() - between), "the new triples") == 5


def test_triples_past_the_retention_vanish_and_give_their_space_back(start_serve, tmp_path):
    store = tmp_path / "store"
    Client("--data", store).load_text(chain(0, 300_000))
    full = folder_bytes(store)
    node = start_serve(store, *NODE_OPTIONS, "--retention", "4s")
    client = Client.of(node)

    def only_the_renewed_are_stored():
        client.run("update", f"INSERT DATA {{ {chain(0, 10)} }}")
        return client.status()["triples"] == 10

    wait_for(only_the_renewed_are_stored, "the old triples to go")
    wait_for(lambda: client.count() == 0, "the last triples to vanish")
    wait_for(lambda: client.status()["terms"] == 0, "the terms to go")
    assert node.process.stop() == 0
    assert Client("--data", store).count() == 0
    assert folder_bytes(store) < full / 3
