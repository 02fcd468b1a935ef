"""Help, exit statuses, configuration files, and the ways to reach a store."""

import os
import socket
import subprocess

import pytest
from harness.cluster import logged_address
from harness.process import PATIENCE_SECONDS, Process
from support import (BINARY, COUNT, OCEANS_QUERY, SAMPLE, SAMPLE_OCEANS, SAMPLE_QUERIES,
                     SAMPLE_TRIPLES, Client, atoll, chain)

COMMANDS = ["serve", "master", "slave", "load", "query", "update", "status", "shell", "dump",
            "backup", "restore", "drop", "repartition"]


@pytest.mark.parametrize("command", COMMANDS)
def test_help_lists_and_explains_a_command(command):
    assert command in atoll("--help").stdout
    result = atoll(command, "--help")
    assert f"Usage: atoll {command}" in result.stdout and "--data" in result.stdout
    assert result.stderr == ""


@pytest.mark.parametrize("command", ["activity", "cancel", "compare-covers", "spare-space"])
def test_a_command_that_opens_no_directory_has_help_too(command):
    assert command in atoll("--help").stdout
    text = atoll(command, "--help").stdout
    assert f"Usage: atoll {command}" in text and "--data" not in text


@pytest.mark.parametrize("arguments, named", [
    ("", "command"),
    ("qeury", "qeury"),
    ("load --data store", "FILE"),
    ("load --data store --cover diagonal a.nt", "diagonal"),
    ("query --data store", "--file"),
    ("query --data store --colour ASK{}", "--colour"),
    ("query --data store --format yaml ASK{}", "yaml"),
    ("query --data store --timeout soon ASK{}", "soon"),
    ("query --data store --from a.nt ASK{}", "--from"),
    ("status --server nonsense:port", "--server"),
    ("slave --data store", "--listen"),
    ("slave --data store --listen 127.0.0.1:0 --memory lots", "lots"),
    ("master --data store", "--slaves"),
    ("serve --data store --slaves 0", "--slaves"),
    ("serve --data store --spare-space plenty", "plenty"),
    ("serve --data store --spare-for joins,views", "views"),
    ("serve --data store --spare-half-life 0.5", "--spare-half-life"),
    ("repartition --data store --hops 5", "from 0 to 4"),
    ("repartition --data store --cover hash --by-workload", "mincut"),
    ("spare-space plenty", "plenty"),
])
def test_wrong_usage_exits_with_2_and_changes_nothing(tmp_path, arguments, named):
    result = atoll(*arguments.split(), status=2, cwd=tmp_path)
    assert named in result.stderr and result.stdout == ""
    assert list(tmp_path.iterdir()) == []


def test_a_failure_exits_with_1_and_names_its_cause(sample_client, tmp_path):
    result = sample_client.run("query", "SELECT * {\n  ?s foaf:name ?o }", status=1)
    assert "line 2, column 6" in result.stderr and "PREFIX foaf:" in result.stderr
    assert result.stdout == ""
    absent = str(tmp_path / "absent")
    assert absent in sample_client.run("query", "--file", absent, status=1).stderr
    assert absent in atoll("query", "--data", absent, COUNT, status=1).stderr
    assert list(tmp_path.iterdir()) == []


def test_a_missing_server_is_named():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        assert address in atoll("status", "--server", address, status=1).stderr


def test_a_command_tries_again_while_its_server_is_not_ready():
    with socket.create_server(("127.0.0.1", 0)) as unready:
        unready.settimeout(PATIENCE_SECONDS)
        address = f"127.0.0.1:{unready.getsockname()[1]}"
        with subprocess.Popen([BINARY, "status", "--server", address],
                              stderr=subprocess.PIPE, text=True) as command:
            for _ in range(6):  # One try makes two connections: its own, and one to look for TLS.
                with unready.accept()[0] as connection:
                    connection.recv(65536)
                    connection.sendall(b"neither HTTP/2 nor TLS\n")
            unready.close()
            assert address in command.stderr.read()
    assert command.returncode == 1


