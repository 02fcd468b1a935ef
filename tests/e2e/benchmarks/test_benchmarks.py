"""The benchmark programs: they must time whole answers, and notice wrong ones."""

import gzip
import hashlib
import json
import socket
import subprocess
import threading
from contextlib import closing

import pytest
from harness import Failure, report
from harness.answers import Answer, answer_of
from harness.endpoint import Endpoint, QueryFailed
from harness.results import QueryResult, Results, StoreResult, Timing
from harness.soak.access import Access, Mistake, Session
from harness.soak.questions import ask_once
from harness.soak.roles import Editor, Reader
from harness.soak.trends import MEMORY, Trend
from harness.updates.measures import time_updates
from harness.virtuoso import split_lines
from harness.workload import Query
from support import BINARY, COUNT, ROOT, TWO_STEPS, chain, run

ONE, TWO, THREE = (Answer(rows, f"{rows:016x}") for rows in (1, 2, 3))


def write_answers(folder, count):
    digest = hashlib.md5(b"%d" % count).hexdigest()[:16]
    (folder / "answers.tsv").write_text(f"query\trows\tdigest\ncount\t1\t{digest}\n")


@pytest.fixture
def workload(tmp_path, monkeypatch):
    monkeypatch.setenv("ATOLL_BINARY", str(BINARY))
    (tmp_path / "chain.nt.gz").write_bytes(gzip.compress(chain(0, 2000).encode()))
    (tmp_path / "count.rq").write_text(COUNT)
    (tmp_path / "two-steps.rq").write_text(TWO_STEPS)
    write_answers(tmp_path, 2000)
    return tmp_path / "chain.nt.gz", tmp_path


def test_run_measures_and_fails_on_a_wrong_answer(workload, tmp_path):
    command = [ROOT / "benchmarks" / "run", *workload, "--no-peer"]
    text = run(*command, "--slaves", "3", "--json", tmp_path / "out.json").stdout
    assert "geometric mean of 2" in text and "slave-3" in text
    results = json.loads((tmp_path / "out.json").read_text())
    assert sum(results["slave_triples"]) == results["triples"] == 2000
    assert [query["atoll"]["answer"]["rows"] for query in results["queries"]] == [1, 1999]
    assert results["atoll"]["disk_bytes"] > 0 and len(results["atoll"]["peak_memory"]) == 4

    write_answers(tmp_path, 2001)
    assert "WRONG" in run(*command, "--only", "c*", status=1).stdout


def test_check_answers_tries_each_layout_and_fails_on_a_wrong_answer(workload, tmp_path):
    command = [ROOT / "benchmarks" / "check-answers", *workload]
    assert run(*command, "--slaves", "2").stdout.count("2 of 2") == 3
    write_answers(tmp_path, 2001)
    assert "count gave" in run(*command, "--slaves", "1", "--cover", "hash", status=1).stdout


def test_updates_measures_and_fails_on_a_wrong_answer(workload, tmp_path):
    command = [ROOT / "benchmarks" / "updates", *workload, "--updates", "300"]
    text = run(*command, "--json", tmp_path / "out.json").stdout
    assert "Every acknowledged update is in the store" in text and "syncs a second" in text
    figures = json.loads((tmp_path / "out.json").read_text())
    assert [load["added"] for load in figures["loads"]] == [1962, 19, 19]
    assert [(rate["clients"], rate["updates"]) for rate in figures["rates"]] == [
        (8, 300), (1, 30), (8, 30)]
    for query in figures["queries"]:
        assert query["before"]["answer"] == query["untouched"]["answer"] != query["after"]["answer"]

    write_answers(tmp_path, 2001)
    assert "count gave" in run(*command, "--only", "count", status=1).stdout


def test_a_refused_update_stops_the_benchmark(sample_cluster, tmp_path):
    with pytest.raises(Failure, match="HTTP 400"):
        time_updates(sample_cluster, ["INSERT DATA {}"] * 20 + ["INSERT NONSENSE"], 8, tmp_path)


def test_a_digest_ignores_order_and_the_spelling_of_numbers_and_nothing_else():
    answer = answer_of(b'a,b\r\n"x,\ny",2.0\r\nz,0.333333\r\n')
    assert answer.rows == 2
    assert answer_of(b'"b","a"\n3.3333E-1,"z"\n2,"x,\ny"\n') == answer
    assert answer_of(b'a,b\r\nz,2.0\r\n"x,\ny",0.333333\r\n') != answer
    assert answer_of(b"a\r\n\r\n") == answer_of(b'a\n""\n') != answer_of(b"a\r\n")


def concluded(*answers):
    """Results from triples of the recorded answer, Atoll's and the peer's."""
    queries = [QueryResult(f"q{number}", expected, Timing(1.0, 1, ours),
                           Timing(4.0 ** number, 1, theirs, None if theirs else "HTTP 500"))
               for number, (expected, ours, theirs) in enumerate(answers, start=1)]
    stores = [StoreResult(1.0, 1, {name: 1}, {name: 1}) for name in ("master", "virtuoso")]
    results = Results("data.nt", "hash", 1, [], *stores, queries)
    results.conclude()
    return results


