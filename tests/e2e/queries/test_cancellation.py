"""A timeout, or a client that leaves, stops the work on every node."""

import os
import signal
import socket
import subprocess
import time
from urllib.parse import urlencode

import pytest
from harness.process import wait_for
from support import ENDLESS, NUMBER_COUNT, NUMBERS, Client, run


@pytest.fixture
def numbers(cluster, client):
    client.load_text(NUMBERS, "--format", "ttl")
    return cluster


def cpu_seconds(cluster):
    return sum(process.cpu_seconds() for process in cluster.processes())


def wait_until_busy(cluster):
    start = cpu_seconds(cluster)
    wait_for(lambda: cpu_seconds(cluster) > start + 0.3, "the query to run")


def assert_work_stops(cluster):
    """The nodes may use what the cores give in a second, which holds on a busy machine too."""
    allowance = cpu_seconds(cluster) + min(len(os.sched_getaffinity(0)), 4)

    def idle():
        before = cpu_seconds(cluster)
        assert before < allowance, "the work goes on"
        time.sleep(0.5)  # The span over which the rate is taken.
        return cpu_seconds(cluster) - before < 0.035

    wait_for(idle, "the nodes to idle")
    assert Client.of(cluster.master).count() == NUMBER_COUNT


def test_the_timeout_of_a_query_stops_it(numbers, client):
    assert "time" in client.run("query", "--timeout", "0.5", ENDLESS, status=1).stderr
    assert_work_stops(numbers)


def test_the_timeout_of_the_server_stops_a_query(numbers, client):
    numbers.master.process.stop()
    numbers.master.options += ["--timeout", "2"]
    numbers.master.start()
    numbers.master.wait_until_healthy()
    assert "time" in client.run("query", ENDLESS, status=1).stderr
    assert_work_stops(numbers)


def test_the_timeout_parameter_stops_a_query(numbers):
    reply = run("curl", "--silent", "--fail-with-body", "--data", "timeout=0.5",
                "--data-urlencode", f"query={ENDLESS}",
                f"http://{numbers.master.addresses['http']}/sparql", status=22)
    assert "time" in reply.stdout
    assert_work_stops(numbers)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "kill-9"])
def test_a_command_that_ends_stops_its_query(numbers, client, ending):
    with subprocess.Popen(client.command("query", ENDLESS)) as command:
        try:
            wait_until_busy(numbers)
            command.send_signal(ending)
            assert command.wait(10) != 0
        finally:
            command.kill()
    assert_work_stops(numbers)


def test_a_closed_http_connection_stops_its_query(numbers):
    address = numbers.master.addresses["http"]
    host, port = address.split(":")
    with socket.create_connection((host, int(port))) as connection:
        target = "/sparql?" + urlencode({"query": ENDLESS})
        connection.sendall(f"GET {target} HTTP/1.1\r\nHost: {address}\r\n\r\n".encode())
        wait_until_busy(numbers)
    assert_work_stops(numbers)


@pytest.mark.parametrize("victim", [0, 1], ids=["master", "slave"])
def test_a_node_that_dies_stops_the_query_on_the_others(numbers, client, victim):
    node = numbers.nodes[victim]
    with subprocess.Popen(client.command("query", ENDLESS), stderr=subprocess.PIPE) as command:
        try:
            wait_until_busy(numbers)
            node.process.kill()
            error = command.communicate(timeout=5)[1].decode()
        finally:
            command.kill()
    assert command.returncode == 1
    assert node.addresses.get("listen", numbers.master.addresses["grpc"]) in error
    node.start()
    numbers.master.wait_until_healthy()
    assert_work_stops(numbers)