def test_a_query_comes_from_an_argument_a_file_or_standard_input(sample_client):
    results = [sample_client.run("query", OCEANS_QUERY),
               sample_client.run("query", "--file", SAMPLE_QUERIES / "oceans.rq"),
               sample_client.run("query", "-", stdin=OCEANS_QUERY)]
    tsv = "?ocean\t?atolls\n" + "".join(f'"{name}"@en\t{count}\n' for name, count in SAMPLE_OCEANS)
    assert [(result.stdout, result.stderr) for result in results] == [(tsv, "")] * 3


def test_a_reader_that_has_had_enough_ends_the_command_quietly(sample_client):
    endless = "SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?n ?o }"
    with subprocess.Popen(sample_client.command("query", endless), stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE) as command:
        try:
            assert command.stdout.readline().startswith(b"?a\t")
            assert command.stdout.readline().count(b"\t") == 14
            command.stdout.close()
            command.wait(PATIENCE_SECONDS)
            assert command.stderr.read() == b""
        finally:
            command.kill()


def test_status_describes_each_slave(sample_cluster, sample_client):
    status = sample_client.status()
    addresses = [slave.addresses["listen"] for slave in sample_cluster.slaves]
    assert (status["triples"], status["cover"]) == (SAMPLE_TRIPLES, "hash")
    assert [(slave["address"], slave["up"]) for slave in status["slaves"]] == [
        (address, True) for address in addresses]
    assert sum(slave["triples"] for slave in status["slaves"]) == SAMPLE_TRIPLES

    environment = {**os.environ, "ATOLL_SERVER": sample_cluster.master.addresses["grpc"]}
    text = atoll("status", env=environment).stdout
    assert all(address in text for address in addresses) and str(SAMPLE_TRIPLES) in text


def test_serve_and_data_open_the_same_store(start_serve, tmp_path):
    folder = tmp_path / "new parent" / "store"
    direct = Client("--data", folder)
    direct.load_text(chain(0, 100), "--slaves", "3")
    direct.assert_holds_chain(100)

    node = start_serve(folder)
    assert node.health()[0] == 200
    served = Client.of(node)
    assert len(served.status()["slaves"]) == 3
    served.load_text(chain(100, 200))
    served.assert_holds_chain(200)
    assert str(folder) in direct.run("query", COUNT, status=1).stderr

    node.process.kill()
    direct.assert_holds_chain(200)


def test_from_queries_files_and_leaves_nothing_behind(tmp_path, monkeypatch):
    (tmp_path / "chain.nt").write_text(chain(0, 10))
    (tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "scratch"))
    files = Client("--from", SAMPLE, "--from", tmp_path / "chain.nt")
    assert files.count() == SAMPLE_TRIPLES + 10
    assert files.rows(OCEANS_QUERY) == SAMPLE_OCEANS
    assert list((tmp_path / "scratch").iterdir()) == []


def test_options_come_from_a_file_unless_the_command_line_has_them(cleanup, tmp_path):
    config = tmp_path / "atoll.conf"
    config.write_text(f"# As Notepad saves it.\ndata = {tmp_path / 'the store'}\nslaves = 2\n"
                      "http = 127.0.0.1:0\ngrpc = 127.0.0.1:0\nunion-default-graph = true\n",
                      encoding="utf-8-sig", newline="\r\n")
    server = Process("serve", [BINARY, "serve", "--config", config, "--slaves", "3"],
                     tmp_path / "serve.log")
    cleanup.callback(server.kill)
    client = Client("--server", logged_address(server, "grpc"))
    client.load_text(chain(0, 10), "--graph", "http://example.org/graph")
    assert client.count() == 10
    assert len(client.status()["slaves"]) == 3
    assert (tmp_path / "the store").is_dir()


def test_a_mistake_in_a_configuration_file_is_named_with_its_line(tmp_path):
    (tmp_path / "atoll.conf").write_text("data = store\nmemroy = 1G\n")
    error = atoll("serve", "--config", "atoll.conf", status=2, cwd=tmp_path).stderr
    assert "atoll.conf:2" in error and "memroy" in error
