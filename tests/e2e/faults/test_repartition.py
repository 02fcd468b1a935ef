"""`atoll repartition` while clients write and read, and while nodes die."""

import signal
import subprocess
from contextlib import contextmanager

import pytest
from harness.process import PATIENCE_SECONDS, wait_for
from orders import assert_holds
from store import STAGED, Store, notes, turtle
from support import Client, chain
from traffic import Traffic


@pytest.fixture
def cluster(new_cluster):
    """Four slaves run, and the master has the first two."""
    made = new_cluster(4)
    for slave in made.slaves:
        slave.start()
    made.master.options += ["--slaves", addresses(made.slaves[:2])]
    made.start_master()
    made.master.wait_until_healthy()
    return made


def addresses(slaves):
    return ",".join(slave.addresses["listen"] for slave in slaves)


def layout_of(cluster):
    status = cluster.status()
    return status["cover"], ",".join(slave["address"] for slave in status["slaves"])


def replicas_in(slave):
    return len(list(slave.folder.glob("shard*")))


@contextmanager
def held_half_way(cluster, *options):
    """A repartition that has built its layout, and that an unfinished load keeps from switching."""
    client = Client.of(cluster.master)

    def is_loading():
        return any(request["kind"] == "load" and request["rows"] > 2 * STAGED
                   for request in client.activity()["running"])

    def is_catching_up():
        return (client.status().get("repartition") or {}).get("phase") == "catching up"

    with subprocess.Popen(client.command("load", "--format", "nt", "-"), stdin=subprocess.PIPE,
                          stderr=subprocess.DEVNULL) as load:
        try:
            load.stdin.write(chain(0, 150_000).encode())
            load.stdin.flush()
            wait_for(is_loading, "the load to have its turn")
            command = subprocess.Popen(client.command("repartition", *options),
                                       stderr=subprocess.DEVNULL)
            wait_for(is_catching_up, "the new layout")
            yield command
        finally:
            load.kill()
    command.wait(PATIENCE_SECONDS)


def test_growing_shrinking_and_a_new_cover_keep_every_answer(cluster):
    client, slaves = Client.of(cluster.master), cluster.slaves
    traffic = Traffic(cluster, "repartition")
    with traffic.running():
        for cover, chosen in [("hash", slaves), ("hash", slaves[1:]), ("mincut", slaves[1:])]:
            traffic.wait_for_fate("acknowledged", traffic.writers)
            client.run("repartition", "--cover", cover, "--slaves", addresses(chosen))
            assert layout_of(cluster) == (cover, addresses(chosen))
            traffic.audit()
        traffic.wait_for_fate("acknowledged", traffic.writers)
        traffic.audit()
    assert all(set(fates) == {"acknowledged"} for fates in traffic.fates.values())
    wait_for(lambda: list(map(replicas_in, slaves)) == [0, 1, 1, 1], "the old layouts to go")


@pytest.mark.parametrize("victim", ["master", "old slave", "new slave"])
def test_killing_a_node_half_way_keeps_every_answer(cluster, victim):
    client, slaves = Client.of(cluster.master), cluster.slaves
    node = {"master": cluster.master, "old slave": slaves[0], "new slave": slaves[2]}[victim]
    options = ["--cover", "mincut", "--slaves", addresses(slaves)]
    traffic = Traffic(cluster, victim)
    with traffic.running():
        traffic.wait_for_fate("acknowledged", traffic.writers)
        with held_half_way(cluster, *options) as command:
            node.process.kill()
        node.start()
        cluster.master.wait_until_healthy()
        assert command.returncode == 1
        assert layout_of(cluster) == ("hash", addresses(slaves[:2]))
        traffic.wait_for_fate("acknowledged", traffic.small)
        traffic.audit()
        client.run("repartition", *options)
        traffic.wait_for_fate("acknowledged", traffic.small)
        traffic.audit()
    wait_for(lambda: list(map(replicas_in, slaves)) == [1] * 4, "the other layouts to go")


def test_an_interrupt_leaves_the_old_layout(cluster):
    client, quads = Client.of(cluster.master), notes("note", 500)
    client.load_text(turtle(quads))
    with held_half_way(cluster, "--slaves", addresses(cluster.slaves)) as command:
        command.send_signal(signal.SIGINT)
        wait_for(lambda: not client.status().get("repartition"), "the repartition to end")
    assert layout_of(cluster) == ("hash", addresses(cluster.slaves[:2]))
    wait_for(lambda: replicas_in(cluster.slaves[3]) == 0, "the new layout to go")
    assert Store(cluster.master).quads() == quads


def test_a_master_restarts_on_the_new_layout_with_its_old_options(cluster):
    client, quads = Client.of(cluster.master), notes("note", 500)
    client.load_text(turtle(quads))
    client.run("repartition", "--slaves", addresses(cluster.slaves[2:]), "--replicas", "2")
    cluster.master.process.kill()
    cluster.master.start()
    assert "has been repartitioned" in cluster.master.process.log()
    assert_holds(Store(cluster.master), quads)


def test_a_store_in_one_process_takes_a_count_of_slaves(tmp_path):
    client = Client("--data", tmp_path / "store")
    client.load_text(chain(0, 400))
    for count, cover in [(5, "hierarchical"), (1, "mincut"), (3, "mincut")]:
        client.run("repartition", "--slaves", str(count), "--cover", cover)
        assert len(client.status()["slaves"]) == count
        assert len(list((tmp_path / "store").glob("slave-*"))) == count
        client.assert_holds_chain(400)
    assert "a count" in client.run("repartition", "--slaves", "127.0.0.1:1", status=1).stderr
