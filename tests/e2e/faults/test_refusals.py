"""Directories that a node must not serve from. Each is named, and no query gives a short answer.

test_cluster.py has the slave that is empty, in use, or of another cluster.
"""

import re
import shutil
from contextlib import suppress
from itertools import product

import pytest
from harness import Failure
from harness.cluster import Cluster
from orders import assert_holds, difference, readings
from store import Broken, Refused, Store, iri, notes, turtle
from support import BINARY, Client, assert_no_sanitizer_report, atoll

LOADED = notes("loaded", 3000) | notes("named", 1000, iri("graph"))
LOGGED = [notes(f"logged{number}", 20) for number in range(10)]
WHOLE = LOADED.union(*LOGGED)
MASTER, SLAVE = 0, 1

either_role = pytest.mark.parametrize("victim", [MASTER, SLAVE], ids=["master", "slave"])


class Stored:
    """A cluster that holds WHOLE and is not running, with copies of its past."""

    def __init__(self, folder):
        self.cluster = Cluster(BINARY, folder, 2, ["--memory", "512M"])
        self.store = Store(self.cluster.master)
        with self.cluster:
            self.cluster.start()
            self.store.insert(notes("loaded", 1500))
            self._keep("old")
            self.cluster.start()
            self.store.send_graph("POST", iri("graph"), notes("named", 1000))
            Client.of(self.cluster.master).load_text(turtle(notes("loaded", 3000)))
            for quads in LOGGED:
                self.store.insert(quads)
            self._keep("killed")
            self.cluster.start()
            assert [process.stop() for process in self.cluster.processes()] == [0, 0, 0]
            self._keep("stopped")

    def _keep(self, moment):
        for node in self.cluster.nodes:
            node.process.kill()
            shutil.copytree(node.folder, node.folder.with_suffix(f".{moment}"))

    def go_back(self, moment, nodes=None):
        for node in nodes or self.cluster.nodes:
            replace(node.folder, node.folder.with_suffix(f".{moment}"))

    def complaints(self):
        """Starts the cluster and reads every order. Gives what nodes and queries said was wrong."""
        for node in reversed(self.cluster.nodes):
            try:
                node.start()
            except Failure:
                assert node.process.exit_status() == 1, node.process.log()
                return [node.process.log()]
        master = self.cluster.master
        master.process.wait_for(lambda: met(master, 2), "the master to meet its slaves")
        if master.health()[0] != 200:
            with pytest.raises(Refused) as refusal:
                self.store.quads()
            return [master.health()[1], str(refusal.value)]
        return list(filter(None, (self._read(*reading) for reading in readings(WHOLE))))

    def _read(self, description, query, expected):
        try:
            fault = difference(self.store.select(query), expected)
        except Refused as refusal:
            return str(refusal)
        except Broken:
            # After its first byte, an answer can only be broken off. The command line says why.
            return Client.of(self.cluster.master).run("query", "-", stdin=query, status=1).stderr
        assert not fault, f"{description}: {fault}"


def met(master, slave_count):
    """Whether the master has accepted or refused each slave."""
    verdicts = re.findall(r"slave (\S+) is up|warning.* slave (\S+): ", master.process.log())
    return len({up or refused for up, refused in verdicts}) == slave_count


def replace(folder, source):
    with suppress(FileNotFoundError):
        shutil.rmtree(folder)
    shutil.copytree(source, folder)


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    return Stored(tmp_path_factory.mktemp("stored"))


@pytest.fixture
def stored(prepared):
    prepared.go_back("stopped")
    with prepared.cluster:
        yield prepared
        for process in prepared.cluster.processes():
            assert process.exit_status() in (None, 0, 1, -9), process.log()
            assert_no_sanitizer_report(process.log())


def assert_named(complaints, node, cause):
    assert complaints
    for complaint in complaints:
        assert re.search(cause, complaint), complaint
        assert node.addresses.get("listen", "master") in complaint or str(node.folder) in complaint


