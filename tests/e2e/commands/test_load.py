"""`atoll load` against a cluster."""

import bz2
import gzip
import lzma
import subprocess

import pytest
from harness.cluster import COVERS, imbalance
from harness.process import PATIENCE_SECONDS
from support import EX, Client, chain

COMPRESSORS = {
    "": bytes,
    ".gz": gzip.compress,
    ".bz2": bz2.compress,
    ".xz": lzma.compress,
    ".zst": lambda data: subprocess.check_output(["zstd", "--quiet"], input=data),
}


def test_every_compression_loads_from_a_file_and_from_standard_input(client, tmp_path):
    length = 0
    for suffix, compress in COMPRESSORS.items():
        file = tmp_path / f"données du récif.nt{suffix}"
        file.write_bytes(compress(chain(length, length + 50).encode()))
        client.run("load", file)
        client.load_text(compress(chain(length + 50, length + 100).encode()))
        length += 100
        assert client.count() == length, suffix
    client.assert_holds_chain(length)


def test_a_duplicate_counts_once_within_and_between_loads(client, tmp_path):
    (tmp_path / "a.nt").write_text(chain(0, 200) + chain(0, 200))
    (tmp_path / "b.ttl").write_text(chain(100, 300))
    client.run("load", tmp_path / "a.nt", tmp_path / "b.ttl")
    client.assert_holds_chain(300)
    client.load_text(chain(250, 400))
    client.assert_holds_chain(400)
    client.run("load", tmp_path / "a.nt")
    client.assert_holds_chain(400)


def test_base_and_graph_apply_to_what_is_loaded(client):
    client.load_text("<a> <b> <c> .\n", "--base", EX, "--graph", f"{EX}g")
    assert client.count() == 0
    assert client.rows("SELECT ?g ?s ?p ?o { GRAPH ?g { ?s ?p ?o } }") == [
        tuple(EX + name for name in "gabc")]


def test_a_syntax_error_names_its_place_and_loads_nothing(client, tmp_path):
    client.load_text(chain(0, 100))
    (tmp_path / "good.nt").write_text(chain(100, 200))
    (tmp_path / "bad.ttl").write_text(chain(200, 50_200) + f"  nowhere:a <{EX}b> <{EX}c> .\n")
    error = client.run("load", tmp_path / "good.nt", tmp_path / "bad.ttl", status=1).stderr
    assert "bad.ttl:50001:3: " in error and "nowhere:" in error
    client.assert_holds_chain(100)


def test_a_truncated_or_missing_file_loads_nothing(client, tmp_path):
    (tmp_path / "good.nt").write_text(chain(0, 100))
    (tmp_path / "short.nt.gz").write_bytes(gzip.compress(chain(100, 50_000).encode())[:-1000])
    for name in ("short.nt.gz", "absent.nt"):
        assert name in client.run("load", tmp_path / "good.nt", tmp_path / name, status=1).stderr
    assert client.count() == 0


@pytest.fixture
def unfinished_load(client):
    """A client that has sent more than a pipe and gRPC can buffer, and waits for the rest."""
    client.load_text(chain(0, 100))
    with subprocess.Popen(client.command("load", "-"), stdin=subprocess.PIPE,
                          stderr=subprocess.PIPE, text=True) as loader:
        loader.stdin.write(chain(1000, 300_000))
        loader.stdin.flush()
        yield loader
        loader.kill()


def test_a_killed_client_loads_nothing(client, unfinished_load):
    client.assert_holds_chain(100)
    unfinished_load.kill()
    client.load_text(chain(100, 200))
    client.assert_holds_chain(200)


@pytest.mark.parametrize("victim", [0, 1], ids=["master", "slave"])
def test_a_node_killed_during_a_load_leaves_none_of_it(cluster, client, unfinished_load, victim):
    node = cluster.nodes[victim]
    node.process.kill()
    _, error = unfinished_load.communicate(timeout=PATIENCE_SECONDS)
    assert unfinished_load.returncode == 1
    assert node.addresses.get("listen", cluster.master.addresses["grpc"]) in error
    node.start()
    cluster.master.wait_until_healthy()
    client.load_text(chain(100, 200))
    client.assert_holds_chain(200)


@pytest.mark.parametrize("cover", COVERS)
def test_a_cover_is_balanced_and_stays_for_later_loads(new_cluster, cover):
    cluster = new_cluster(3)
    cluster.start()
    client = Client.of(cluster.master)
    client.load_text(chain(0, 3000), "--cover", cover)
    assert imbalance(client.status()) <= 1.2

    other = COVERS[COVERS.index(cover) - 1]
    assert "repartition" in client.load_text(chain(-99, 0), "--cover", other, status=1).stderr

    for node in cluster.nodes:
        node.process.kill()
    cluster.start()
    client.load_text(chain(2900, 3100))
    client.load_text(chain(3000, 3200), "--cover", cover)
    assert client.status()["cover"] == cover
    client.assert_holds_chain(3200)
