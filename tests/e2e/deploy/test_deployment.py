"""deploy/cluster, against hosts that are namespaces with an sshd each."""

import os
import re
import shutil
import signal
import socket
import ssl
import subprocess

import pytest
from deployed import CLUSTER, Deployment, deploy, other_package, sections
from harness.process import wait_for
from steady import Steady
from support import BINARY, COUNT, atoll, chain, run

LENGTH = 3000
ODD_FOLDER = "/srv/Ann's \"100%\" $(disk)"
GUEST = "ssh-user = atoll-guest\nprefix = /home/atoll-guest/a b\ndata = /home/atoll-guest/data\n"


def with_chain(network, package, hosts, settings=""):
    cluster = deploy(network, package, hosts, settings)
    cluster.client.load_text(chain(0, LENGTH))
    return cluster


def stand_in(real, version, server):
    """A release that is `real` but for what it does as a server, and for its --version."""
    return (f'#!/bin/sh\ncase "$*" in\n--version) echo "{version}" ;;\n'
            f'*--config\\ atoll.conf) {server} ;;\n*) exec {real} "$@" ;;\nesac\n')


def assert_keeps_strangers_out(cluster, slave):
    assert cluster.request("/health", role=None)[0] == 200
    assert cluster.request("/api/status", role=None)[0] == 401
    assert cluster.request("/sparql", "update=CLEAR ALL", role="read")[0] == 403
    assert "<script" in cluster.request("/")[1]
    assert cluster.client_of("read").count() == LENGTH
    atoll("query", "--server", f"{cluster.master.address}:7470", COUNT, status=1)

    # Before TLS 1.3, a client learns within the handshake that its certificate is missed.
    context = ssl.create_default_context(cafile=cluster.state / "ca.pem")
    context.maximum_version = ssl.TLSVersion.TLSv1_2
    context.set_alpn_protocols(["h2"])
    with socket.create_connection((slave.address, 7481)) as connection, pytest.raises(OSError):
        context.wrap_socket(connection, server_hostname=slave.address)
    context.load_cert_chain(cluster.state / "keys" / f"host-{slave.address}.pem")
    with socket.create_connection((slave.address, 7481)) as connection:
        context.wrap_socket(connection, server_hostname=slave.address).close()


def test_a_cluster_is_installed_used_upgraded_and_removed(network, package, tmp_path):
    hosts = master, first, second, third = network.boot(True, True, False, False)
    cluster = Deployment(network, master, (
        f"replicas = 2\n[master {master.address}]\n[slave {first.address}]\n"
        f"prefix = {ODD_FOLDER}\ndata = {ODD_FOLDER}/data\n"
        f"[slave {second.name}]\nssh-user = atoll-admin\n[slave {third.address}]\n{GUEST}"))
    assert cluster.run("install", "--package", package).count(": installed") == 4
    assert cluster.run("start").count(": started") == 4
    cluster.client.load_text(chain(0, LENGTH))
    cluster.client.assert_holds_chain(LENGTH)
    assert_keeps_strangers_out(cluster, first)
    assert [row[1:] for row in cluster.table()] == [
        ["systemd" if host.has_systemd else "pid file", "up"] for host in hosts]
    logs = cluster.run("logs")
    assert len(set(re.findall(r"^\w+ \S+:74\d\d: ", logs, re.MULTILINE))) == 4

    processes = [host.nodes() for host in hosts]
    assert [host.run("stat", "-c", "%U", f"/proc/{pid}").strip()
            for host, [pid] in zip(hosts, processes)] == ["atoll"] * 3 + ["atoll-guest"]
    assert cluster.run("install").count(": unchanged") == 4
    assert cluster.run("start").count(": already running") == 4
    cluster.run("upgrade", env=os.environ | {"ATOLL_BINARY": str(BINARY)})
    assert [host.nodes() for host in hosts] == processes

    steps = cluster.run("upgrade", "--package", other_package(package, tmp_path, "9.9"))
    assert re.findall(r"^(\w+ \S+):\d+: (.*)", steps, re.MULTILINE) == [
        (node, step) for node in (f"slave {first.address}", f"slave {second.name}",
                                  f"slave {third.address}", f"master {master.address}")
        for step in ("stopped", "started", "up to date")]
    for host in hosts:
        assert "/releases/9.9-" in host.run("readlink", f"/proc/{host.nodes()[0]}/exe")
    # Each host keeps the release before its own, and no older one.
    cluster.run("upgrade", "master", "--package", other_package(package, tmp_path, "9.10"))
    assert sorted(folder.name.split("-")[0]
                  for folder in master.path("/opt/atoll/releases").iterdir()) == ["9.10", "9.9"]
    cluster.client.assert_holds_chain(LENGTH)

    assert cluster.run("remove").count("its data stays") == 4
    assert not any(host.nodes() or host.path("/opt/atoll").exists() for host in hosts)
    assert not list(master.path("/etc/systemd/system").rglob("atoll*"))
    cluster.run("install", "--package", package)
    cluster.run("start")
    cluster.client.assert_holds_chain(LENGTH)

    for _ in range(2):
        assert "stays" not in cluster.run("remove", "--delete-data")
    for host in hosts:
        assert host.run("find", "/srv", "/home", "/var/lib", "-name", "ATOLL") == ""


