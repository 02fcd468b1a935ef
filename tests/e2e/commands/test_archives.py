"""Archives, as Python's own libraries write them, against a cluster."""

import gzip
import io
import tarfile
import zipfile

import pytest
from support import EX, chain

MEMBERS = {
    "récif/a b.nt": f'_:b <{EX}p> "1" .\n'.encode(),
    "récif/c.TTL.gz": gzip.compress(f'_:b <{EX}p> "1", "2" .\n'.encode()),
    "récif/d.jsonld": b"{}",
}


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def tarred(members):
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w:gz") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return out.getvalue()


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_an_archive_loads_whole_or_not_at_all_and_each_member_has_its_own_blank_nodes(
        client, tmp_path, pack):
    file = tmp_path / "release"
    file.write_bytes(pack({"long.nt": chain(0, 30_000).encode(), **MEMBERS})[:-10])
    assert "cut short" in client.run("load", file, status=1).stderr
    assert client.count() == 0

    file.write_bytes(pack(MEMBERS))
    assert "release/récif/d.jsonld" in client.run("load", file).stderr
    client.load_text(pack(MEMBERS))
    assert client.count() == 6
    assert len(client.rows("SELECT DISTINCT ?s { ?s ?p ?o }")) == 4