def assert_whole_with_its_own_folder(stored, node):
    """A refusal has changed nothing on the other nodes."""
    for process in stored.cluster.processes():
        process.kill()
    stored.go_back("stopped", [node])
    stored.cluster.start()
    assert stored.store.quads() == WHOLE


def test_a_second_process_cannot_use_the_masters_folder(stored):
    stored.cluster.start()
    master = stored.cluster.master
    second = atoll("master", "--data", master.folder, *master.options,
                   "--http", "127.0.0.1:0", "--grpc", "127.0.0.1:0", status=1)
    assert f"{master.folder} is in use" in second.stderr
    assert_holds(stored.store, WHOLE)


@either_role
def test_a_newer_format_is_refused(stored, victim):
    node = stored.cluster.nodes[victim]
    marker = node.folder / "ATOLL"
    marker.write_text(re.sub(r"format \d+", "format 99", marker.read_text()))
    assert_named(stored.complaints(), node, "format 99.*upgrade")


@either_role
def test_a_folder_of_the_other_role_is_refused(stored, victim):
    node = stored.cluster.nodes[victim]
    replace(node.folder, stored.cluster.nodes[1 - victim].folder)
    assert_named(stored.complaints(), node, "belongs to `atoll")


@pytest.mark.parametrize("impostor", ["empty", "of-another-cluster"])
def test_a_master_with_the_wrong_folder_cannot_take_the_slaves(stored, tmp_path, impostor):
    master = stored.cluster.master
    shutil.rmtree(master.folder)
    if impostor == "of-another-cluster":
        replace(master.folder, Stored(tmp_path).cluster.master.folder)
    assert_named(stored.complaints(), stored.cluster.nodes[SLAVE], "another cluster")
    assert_whole_with_its_own_folder(stored, master)


@either_role
def test_an_old_copy_is_refused(stored, victim):
    node = stored.cluster.nodes[victim]
    stored.go_back("old", [node])
    whose = "its" if victim == SLAVE else "the master's"
    assert_named(stored.complaints(), stored.cluster.nodes[SLAVE], f"{whose} directory is an old")
    assert_whole_with_its_own_folder(stored, node)


def flip_bytes(file):
    content = bytearray(file.read_bytes())
    for place in range(len(content) // 3, max(len(content) * 2 // 3, 1), 1000):
        content[place] ^= 0x55
    file.write_bytes(content)


def truncate(file):
    file.write_bytes(file.read_bytes()[:file.stat().st_size // 2])


def empty(file):
    file.write_bytes(b"")


def delete(file):
    file.unlink()


def cut_last_byte(file):
    file.write_bytes(file.read_bytes()[:-1])


FILES = {"table": "*/*.sst", "log": "*/*.log", "manifest": "*/MANIFEST-*", "current": "*/CURRENT",
         "marker": "ATOLL"}

# A log or a manifest that a kill has left looks most like one that is cut short.
DAMAGES = [
    *product(["stopped"], ["table"], [flip_bytes, truncate, delete]),
    *product(["killed"], ["log", "manifest"], [flip_bytes, truncate, empty, delete]),
    *product(["killed", "stopped"], ["manifest"], [cut_last_byte]),
    ("stopped", "log", truncate),
    ("stopped", "current", delete),
    ("stopped", "marker", truncate),
]


@pytest.mark.parametrize("moment, kind, damage", DAMAGES)
@either_role
def test_a_damaged_file_is_refused(stored, victim, moment, kind, damage):
    stored.go_back(moment)
    node = stored.cluster.nodes[victim]
    damage(max(node.folder.glob(FILES[kind]), key=lambda path: path.stat().st_size))
    assert_named(stored.complaints(), node, "damaged")


@pytest.mark.parametrize("kind", ["log", "manifest"])
def test_a_refusal_destroys_nothing_that_a_repair_needs(stored, kind):
    stored.go_back("killed")
    master = stored.cluster.master
    [file] = master.folder.glob(FILES[kind])
    content = file.read_bytes()
    truncate(file)
    assert_named(stored.complaints(), master, "damaged")
    file.write_bytes(content)
    master.start()
    master.wait_until_healthy()
    assert_holds(stored.store, WHOLE)
