"""What reaches the disk before a write is acknowledged, as strace sees it."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from harness.process import wait_for
from orders import assert_holds
from store import FIRST, FULL, STAGED, Refused, block, iri, notes
from tracing import SYNCS, WRITES, traced

# A slave writes a few pages to its RocksDB's log, and those of this many quads to a table.
IN_A_TABLE = 6 * STAGED

# An acknowledgement that did not wait for a sync would overtake it.
SLOW = "delay_enter=100ms"

# How strace shows a key that is put, after its length: a small write's entry and the record of a
# commit on the master, and a staged manifest on a slave.
LOG_ENTRY, STORE_RECORD, STAGED_RECORD = r"\1\tL\0\0", r"\1\5store", r"\1\6staged"


def synced(calls, write, before):
    """Whether a sync of the file lies wholly between a write and a later call."""
    return any(call.is_sync() and call.file == write.file
               and write.ended < call.began and call.ended < before.began for call in calls)


def log_writes(calls, node, before):
    return [call for call in calls
            if call.is_write() and call.is_in(node, ".log") and call.began < before.began]


def test_a_small_write_is_logged_and_synced_before_it_is_acknowledged(cluster, store):
    with traced([cluster.master], SLOW) as calls:
        for number in range(5):
            store.insert(notes(f"write{number}", 1))
    replies = [call for call in calls if call.is_acknowledgement()]
    entries = [write for write in log_writes(calls, cluster.master, replies[-1])
               if LOG_ENTRY in write.text]
    assert len(entries) == len(replies) == 5
    assert all(synced(calls, entry, reply) for entry, reply in zip(entries, replies))


@pytest.mark.parametrize("way, size, pages_suffix",
                         [("update", STAGED, ".log"), ("load", IN_A_TABLE, ".sst")])
def test_each_slave_syncs_a_staged_write_before_the_master_commits_it(
        cluster, store, way, size, pages_suffix):
    quads = notes("staged", size, iri("graph"))
    with traced(cluster.nodes, SLOW) as calls:
        if way == "update":
            store.insert(quads)
        else:
            store.send_graph("POST", iri("graph"), quads)
    [reply] = [call for call in calls if call.is_acknowledgement()]
    commit = [write for write in log_writes(calls, cluster.master, reply)
              if STORE_RECORD in write.text][-1]
    assert synced(calls, commit, reply)
    for slave in cluster.slaves:
        pages = [call for call in calls if call.is_write() and call.is_in(slave, pages_suffix)
                 and call.began < commit.began]
        manifest = log_writes(calls, slave, commit)[-1]
        assert pages and STAGED_RECORD in manifest.text
        assert all(synced(calls, write, commit) for write in [*pages, manifest])


def test_concurrent_small_writes_share_a_sync(cluster, store):
    writes = [notes(f"write{number}", 2) for number in range(48)]
    with traced([cluster.master], "delay_enter=300ms") as calls:
        with ThreadPoolExecutor(16) as clients:
            list(clients.map(store.insert, writes))
    assert 0 < sum(call.is_sync() and call.is_in(cluster.master, ".log") for call in calls) <= 16
    assert_holds(store, FIRST.union(*writes))


@pytest.mark.parametrize("victim, size", [(0, 10), (0, STAGED), (1, STAGED)],
                         ids=["master-small", "master-staged", "slave-staged"])
def test_a_write_whose_sync_fails_is_not_acknowledged(cluster, store, victim, size):
    node, kept, failed = cluster.nodes[victim], notes("kept", 10), notes("failed", size)
    store.insert(kept)
    with traced([node], "error=EIO"):
        with pytest.raises(Refused, match="Input/output error"):
            store.insert(failed)
    assert store.quads() == FIRST | kept

    node.process.kill()
    node.start()
    cluster.master.wait_until_healthy()
    # The master cannot know whether a record that it failed to sync has reached the disk.
    if node is cluster.master and store.quads() != FIRST | kept:
        kept |= failed
    later = notes("later", STAGED)
    store.insert(later)
    assert_holds(store, FIRST | kept | later)


@pytest.mark.parametrize("victim, size, faulty", [
    (0, 10, SYNCS), (0, 10, WRITES), (0, STAGED, WRITES), (1, STAGED, SYNCS), (1, STAGED, WRITES),
], ids=["master-small-sync", "master-small-write", "master-staged-write", "slave-sync",
        "slave-write"])
def test_writes_go_on_after_the_log_has_met_a_full_disk(cluster, store, victim, size, faulty):
    """The disk seems to have room, as under a quota, or when another program has just taken it."""
    node = cluster.nodes[victim]
    if node is cluster.master:
        # This leaves RocksDB with nothing in memory, which is the harder case for its recovery.
        store.insert(notes("swept", 1000))
        store.update(f"DELETE DATA {block(notes('swept', 1000))}")
        wait_for(lambda: list(node.folder.glob("*/*.sst")), "the sweep")
    with traced([node], "error=ENOSPC", faulty, node.folder.glob("*/*.log")):
        with pytest.raises(Refused, match=FULL):
            store.insert(notes("failed", size))
    later = notes("later", IN_A_TABLE if victim else size)
    store.insert(later)
    assert store.quads() == FIRST | later
    for process in cluster.processes():
        process.kill()
    cluster.start()
    assert store.quads() == FIRST | later
