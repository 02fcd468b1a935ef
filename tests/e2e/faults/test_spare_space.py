"""The space optimiser when slaves die and disks fill."""

import json

from harness.process import wait_for
from small_disk import small_disk_for
from steady import Steady, sender
from support import Client
from training import train
from web import Endpoint

MEGABYTE = 1 << 20


def spare_of(cluster):
    return json.loads(Endpoint(cluster.master).get("/api/status").body)["spare"]


def is_serving(cluster):
    return any(structure["uses"] > 0 for structure in spare_of(cluster)["structures"])


def test_a_killed_slave_costs_only_a_rebuilding(new_cluster):
    cluster = new_cluster(3, replicas=2)
    cluster.master.options += ["--spare-space", "64M", "--spare-for", "joins,copies"]
    cluster.start()
    with Steady(sender(cluster.master)).running() as steady:
        for slave in cluster.slaves[:2]:
            wait_for(lambda: is_serving(cluster), "a structure to be used")
            retired = spare_of(cluster)["retired"]
            slave.process.kill()
            steady.wait_for_service()
            slave.start()
            wait_for(lambda: spare_of(cluster)["retired"] > retired, "the structures to be retired")
            steady.wait_for_service()
        wait_for(lambda: is_serving(cluster), "a structure to be built again")


def test_a_disk_that_runs_low_takes_the_space_back(new_cluster, cleanup):
    cluster = new_cluster()
    cluster.master.options += ["--spare-space", "64M", "--spare-for", "joins"]
    disk = cleanup.enter_context(small_disk_for(cluster.slaves[0]))
    cleanup.callback(lambda: [process.stop() for process in cluster.processes()])
    cluster.start()
    train(Endpoint(cluster.master))
    disk.fill(leave=22 * MEGABYTE)  # Under a tenth of the disk, and enough for a write.
    wait_for(lambda: spare_of(cluster)["used_bytes"] == 0, "the space to be freed")
    assert spare_of(cluster)["evicted"] > 0
    Client.of(cluster.master).run("update", "INSERT DATA { <urn:a> <urn:p> <urn:b> }")
    disk.make_room()
    wait_for(lambda: spare_of(cluster)["structures"], "the structure to come back")
