"""deploy/quickstart, from another folder and with spaces in its temporary one."""

import os
import re
import select
import signal
import socket
from contextlib import closing
from pathlib import Path

import pytest
from harness.endpoint import Endpoint
from harness.process import wait_for
from support import BINARY, COUNT, ROOT, SAMPLE_TRIPLES, run
from terminal import CTRL_C, Terminal

QUICKSTART = ROOT / "deploy" / "quickstart"


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    folder = tmp_path / "scratch space"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.chdir(tmp_path)
    return folder


@pytest.fixture
def default_ports(cleanup):
    """Takes the default ports, and checks at the end that nothing has connected to them."""
    try:
        listeners = [cleanup.enter_context(socket.create_server(("127.0.0.1", port)))
                     for port in (7470, 7480)]
    except OSError:
        pytest.skip("another program has the default ports")
    yield
    assert select.select(listeners, [], [], 0)[0] == []


def processes_in(folder):
    """The IDs of the processes whose command line names the folder."""
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        try:
            if os.fsencode(folder) in (entry / "cmdline").read_bytes():
                found.append(int(entry.name))
        except OSError:
            pass  # It has ended.
    return found


@pytest.fixture
def serving(scratch, default_ports):
    with Terminal([QUICKSTART], ATOLL_BINARY=str(BINARY)) as terminal:
        screen = terminal.read_through("Ctrl-C stops")
        assert len(processes_in(scratch)) == 3
        terminal.address = re.search(r"Console: http://(\S+)/", screen)[1]
        yield terminal


def test_without_a_terminal_it_prints_rows_and_leaves_nothing(scratch):
    # Its build has nothing to do after tests/run's, but may have if pytest is run by hand.
    result = run(QUICKSTART, timeout=None)
    assert re.search(r"Kiribati.*5", result.stdout) and re.search(r"Maldives.*3", result.stdout)
    assert re.search(r"Console: http://127\.0\.0\.1:\d+/", result.stdout)
    assert processes_in(scratch) == [] and list(scratch.iterdir()) == []


def test_on_a_terminal_it_serves_beside_another_server_until_ctrl_c(serving, scratch):
    with closing(Endpoint(serving.address)) as endpoint:
        assert endpoint.query(COUNT).body.split() == [b"n", b"%d" % SAMPLE_TRIPLES]
    serving.type(CTRL_C)
    assert serving.exit_status() == 0
    assert processes_in(scratch) == [] and list(scratch.iterdir()) == []


def test_it_reports_a_node_that_dies_and_stops_the_others(serving, scratch):
    os.kill(processes_in(scratch)[0], signal.SIGKILL)
    serving.read_through("has stopped")
    assert serving.exit_status() == 1
    assert processes_in(scratch) == [] and list(scratch.iterdir()) == []


def test_its_nodes_end_even_if_it_is_killed(serving, scratch):
    serving.process.kill()
    assert wait_for(lambda: processes_in(scratch) == [], "the nodes to end")
