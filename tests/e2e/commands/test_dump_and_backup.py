"""`atoll dump`, `backup` and `restore`."""

import bz2
import gzip
import lzma
import os
import random
import re
import resource
import stat
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import rdflib
from awkward import DATASET, GRAPHS, dataset_of, nquads
from harness.cluster import Cluster
from harness.process import PATIENCE_SECONDS
from support import BINARY, EX, NODE_OPTIONS, Client, atoll, chain, run, supervised
from terminal import Terminal

BOOKS = GRAPHS[1]
DECOMPRESSORS = {
    "gz": gzip.decompress,
    "bz2": bz2.decompress,
    "xz": lzma.decompress,
    "zst": lambda data: subprocess.check_output(["zstd", "--decompress"], input=data),
}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """Three slaves that hold DATASET, half from a load and half from an update."""
    cluster = Cluster(BINARY, tmp_path_factory.mktemp("source"), 3, NODE_OPTIONS)
    with supervised(cluster.nodes):
        cluster.start()
        client = Client.of(cluster.master)
        inserted = {quad for quad in DATASET if quad[0].value == EX + "all"}
        client.load_text(nquads(DATASET - inserted), "--format", "nq", "--cover", "mincut")
        client.run("update", "-", stdin=f"INSERT DATA {{ {nquads(inserted)} }}")
        assert dataset_of(client) == DATASET
        yield client


@pytest.fixture(scope="module")
def backup(source, tmp_path_factory):
    file = tmp_path_factory.mktemp("backups") / "lundi à midi.backup"
    assert f"Backed up {len(DATASET)} statements" in source.run("backup", file).stderr
    return file


@pytest.fixture
def store(tmp_path):
    """A store that does not exist yet, and needs no server."""
    return Client("--data", tmp_path / "store")


def noise(count):
    """N-Triples that compress badly, about 250 bytes each."""
    generator = random.Random(count)
    return "".join(f'<{EX}n{number}> <{EX}noise> "{generator.randbytes(100).hex()}" .\n'
                   for number in range(count))


def lines_of(client):
    return sorted(client.run("dump").stdout.splitlines(keepends=True))


@pytest.mark.parametrize("name", ["all.nq", "all.trig", "ALL.TRIG.GZ", "no extension"])
def test_dump_then_load_gives_the_same_dataset(source, store, tmp_path, name):
    assert f"Dumped {len(DATASET)} statements" in source.run("dump", tmp_path / name).stderr
    store.run("load", "--slaves", "2", tmp_path / name)
    assert dataset_of(store) == DATASET


@pytest.mark.parametrize("options", [[], ["--format", "trig"]], ids=["nq", "trig"])
def test_a_dump_goes_through_a_pipe(source, client, options):
    dump = source.run("dump", *options)
    assert dump.stderr == ""
    client.load_text(dump.stdout)
    assert dataset_of(client) == DATASET


def test_another_parser_reads_a_dump(sample_client):
    for ours, theirs in [("nq", "nquads"), ("trig", "trig")]:
        dataset = rdflib.ConjunctiveGraph()
        dataset.parse(data=sample_client.run("dump", "--format", ours).stdout, format=theirs)
        assert len(dataset) == sample_client.count()


@pytest.mark.parametrize("suffix", DECOMPRESSORS)
def test_a_dump_is_compressed_as_its_name_says(source, tmp_path, suffix):
    file = tmp_path / f"all.nq.{suffix}"
    source.run("dump", file)
    assert sorted(DECOMPRESSORS[suffix](file.read_bytes()).split(b"\n")) == sorted(
        source.run("dump").stdout.encode().split(b"\n"))


def test_one_graph_is_dumped_alone(source, store, tmp_path):
    source.run("dump", "--default-graph", tmp_path / "default.ttl")
    store.run("load", tmp_path / "default.ttl")
    assert dataset_of(store) == {quad for quad in DATASET if quad[3] is None}

    count = sum(quad[3] == BOOKS for quad in DATASET)
    assert source.run("dump", "--graph", BOOKS.value).stdout.count(f"<{BOOKS.value}> .\n") == count
    triples = source.run("dump", "--graph", BOOKS.value, "--format", "nt").stdout
    assert triples.count(" .\n") == count and BOOKS.value not in triples


