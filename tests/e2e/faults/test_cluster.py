"""Nodes that start, stop, die and come back."""

import re
import shutil
import signal
import time
from contextlib import closing

import pytest
from harness.endpoint import Endpoint, QueryFailed
from harness.process import free_addresses
from support import TWO_STEPS, Client, atoll, chain

LENGTH = 500


@pytest.fixture
def loaded(cluster, client):
    client.load_text(chain(0, LENGTH))
    client.assert_holds_chain(LENGTH)
    return cluster


def assert_unavailable(cluster, slave):
    """A query fails within five seconds, and every way in names the slave."""
    address, client = slave.addresses["listen"], Client.of(cluster.master)
    start = time.monotonic()
    assert address in client.run("query", TWO_STEPS, status=1).stderr
    assert time.monotonic() - start < 5

    with closing(Endpoint(cluster.master.addresses["http"])) as endpoint:
        with pytest.raises(QueryFailed, match=f"HTTP 503: .*{address}"):
            endpoint.query(TWO_STEPS)
    code, reason = cluster.master.health()
    assert code == 503 and address in reason
    assert [entry["address"] for entry in client.status()["slaves"] if not entry["up"]] == [address]


def assert_recovers(cluster):
    cluster.master.wait_until_healthy()
    client = Client.of(cluster.master)
    client.assert_holds_chain(LENGTH)
    client.load_text(chain(LENGTH, 2 * LENGTH))
    client.assert_holds_chain(2 * LENGTH)


@pytest.mark.parametrize("early_slaves", [0, 1])
def test_the_master_may_start_before_its_slaves(new_cluster, early_slaves):
    cluster = new_cluster()
    for slave, address in zip(cluster.slaves, free_addresses(2)):
        slave.addresses["listen"] = address
    for slave in cluster.slaves[:early_slaves]:
        slave.start()
    cluster.start_master()
    assert cluster.master.health()[0] == 503

    for slave in cluster.slaves[early_slaves:]:
        slave.start()
    cluster.master.wait_until_healthy()
    client = Client.of(cluster.master)
    client.load_text(chain(0, LENGTH))
    client.assert_holds_chain(LENGTH)


def test_a_clean_restart_keeps_the_data(loaded):
    assert [node.process.stop() for node in loaded.nodes] == [0, 0, 0]
    loaded.start()
    assert_recovers(loaded)


@pytest.mark.parametrize("victims", [[0], [1], [2], [0, 1, 2]],
                         ids=["master", "first-slave", "second-slave", "all"])
def test_a_load_that_has_returned_survives_kill_9(cluster, client, victims):
    client.load_text(chain(0, LENGTH))
    for index in victims:
        cluster.nodes[index].process.kill()
    for index in victims:
        cluster.nodes[index].start()
    assert_recovers(cluster)


def test_a_killed_slave_is_named_until_it_is_back(loaded):
    slave = loaded.slaves[1]
    slave.process.kill()
    assert_unavailable(loaded, slave)
    slave.start()
    assert_recovers(loaded)


def test_a_frozen_slave_is_named_until_it_thaws(loaded):
    slave = loaded.slaves[0]
    slave.process.send(signal.SIGSTOP)
    assert_unavailable(loaded, slave)
    slave.process.send(signal.SIGCONT)
    assert_recovers(loaded)


def test_a_load_is_refused_while_a_slave_is_down(loaded, client):
    slave = loaded.slaves[0]
    slave.process.kill()
    assert slave.addresses["listen"] in client.load_text(chain(-99, 0), status=1).stderr
    slave.start()
    assert_recovers(loaded)


@pytest.mark.parametrize("impostor", ["empty", "of-another-cluster", "copy-of-its-neighbour"])
def test_a_slave_with_the_wrong_data_is_named(loaded, new_cluster, tmp_path, impostor):
    neighbour, slave = loaded.slaves
    slave.process.stop()
    own_folder, slave.folder = slave.folder, tmp_path / "impostor"
    if impostor == "of-another-cluster":
        other = new_cluster()
        other.start()
        Client.of(other.master).load_text(chain(1000, 1000 + LENGTH))
        other.slaves[1].process.stop()
        slave.folder = other.slaves[1].folder
    elif impostor == "copy-of-its-neighbour":
        neighbour.process.stop()
        shutil.copytree(neighbour.folder, slave.folder)
        neighbour.start()
    slave.start()

    # The master must have met the impostor, and not only have lost the connection.
    cause = re.compile("empty|another|belongs|holds")
    slave.process.wait_for(lambda: cause.search(loaded.master.health()[1]), "the cause")
    assert_unavailable(loaded, slave)

    slave.process.stop()
    slave.folder = own_folder
    slave.start()
    assert_recovers(loaded)


def test_a_second_server_cannot_take_a_port_or_a_folder(cluster, tmp_path):
    slave = cluster.slaves[0]
    taken = slave.addresses["listen"]
    assert taken in atoll("slave", "--data", tmp_path, "--listen", taken, status=1).stderr
    refusal = atoll("slave", "--data", slave.folder, "--listen", "127.0.0.1:0", status=1)
    assert str(slave.folder) in refusal.stderr
    assert cluster.master.health()[0] == 200