def test_a_failure_names_its_host_and_another_try_finishes_the_work(network, package):
    hosts = master, first, second = network.boot(False, False, False)
    cluster = Deployment(network, master, sections(hosts) + "ssh-port = 23\n")
    text = cluster.run("install", "--package", package, status=1)
    assert f"slave {second.address}:7481: ssh failed" in text and "Connection refused" in text
    assert first.address not in text

    for old, new, cause in [("ssh-port = 23", "ssh-user = atoll-guest", "has no sudo"),
                            ("ssh-user = atoll-guest", "memory = lots", "lots")]:
        cluster.edit(old, new)
        text = cluster.run("install", "--package", package, status=1)
        assert re.search(f"slave {second.address}:7481: .*{cause}", text), text
    assert [row[2] for row in cluster.table(status=1)] == ["stopped", "stopped", "not installed"]

    cluster.edit("memory = lots", "bind = 192.0.2.99")
    assert cluster.run("install").count(": installed") == 1
    text = cluster.run("start", status=1)
    assert f"slave {second.address}:7481: it ended as it started" in text and "192.0.2.99" in text
    cluster.edit("bind = 192.0.2.99", "")
    cluster.run("install")
    assert cluster.run("start").count(": started") == 1
    assert [row[2] for row in cluster.table()] == ["up"] * 3

    for old, new, count in [("256M", "280M", 3), ("280M", "256M", 0), ("256M", "300M", 3)]:
        cluster.edit(old, new)
        assert cluster.run("install").count("needs a restart") == count
    cluster.run("restart")
    assert [row[2] for row in cluster.table()] == ["up"] * 3
    assert cluster.client.status()["master"]["memory_limit_bytes"] == 300 << 20

    cluster.state.rename(cluster.state.with_name("elsewhere"))
    assert "installed with other secrets" in cluster.run("install", status=1)
    assert cluster.run("stop").count(": stopped") == 3
    assert not any(host.nodes() for host in hosts)


def test_an_upgrade_stops_before_it_does_harm(network, package, tmp_path):
    hosts = network.boot(False, True, False)
    cluster = with_chain(network, package, hosts, "replicas = 2\n")
    before = cluster.table()
    for host in hosts:
        shutil.copy(host.path(f"/opt/atoll/releases/{before[0][0]}/atoll"), host.path("/srv"))

    version = run(BINARY, "--version").stdout
    crashing = stand_in("/srv/atoll", version, "echo out of luck >&2; exit 1")
    text = cluster.run("upgrade", "--package", other_package(package, tmp_path, "2", crashing),
                       status=1)
    assert "back on its former release" in text
    wait_for(lambda: all(cluster.slaves_up()), "the slave to be back")
    assert cluster.table() == before

    foreign = other_package(package, tmp_path, "3",
                            stand_in("/srv/atoll", "protocol 9999", 'exec /srv/atoll "$@"'))
    processes = [host.nodes() for host in hosts]
    text = cluster.run("upgrade", "--package", foreign, status=1)
    assert "the new release 9999" in text and "--all-at-once" in text
    assert [host.nodes() for host in hosts] == processes
    cluster.run("upgrade", "--package", foreign, "--all-at-once")
    assert all(row[0].startswith("3-") for row in cluster.table())
    cluster.client.assert_holds_chain(LENGTH)

    cluster.run("stop", hosts[2].address)
    wait_for(lambda: not all(cluster.slaves_up()), "the master to miss the slave")
    assert "could leave a shard with no replica" in cluster.run("restart", status=1)
    cluster.client.assert_holds_chain(LENGTH)


def test_the_slaves_are_upgraded_with_no_failed_request(network, package, tmp_path):
    cluster = deploy(network, package, network.boot(False, True, False, False), "replicas = 2\n")
    newer = other_package(package, tmp_path, "9.9")
    with Steady(cluster.send).running() as steady:
        assert "is on 3 of 4 nodes" in cluster.run("upgrade", "slave", "--package", newer)
        assert (steady.refusals, steady.breaks) == ([], 0)
        assert cluster.run("upgrade", "--package", newer).count(": stopped") == 1


def follow_advice(cluster, text):
    cluster.client.run("repartition", *re.search("atoll repartition (.*)", text)[1].split())