@pytest.mark.parametrize("arguments, status, cause", [
    (["all.nt"], 1, "named graphs"),
    (["all.nq", "--graph", EX + "absent"], 1, f"no graph <{EX}absent>"),
    (["absent/all.nq"], 1, "absent/all.nq"),
    (["all.zip"], 2, "all.nq.gz"),
    (["--graph", BOOKS.value, "--default-graph"], 2, "one graph"),
])
def test_a_dump_that_cannot_be_whole_leaves_no_file(source, tmp_path, arguments, status, cause):
    assert cause in source.run("dump", *arguments, status=status, cwd=tmp_path).stderr
    assert list(tmp_path.iterdir()) == []


def test_a_dump_that_is_cut_off_does_not_load(cluster, client, store):
    client.load_text(noise(200_000))
    with subprocess.Popen(client.command("dump"), stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                          bufsize=0) as dump:
        start = dump.stdout.read(1)
        cluster.master.process.kill()
        rest, error = dump.communicate(timeout=PATIENCE_SECONDS)
    assert dump.returncode == 1 and cluster.master.addresses["grpc"] in error.decode()
    store.load_text(start + rest, status=1)


def test_a_backup_restores_onto_a_cluster_of_another_size(backup, cluster, client):
    assert f"Restored {len(DATASET)} statements" in client.run("restore", backup).stderr
    for node in cluster.nodes:
        node.process.kill()
    cluster.start()
    assert dataset_of(client) == DATASET
    assert client.status()["cover"] == "mincut"


@pytest.mark.parametrize("slaves, cover", [(1, "hash"), (5, "hierarchical")])
def test_a_backup_restores_into_a_directory(backup, store, tmp_path, slaves, cover):
    store.run("restore", "--slaves", str(slaves), "--cover", cover, "-", stdin=backup.read_bytes())
    status = store.status()
    assert (len(status["slaves"]), status["cover"]) == (slaves, cover)
    assert dataset_of(store) == DATASET

    second = Client("--data", tmp_path / "second")
    second.run("restore", "-", stdin=subprocess.check_output(store.command("backup", "-")))
    assert dataset_of(second) == DATASET


def test_only_replace_restores_over_data(backup, client, tmp_path):
    client.run("backup", tmp_path / "empty")
    client.load_text(chain(0, 100))
    assert "--replace" in client.run("restore", backup, status=1).stderr
    client.assert_holds_chain(100)
    assert "in place of 100" in client.run("restore", "--replace", backup).stderr
    assert dataset_of(client) == DATASET
    client.run("restore", "--replace", tmp_path / "empty")
    assert dataset_of(client) == set()


