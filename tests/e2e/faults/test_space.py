"""Full disks, and space that must come back with no operator."""

import random
import subprocess
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest
from harness import Failure
from harness.process import folder_bytes, wait_for
from orders import assert_holds
from small_disk import small_disk_for
from store import DEFAULT, FIRST, FULL, STAGED, Quad, Refused, Store, block, iri, notes, turtle
from support import Client
from traffic import Traffic

GRAPH = iri("graph")
MEGABYTE = 1 << 20
RESERVE = 16 * MEGABYTE  # What a node keeps free of the small disk, for deletions.


def noise(length):
    """Makes texts that do not compress."""
    source = random.Random(length)
    return lambda: source.randbytes(length // 2).hex()


class CrampedCluster:
    """A cluster with one node on a small disk, and the quads that it has acknowledged."""

    def __init__(self, cluster, node, disk):
        self.cluster, self.node, self.disk = cluster, node, disk
        self.store, self.client = Store(cluster.master), Client.of(cluster.master)
        self.model = set()
        self._names = (f"write{number}" for number in count())

    def insert(self, size):
        quads = notes(next(self._names), size)
        self.store.insert(quads)
        self.model |= quads

    def assert_blames_the_disk(self, message):
        assert FULL.search(message), message
        assert self.node.addresses.get("listen", str(self.node.folder)) in message

    def write_until_refused(self):
        """A file's last block may have room, and a slave holds small writes in memory at first."""
        with pytest.raises(Refused) as refusal:
            for _ in range(1000):
                self.disk.fill()
                self.insert(2000)
        self.assert_blames_the_disk(str(refusal.value))
        assert refusal.value.status == 507

    def assert_takes_writes(self):
        def accepted():
            try:
                self.insert(3)
            except Refused as refusal:
                return self.assert_blames_the_disk(str(refusal))
            return True

        wait_for(accepted, "a write to be accepted")
        self.insert(STAGED)
        assert_holds(self.store, self.model)

    def assert_load_fails_until_there_is_room(self, quads):
        self.assert_blames_the_disk(self.client.load_text(turtle(quads), status=1).stderr)
        assert self.store.quads() == self.model
        self.disk.make_room()
        self.assert_takes_writes()

    def restart(self):
        for process in self.cluster.processes():
            process.kill()
        self.cluster.start()


@pytest.fixture(params=[0, 1], ids=["master", "slave"])
def cramped(request, cleanup, new_cluster):
    cluster = new_cluster()
    node = cluster.nodes[request.param]
    disk = cleanup.enter_context(small_disk_for(node))
    cleanup.callback(lambda: [process.stop() for process in cluster.processes()])
    cluster.start()
    made = CrampedCluster(cluster, node, disk)
    made.insert(1000)
    made.insert(10)
    return made


def test_a_full_disk_fails_writes_and_not_queries_until_there_is_room(cramped):
    for _ in range(2):
        cramped.write_until_refused()
        cramped.disk.fill()
        cramped.assert_load_fails_until_there_is_room(notes("load", STAGED))
    cramped.restart()
    assert cramped.store.quads() == cramped.model


def test_a_load_that_fills_the_disk_leaves_nothing(cramped):
    # A quarter of a megabyte more than the reserve, so that the load begins.
    cramped.disk.fill(leave=RESERVE + MEGABYTE // 4)
    cramped.assert_load_fails_until_there_is_room(notes("load", 200_000, text=noise(16)))
    cramped.restart()
    assert cramped.store.quads() == cramped.model


def test_a_deletion_can_use_the_reserve(cramped):
    cramped.insert(STAGED)
    cramped.disk.fill(leave=RESERVE // 2)
    with pytest.raises(Refused, match=FULL):
        cramped.insert(100)
    cramped.store.update('DELETE { ?s ?p ?o } WHERE { ?s ?p ?o FILTER(CONTAINS(?o, "1")) }')
    assert_holds(cramped.store, {quad for quad in cramped.model if "1" not in quad.o})


def test_a_disk_that_fills_in_the_middle_of_writes_loses_none(cramped):
    """A node checks for room before it writes, so only a race makes the write itself fail."""
    cramped.store.update("DROP ALL")
    traffic = Traffic(cramped.cluster, "disk")
    with traffic.running():
        for _ in range(10):
            cramped.disk.fill()
            traffic.wait_for_fate("refused", traffic.small[:1])
            cramped.disk.fill(leave=3 * RESERVE)
            traffic.wait_for_fate("acknowledged", traffic.small[:1])
        cramped.disk.make_room()
        traffic.wait_for_fate("acknowledged", traffic.writers)
        traffic.audit()
    cramped.restart()
    traffic.audit()


def test_a_restart_on_a_full_disk_loses_nothing(cramped):
    cramped.write_until_refused()
    cramped.node.process.kill()
    cramped.disk.fill()
    try:
        cramped.node.start()
    except Failure:
        assert FULL.search(cramped.node.process.log())
    cramped.disk.make_room()
    cramped.restart()
    cramped.assert_takes_writes()


def sizes(cluster):
    return [folder_bytes(node.folder) for node in cluster.nodes]


def wait_until_within(cluster, limits):
    try:
        wait_for(lambda: all(map(int.__le__, sizes(cluster), limits)), "the folders to shrink")
    except Failure:
        pytest.fail(f"the folders still take {sizes(cluster)} bytes, and not at most {limits}")


@pytest.mark.parametrize("graph, removal", [
    (GRAPH, "DROP ALL"),
    (GRAPH, f"DROP GRAPH {GRAPH}"),
    (DEFAULT, 'DELETE { ?s ?p ?o } WHERE { ?s ?p ?o FILTER(STRSTARTS(?o, "big")) }'),
], ids=["drop-all", "drop-graph", "delete-where"])
def test_what_is_deleted_gives_its_space_back(cluster, store, graph, removal):
    small = sizes(cluster)
    store.send_graph("POST", graph, notes("big", 150_000, graph, noise(40)))
    limits = [before + (now - before) // 5 for before, now in zip(small, sizes(cluster))]
    store.update(removal)
    wait_until_within(cluster, limits)
    assert_holds(store, set() if removal == "DROP ALL" else FIRST)


@pytest.mark.parametrize("end", ["syntax-error", "client-killed", "master-killed", "slave-killed"])
def test_an_abandoned_load_gives_its_space_back(cluster, client, store, end):
    limits = [size + MEGABYTE for size in sizes(cluster)]
    with subprocess.Popen(client.command("load", "-"), stdin=subprocess.PIPE, text=True) as loader:
        for part in count():
            loader.stdin.write(turtle(notes(f"part{part}", 20_000, text=noise(400 + 2 * part))))
            if sum(sizes(cluster)) > 4 * sum(limits):
                break
        loader.stdin.flush()
        if end == "client-killed":
            loader.kill()
        elif end != "syntax-error":
            node = cluster.nodes[end == "slave-killed"]
            node.process.kill()
            node.start()
        loader.communicate("nonsense\n" * (end == "syntax-error"))
        assert loader.returncode != 0
    cluster.master.wait_until_healthy()
    wait_until_within(cluster, limits)
    assert_holds(store, FIRST)


def test_many_small_updates_leave_no_pile(cluster, store):
    """They write some 60 MB of text, and only the last of each client's is left."""
    def rewrite(client):
        text, subject = noise(100 + 2 * client), iri(f"client{client}")
        old = set()
        for _ in range(300):
            new = {Quad(subject, iri("note"), f'"{text()}"') for _ in range(500)}
            store.update(f"DELETE DATA {block(old)} ; INSERT DATA {block(new)}")
            old = new
        return old

    limits = [size + 4 * MEGABYTE for size in sizes(cluster)]
    with ThreadPoolExecutor(4) as clients:
        left = list(clients.map(rewrite, range(4)))
    wait_until_within(cluster, limits)
    assert_holds(store, FIRST.union(*left))
