"""The program under test, and the data and clients that several test files use."""

import json
import os
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
from harness.cluster import Node
from harness.process import PATIENCE_SECONDS

ROOT = Path(__file__).resolve().parents[3]
BINARY = Path(os.environ.get("ATOLL_BINARY") or ROOT / "build" / "atoll").absolute()
SAMPLE = ROOT / "examples" / "atolls.ttl"
SAMPLE_QUERIES = ROOT / "examples" / "queries"
SAMPLE_TRIPLES = 244
SAMPLE_OCEANS = [("Pacific Ocean", "16"), ("Indian Ocean", "4"), ("Atlantic Ocean", "3")]
OCEANS_QUERY = (SAMPLE_QUERIES / "oceans.rq").read_text()

EX = "http://example.org/"
COUNT = "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"
TWO_STEPS = f"SELECT ?a ?c {{ ?a <{EX}next> ?b . ?b <{EX}next> ?c }}"

# On NUMBERS, the ENDLESS query must try 2000^4 combinations, and has nothing to send until it has.
NUMBER_COUNT = 2000
NUMBERS = "".join(f"<{EX}n{number}> <{EX}value> {number} .\n" for number in range(NUMBER_COUNT))
ENDLESS = (f"PREFIX : <{EX}> SELECT (COUNT(*) AS ?n) {{ ?a :value ?w . ?b :value ?x ."
           " ?c :value ?y . ?d :value ?z FILTER(?w * ?x + ?y * ?z = 1234567) }")

# Small enough that several clusters fit any machine.
NODE_OPTIONS = ["--memory", "512M"]


def shared_path(relative):
    """A path in the folder of outside suites. Skips the test without it, or fails under CI."""
    path = Path(os.environ.get("ATOLL_SHARED") or ROOT.parent / "shared") / relative
    if not path.exists():
        leave = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        leave(f"{path} is missing; ATOLL_SHARED names the folder of suites and workloads")
    return path


def chain(start, stop):
    """N-Triples that link each number in the range to the next."""
    return "".join(f"<{EX}n{number}> <{EX}next> <{EX}n{number + 1}> .\n"
                   for number in range(start, stop))


def assert_no_sanitizer_report(log):
    assert "Sanitizer" not in log and "runtime error:" not in log, log


def run(*command, stdin="", status=0, **settings):
    """Runs a program to its end, and checks its exit status."""
    result = subprocess.run(
        command, input=stdin.encode() if isinstance(stdin, str) else stdin, capture_output=True,
        timeout=settings.pop("timeout", PATIENCE_SECONDS), **settings)
    result.stdout, result.stderr = result.stdout.decode(), result.stderr.decode()
    assert_no_sanitizer_report(result.stderr)
    assert result.returncode == status, result.stdout + result.stderr
    return result


def atoll(*arguments, **settings):
    return run(BINARY, *arguments, **settings)


def rows_of(document):
    """The values of a SPARQL JSON result, with None where one is unbound."""
    return [tuple(binding.get(name, {}).get("value") for name in document["head"]["vars"])
            for binding in document["results"]["bindings"]]


class Client:
    """The command line, aimed at one store: by --server, --data or --from."""

    def __init__(self, *target):
        self.target = target

    @classmethod
    def of(cls, node: Node):
        return cls("--server", node.addresses["grpc"])

    def command(self, name, *arguments):
        return [BINARY, name, *self.target, *arguments]

    def run(self, name, *arguments, **settings):
        return run(*self.command(name, *arguments), **settings)

    def load_text(self, text, *options, **settings):
        return self.run("load", *options, "-", stdin=text, **settings)

    def rows(self, query):
        return rows_of(json.loads(self.run("query", "--format", "json", query).stdout))

    def count(self):
        [(count,)] = self.rows(COUNT)
        return int(count)

    def status(self):
        return json.loads(self.run("status", "--json").stdout)

    def activity(self):
        return json.loads(self.run("activity", "--json").stdout)

    def assert_holds_chain(self, length):
        """Checks that the store is chain(0, length), by a join that crosses slaves."""
        assert self.status()["triples"] == length
        assert sorted(self.rows(TWO_STEPS)) == sorted(
            (f"{EX}n{number}", f"{EX}n{number + 2}") for number in range(length - 1))


@contextmanager
def supervised(nodes):
    """Stops the nodes at the end. Each must then exit cleanly, unless the test has killed it."""
    try:
        yield
    finally:
        processes = [node.process for node in nodes if hasattr(node, "process")]
        statuses = [process.stop() for process in processes]
    for process, status in zip(processes, statuses):
        assert_no_sanitizer_report(process.log())
        assert status in (0, -signal.SIGKILL), f"{process.name}:\n{process.log()}"