def test_a_damaged_backup_is_refused_and_changes_nothing(client, store, tmp_path):
    file = tmp_path / "monday.backup"
    store.load_text(noise(40_000))  # Several sections, so that the store reads some sound ones.
    store.run("backup", file)
    assert "sound backup of 40,000 statements" in atoll("restore", "--check", file).stderr
    whole = file.read_bytes()
    client.load_text(chain(0, 100))

    def flipped(offset):
        return whole[:offset] + bytes([whole[offset] ^ 1]) + whole[offset + 1:]

    trailer_bytes = 20
    for damaged, cause in [(b"", "empty"), (whole[:len(whole) // 2], "cut short"),
                           (whole[:-trailer_bytes], "cut short"), (flipped(27), "checksum"),
                           (flipped(len(whole) - 100), "checksum"), (whole + b"\n", "past its end"),
                           (whole.replace(b"\r\n", b"\n"), "damaged")]:
        file.write_bytes(damaged)
        for error in (client.run("restore", "--replace", file, status=1).stderr,
                      store.run("restore", "--replace", file, status=1).stderr,
                      atoll("restore", "--check", file, status=1).stderr):
            assert f"{file}: the backup is damaged" in error and cause in error
    client.assert_holds_chain(100)
    assert store.count() == 40_000


def test_a_dump_and_a_backup_each_point_to_their_command(backup, store):
    assert "atoll load" in store.run("restore", "-", stdin=chain(0, 10), status=1).stderr
    assert "atoll restore" in store.run("load", backup, status=1).stderr


def test_a_failed_backup_leaves_the_older_one(cluster, client, tmp_path):
    file = tmp_path / "nightly"
    client.run("backup", file)
    file.chmod(0o600)
    older = file.read_bytes()
    client.load_text(noise(1000))

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    error = client.run("backup", file, status=1, preexec_fn=limit_file_size).stderr
    assert f"cannot write {file}" in error
    slave = cluster.slaves[0]
    slave.process.kill()
    assert slave.addresses["listen"] in client.run("backup", file, status=1).stderr
    assert list(tmp_path.iterdir()) == [file] and file.read_bytes() == older

    slave.start()
    cluster.master.wait_until_healthy()
    client.run("backup", file)
    assert "1,000 statements" in atoll("restore", "--check", file).stderr
    assert stat.S_IMODE(file.stat().st_mode) == 0o600


def test_a_backup_is_synced_before_it_takes_its_place_and_after(source, tmp_path):
    run("strace", "--follow-forks", "--decode-fds=path", "--trace=fsync,/^rename", "--output",
        tmp_path / "trace", *source.command("backup", tmp_path / "nightly"),
        env={**os.environ, "ASAN_OPTIONS": "detect_leaks=0"})  # That needs ptrace too.
    trace = re.sub(r"partial-\d+", "partial", (tmp_path / "trace").read_text())
    assert re.findall(r'(fsync|rename).*[<"](/[^>"]*)[>"]\) += 0', trace) == [
        ("fsync", f"{tmp_path}/nightly.partial"), ("rename", f"{tmp_path}/nightly"),
        ("fsync", str(tmp_path))]


def test_a_backup_is_not_written_to_a_terminal(source):
    with Terminal(source.command("backup", "-")) as terminal:
        terminal.read_through("name a file")
        assert terminal.exit_status() == 2


def test_a_slow_backup_holds_its_moment_and_no_writer(client, store):
    data = noise(200_000)  # More than the pipe and gRPC can buffer.
    client.load_text(data)
    with subprocess.Popen(client.command("backup", "-"), stdout=subprocess.PIPE) as backup:
        start = backup.stdout.read(1000)
        client.run("update", f"INSERT DATA {{ {chain(0, 100)} }}")
        client.run("drop")
        client.load_text(chain(0, 200))
        assert backup.poll() is None
        store.run("restore", "-", stdin=start + backup.stdout.read())
    assert backup.returncode == 0
    assert lines_of(store) == sorted(data.splitlines(keepends=True))
    client.assert_holds_chain(200)


def test_backups_among_concurrent_updates_hold_whole_transactions(client, store, tmp_path):
    counters, writers = 200, 2
    client.load_text("".join(f"<{EX}n{number}> <{EX}w{writer}> 0 .\n" for writer in range(writers)
                             for number in range(counters)), "--format", "ttl")
    acknowledged = [0] * writers
    progress, stop = threading.Condition(), threading.Event()

    def count_up(writer):
        while not stop.is_set():
            client.run("update", f"PREFIX : <{EX}> DELETE {{ ?s :w{writer} ?n }} INSERT {{ ?s"
                       f" :w{writer} ?m }} WHERE {{ ?s :w{writer} ?n BIND(?n + 1 AS ?m) }}")
            with progress:
                acknowledged[writer] += 1
                progress.notify()

    bounds = {}
    with ThreadPoolExecutor(writers) as pool:
        running = [pool.submit(count_up, writer) for writer in range(writers)]
        try:
            for number in range(5):
                with progress:
                    assert progress.wait_for(lambda: min(acknowledged) > number, PATIENCE_SECONDS)
                    before = list(acknowledged)
                client.run("backup", tmp_path / f"{number}.backup")
                bounds[f"{number}.backup"] = before, list(acknowledged)
        finally:
            stop.set()
            for future in running:
                future.result()

    for name, (before, after) in bounds.items():
        store.run("restore", "--replace", "--slaves", "3", tmp_path / name)
        rows = store.rows("SELECT ?n (COUNT(*) AS ?c) { ?s ?p ?n } GROUP BY ?p ?n ORDER BY ?p")
        assert [int(count) for _, count in rows] == [counters] * writers
        for writer, (value, _) in enumerate(rows):
            assert before[writer] <= int(value) <= after[writer] + 1


def test_a_literal_of_100_mb_comes_back_every_way(client, store, tmp_path):
    pieces = (f'{number:08} żó😀 \\"quoted\\" \\\\ \\n'.ljust(995, ".") for number in range(100_500))
    literal = f'"{"".join(pieces)}"'
    line = f"<{EX}s> <{EX}p> {literal} .\n".encode()
    assert len(line) > 100_000_000
    file = tmp_path / "huge.nt"
    file.write_bytes(line)
    client.run("load", file)
    file.unlink()

    def gives(expected, command):  # A failed == would have pytest compare the two at length.
        return subprocess.check_output(command, timeout=PATIENCE_SECONDS) == expected

    assert gives(f"?o\n{literal}\n".encode(), client.command("query", "SELECT ?o { ?s ?p ?o }"))
    assert gives(line, client.command("dump"))
    client.run("backup", tmp_path / "huge.backup")
    store.run("restore", "--slaves", "3", tmp_path / "huge.backup")
    assert gives(line, store.command("dump"))