def test_a_cluster_grows_and_shrinks(network, package):
    *hosts, added = network.boot(False, False, False, False)
    cluster = with_chain(network, package, hosts)
    cluster.edit("[master", "replicas = 2\n[master")
    cluster.file.write_text(cluster.file.read_text() + f"[slave {added.address}]\n")
    assert cluster.run("install").count(": installed") == 1
    advice = cluster.run("start")
    assert cluster.table()[3][2] == "unused"
    follow_advice(cluster, advice)
    for restart in (["stop", "start"], ["install", "restart"]):
        for command in restart:
            assert "repartition" not in cluster.run(command)
        assert [row[2] for row in cluster.table()] == ["up"] * 4
        status = cluster.client.status()
        assert status["replicas"] == 2 and all(slave["triples"] for slave in status["slaves"])
        cluster.client.assert_holds_chain(LENGTH)

    cluster.client.run("repartition", "--slaves", f"{added.address}:7481,{hosts[2].address}:7481")
    cluster.run("remove", hosts[1].address, "--delete-data")
    cluster.edit(f"[slave {hosts[1].address}]\n", "")
    assert "repartition" not in cluster.run("install")
    # A master that is installed anew keeps its layout too, whatever the file asks for.
    cluster.run("remove")
    cluster.edit("replicas = 2", "replicas = 1")
    cluster.run("install", "--package", package)
    assert "--replicas 1" in cluster.run("start")
    cluster.client.assert_holds_chain(LENGTH)


def test_a_lost_slave_is_replaced_and_a_lost_master_comes_back_from_its_directory(network, package):
    master, lost, kept, new_slave, new_master = network.boot(*[False] * 5)
    cluster = with_chain(network, package, [master, lost, kept], "replicas = 2\n")
    lost.power_off()
    cluster.client.load_text(chain(LENGTH, 2 * LENGTH))
    cluster.edit(lost.address, new_slave.address)
    assert "enough to restart the master" in cluster.run("install")
    cluster.run("start", new_slave.address)
    cluster.run("restart", "master")
    cluster.run("stop", kept.address)
    cluster.client.assert_holds_chain(2 * LENGTH)
    cluster.run("start")

    master.run("sh", "-c", f"kill -KILL {master.nodes()[0]}")
    shutil.copytree(master.path("/var/lib/atoll"), new_master.path("/var/lib/atoll"))
    master.power_off()
    cluster.edit(master.address, new_master.address)
    cluster.master = new_master
    cluster.run("install")
    cluster.run("start")
    cluster.client.assert_holds_chain(2 * LENGTH)


def test_a_slave_is_replaced_while_the_master_runs_and_a_backup_stands_in_for_the_master(
        network, package, tmp_path):
    master, lost, kept, new_slave, new_master = network.boot(*[False] * 5)
    cluster = with_chain(network, package, [master, lost, kept], "replicas = 2\n")
    lost.power_off()
    cluster.edit(lost.address, new_slave.address)
    cluster.run("install")
    follow_advice(cluster, cluster.run("start"))
    cluster.run("install")
    assert [row[2] for row in cluster.table()] == ["up"] * 3

    cluster.client.run("backup", tmp_path / "backup")
    master.power_off()
    cluster.edit(master.address, new_master.address)
    cluster.master = new_master
    cluster.run("remove", "--delete-data")
    cluster.run("install", "--package", package)
    cluster.run("start")
    cluster.client.run("restore", tmp_path / "backup")
    cluster.client.assert_holds_chain(LENGTH)


def test_a_token_is_replaced_and_systemd_restarts_a_node_that_crashed(network, package):
    master, slave = network.boot(False, True)
    cluster = with_chain(network, package, [master, slave])
    old = cluster.token("admin")
    tokens = cluster.state / "tokens"
    tokens.write_text(tokens.read_text().replace(f"admin admin {old}", "ann read " + "a" * 16))
    cluster.run("restart", "master")
    assert [cluster.request("/api/status", role=None, Authorization=f"Bearer {token}")[0]
            for token in (old, cluster.token("admin"), "a" * 16)] == [401, 200, 200]
    assert str(LENGTH) in run("sh", "-c", '. "$0" && exec "$@"', cluster.state / "read.env",
                              BINARY, "query", COUNT).stdout

    if not slave.has_systemd:
        pytest.skip("systemd is missing, or can have no control group here")
    [crashed] = slave.nodes()
    slave.run("sh", "-c", f"kill -KILL {crashed}")
    wait_for(lambda: set(slave.nodes()) - {crashed} and all(cluster.slaves_up()), "a restart")
    cluster.client.assert_holds_chain(LENGTH)


def test_a_followed_log_goes_on_until_ctrl_c_and_leaves_nothing_behind(network, package, tmp_path):
    hosts = network.boot(True, False)
    cluster = with_chain(network, package, hosts, "log-level = debug\n")
    with (tmp_path / "out").open("w") as output, subprocess.Popen(
            [CLUSTER, "logs", cluster.file, "--follow"], stdout=output,
            start_new_session=True) as follower:
        try:
            wait_for(lambda: "master " in (tmp_path / "out").read_text(), "the log to start")
            cluster.client.rows("SELECT ?needle {}")
            wait_for(lambda: "?needle" in (tmp_path / "out").read_text(), "the query to be logged")
        finally:
            follower.send_signal(signal.SIGINT)
    assert follower.returncode == 128 + signal.SIGINT
    wait_for(lambda: not any(host.processes(b"tail\0-n") or host.processes(b"journalctl")
                             for host in hosts), "the hosts to stop following")