@pytest.mark.parametrize("answers, faults", [
    ([(ONE, ONE, ONE), (None, TWO, TWO), (TWO, TWO, None)], [False, False, False]),
    ([(ONE, TWO, ONE), (ONE, ONE, TWO), (ONE, TWO, None), (ONE, None, ONE), (None, ONE, TWO)],
     [True] * 5),
    ([(ONE, TWO, TWO), (ONE, THREE, None), (ONE, ONE, TWO)], [False, False, True]),
], ids=["right", "wrong", "recorded-for-other-data"])
def test_answers_are_judged_by_the_record_if_it_fits_and_by_the_peer(answers, faults):
    assert [bool(query.fault()) for query in concluded(*answers).queries] == faults


def test_a_query_that_the_peer_refuses_is_shown_and_left_out_of_the_mean():
    results = concluded((ONE, ONE, ONE), (ONE, ONE, None), (ONE, ONE, ONE))
    assert results.peer.geometric_mean_seconds == pytest.approx(16.0)
    assert "q2: left out of the mean. Virtuoso: HTTP 500" in report.as_text(results)


def test_a_file_is_split_between_lines(tmp_path):
    (tmp_path / "data.nt").write_text(chain(0, 101))
    split_lines(tmp_path / "data.nt", tmp_path, 3)
    parts = [(tmp_path / f"part-{number}.nt").read_text() for number in (1, 2, 3)]
    assert "".join(parts) == chain(0, 101) and all(part.endswith(" .\n") for part in parts)


def body_from_a_server_that_sends(reply):
    def serve():
        with listener.accept()[0] as connection:
            connection.recv(1 << 16)
            connection.sendall(b"HTTP/1.1 200 OK\r\n" + reply)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        with closing(Endpoint(f"127.0.0.1:{listener.getsockname()[1]}")) as endpoint:
            return endpoint.query(COUNT).body


@pytest.mark.parametrize("chunked", [False, True])
def test_the_client_takes_only_a_whole_reply(chunked):
    piece = b"looks like the end\r\n0\r\n\r\n" * 50_000
    reply = b"Content-Length: %d\r\n\r\n%s" % (len(piece) * 3, piece * 3)
    if chunked:
        chunk = b"%x\r\n%s\r\n" % (len(piece), piece)
        reply = b"Transfer-Encoding: chunked\r\n\r\n" + chunk * 3 + b"0\r\n\r\n"
    assert body_from_a_server_that_sends(reply) == piece * 3
    with pytest.raises(QueryFailed, match="closed"):
        body_from_a_server_that_sends(reply[:-1])


def test_the_soak_runs_every_kind_of_client_and_counts_refusals_apart(workload, tmp_path):
    command = [ROOT / "benchmarks" / "soak", *workload, "--json", tmp_path / "out.json"]
    limits = ["--master-option", "max-queries=2", "--master-option", "max-queued=1"]
    # So short a run may well be judged not flat, since it ends before the caches are full.
    result = subprocess.run([*command, *limits, "--seconds", "6"], capture_output=True, text=True)
    assert "median of each quarter" in result.stdout, result.stderr
    outcome = json.loads((tmp_path / "out.json").read_text())
    assert result.returncode == bool(outcome["faults"])
    groups = outcome["groups"]
    assert len(groups) == 9 and sum(group["clients"] for group in groups) == 64
    assert [group["errors"] for group in groups] == [{}] * 9
    assert sum(group["turns"] for group in groups) and sum(group["refusals"] for group in groups)
    assert len(outcome["trends"]) == 12 and all(min(each["samples"]) for each in outcome["trends"])

    write_answers(tmp_path, 2001)
    assert "count gave" in run(*command, status=1).stderr


def test_the_soak_notices_a_short_answer_and_a_lost_write(cluster, client):
    access = Access(BINARY, cluster)
    client.load_text(chain(0, 10))
    with closing(Session(access)) as session:
        question = ask_once(session, Query("steps", TWO_STEPS, None))
    reader, editor = Reader(0, access, [question]), Editor(1, access, [question])
    for _ in range(Editor.ITEMS + 2):
        reader.take_turn()
        editor.take_turn()
    client.run("update", f"DELETE DATA {{ {chain(0, 1)} }}; CLEAR NAMED")
    for each, message in ((reader, "gave 8 rows"), (editor, "does not hold what was acknowledged")):
        with pytest.raises(Mistake, match=message):
            each.take_turn()


@pytest.mark.parametrize("samples, flat", [
    ([50] * 10 + [300] * 30, True), ([300, 340] * 19 + [900, 300], True),
    (list(range(300, 380, 2)), False), (list(range(400, 0, -10)), True),
], ids=["warming-up", "a-spike", "a-leak", "falling"])
def test_only_a_lasting_rise_is_not_flat(samples, flat):
    assert Trend("master", MEMORY, samples).is_flat() == flat
