"""`atoll load --skip-invalid`, and its file of skipped statements."""

import subprocess

import pytest
from support import EX, Client, chain
from terminal import Terminal

NO_OBJECT = f"<{EX}n10> <{EX}next> ."
LATIN_1 = f'<{EX}a> <{EX}name> "Tromsø" .'.encode("latin1")
DIRTY = (chain(0, 10) + NO_OBJECT + "\n" + chain(11, 20)).encode() + LATIN_1


@pytest.fixture(params=["server", "data"])
def store(request, tmp_path_factory):
    if request.param == "server":
        return request.getfixturevalue("client")
    return Client("--data", tmp_path_factory.mktemp("store"))


def test_the_rest_loads_and_what_was_skipped_can_be_mended(store, tmp_path):
    (tmp_path / "dirty.nt").write_bytes(DIRTY)
    store.run("load", "dirty.nt", cwd=tmp_path, status=1)
    message = store.run("load", "--skip-invalid", "dirty.nt", cwd=tmp_path).stderr
    assert "Loaded 19 statements" in message and "dirty.nt:11:" in message
    assert "Skipped 2 invalid statements, written to atoll-skipped.txt" in message

    report = tmp_path / "atoll-skipped.txt"
    first_cause, first, second_cause, second = report.read_bytes().splitlines()
    assert first_cause.startswith(b"# dirty.nt:11:52: ") and b"object" in first_cause
    assert second_cause.startswith(b"# dirty.nt:21:56: ") and b"UTF-8" in second_cause
    assert (first, second) == (NO_OBJECT.encode(), LATIN_1)

    mended = report.read_bytes().replace(LATIN_1, b"").replace(b"next> .", b"next> <n11> .")
    store.load_text(mended, "--base", EX)
    store.assert_holds_chain(20)


def test_a_skip_that_cannot_be_recorded_loads_nothing(store):
    store.load_text(chain(0, 5))
    for place in ("/dev/full", "/dev/null/skipped.txt"):
        error = store.load_text(DIRTY, "--skip-invalid", "--skipped", place, status=1).stderr
        assert f"cannot write {place}" in error
    store.assert_holds_chain(5)


def test_many_are_reported_in_order(client):
    lines = [f"<{EX}n{number}> <{EX}next> <{EX}n {number}> .\n" for number in range(20_000)]
    dirty = "".join(chain(number, number + 1) + line for number, line in enumerate(lines))
    result = client.load_text(dirty, "--format", "nt", "--skip-invalid", "--skipped", "-")
    assert "Skipped 20,000 invalid statements" in result.stderr
    report = result.stdout.splitlines(keepends=True)
    assert [int(cause.split(":")[1]) for cause in report[::2]] == list(range(2, 40_001, 2))
    assert report[1::2] == lines
    assert client.count() == 20_000


def test_a_report_replaces_only_the_file_that_is_named_for_it(client, tmp_path):
    def load(data, *options, **settings):
        return client.load_text(data, "--skip-invalid", *options, cwd=tmp_path, **settings).stderr

    assert "Skipped 0 invalid statements" in load(chain(0, 10))
    load(DIRTY, "absent.nt", status=1)
    assert list(tmp_path.iterdir()) == []

    assert "atoll-skipped.txt" in load(DIRTY)
    assert "atoll-skipped-2.txt" in load(DIRTY)
    first, second = tmp_path / "atoll-skipped.txt", tmp_path / "atoll-skipped-2.txt"
    assert "would overwrite" in load("", "--skipped", first, first.name, status=1)
    assert first.read_bytes() == second.read_bytes() != b""
    load(chain(0, 10), "--skipped", first)
    assert first.read_bytes() == b""
    assert "--skip-invalid" in client.load_text("", "--skipped", first, status=2).stderr


def test_a_report_may_go_to_a_log_or_a_terminal(client, tmp_path):
    file, log = tmp_path / "dirty.nt", tmp_path / "log"
    file.write_text(chain(0, 10) + "start\x1b[2Jend\n")
    command = client.command("load", "--skip-invalid", "--skipped", "/dev/stderr", file)
    log.write_text("Earlier\n")
    with log.open("a") as appended:
        subprocess.run(command, stderr=appended, check=True)
    assert log.read_text().startswith("Earlier\n# ") and "Jend\nLoaded 10" in log.read_text()

    with Terminal(command) as terminal:
        terminal.read_through("\nstart")
        assert terminal.read_through("end").isprintable()
        assert terminal.exit_status() == 0
