"""The loss of one slave, under steady reads and writes.

How soon service returns is the product's promise here, so these tests do read a clock.
"""

import shutil
import signal

import pytest
from harness.process import wait_for
from steady import Steady, sender
from support import Client
from traffic import Traffic

PROMISED_SECONDS = 5


def kill(slave):
    slave.process.kill()
    return slave.start


def freeze(slave):
    slave.process.send(signal.SIGSTOP)
    return lambda: slave.process.send(signal.SIGCONT)


def replace(slave):
    slave.process.kill()
    shutil.rmtree(slave.folder)
    return slave.start


def stop(slave):
    assert slave.process.stop() == 0
    return slave.start


def slaves_up(cluster):
    return [slave["up"] for slave in cluster.status()["slaves"]]


def wait_until_all_up(cluster):
    wait_for(lambda: all(slaves_up(cluster)), "every slave to be up")


@pytest.mark.parametrize("fault", [kill, freeze, replace, stop])
def test_with_two_replicas_any_one_slave_can_be_lost(new_cluster, fault):
    cluster = new_cluster(3, replicas=2)
    cluster.start()
    with Steady(sender(cluster.master)).running() as steady:
        for slave in cluster.slaves:
            wait_until_all_up(cluster)
            mend = fault(slave)
            wait_for(lambda: not all(slaves_up(cluster)), "the loss to show")
            steady.wait_for_service()
            assert cluster.master.health()[0] == 200
            mend()
            steady.wait_for_service()
    print(f"the longest pause was {steady.longest_pause():.2f} s")
    assert steady.longest_pause() < PROMISED_SECONDS
    if fault is stop:
        assert (steady.refusals, steady.breaks) == ([], 0)


@pytest.mark.parametrize("fault", [kill, freeze])
def test_with_one_replica_a_lost_slave_is_named(new_cluster, fault):
    cluster = new_cluster(3)
    cluster.start()
    with Steady(sender(cluster.master)).running() as steady:
        slave = cluster.slaves[1]
        mend = fault(slave)
        steady.wait_for_refusal()
        wait_for(lambda: cluster.master.health()[0] == 503, "the loss to show")
        mend()
    assert all(f"slave {slave.addresses['listen']}" in message for message in steady.refusals)


def test_large_writes_outlive_the_loss_of_each_slave(new_cluster):
    cluster = new_cluster(3, replicas=2)
    cluster.start()
    traffic = Traffic(cluster, "replicas", "hierarchical")
    with traffic.running():
        for slave, fault in zip(cluster.slaves, [kill, replace, kill]):
            traffic.wait_for_fate("acknowledged", traffic.small)
            wait_until_all_up(cluster)
            mend = fault(slave)
            cluster.nodes.remove(slave)
            traffic.wait_for_fate("acknowledged", traffic.writers)
            traffic.audit()
            mend()
            cluster.nodes.append(slave)
    assert not any(fates["refused"] for fates in traffic.fates.values())


def test_status_says_that_a_lost_slave_is_covered(new_cluster):
    cluster = new_cluster(2, replicas=2)
    cluster.start()
    wait_until_all_up(cluster)
    cluster.slaves[0].process.kill()
    wait_for(lambda: slaves_up(cluster) == [False, True], "the loss to show")
    status = Client.of(cluster.master).status()
    assert status["replicas"] == 2 and status["slaves"][0]["covered"]
