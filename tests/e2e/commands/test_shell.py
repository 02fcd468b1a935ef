"""`atoll shell`, and results on a terminal."""

import re

import pytest
from support import COUNT, ENDLESS, NUMBER_COUNT, NUMBERS, OCEANS_QUERY, SAMPLE_TRIPLES
from terminal import CTRL_C, CTRL_D, UP, Terminal

PROMPT = "atoll> "


@pytest.fixture
def open_shell(cleanup, tmp_path):
    def start(client):
        shell = Terminal(client.command("shell"), ATOLL_HISTORY=str(tmp_path / "history"))
        cleanup.enter_context(shell).read_through(PROMPT)
        return shell

    return start


def enter(shell, keys):
    """Types one entry, and returns what comes before the next prompt."""
    shell.type(keys + "\r")
    shell.read_through("\n")
    return shell.read_through(PROMPT)


def test_a_query_of_several_lines_gives_an_aligned_table_and_its_time(open_shell, sample_client):
    shell = open_shell(sample_client)
    shell.type(OCEANS_QUERY.rstrip().replace("\n\n", "\n").replace("\n", "\r") + ";\r")
    screen = shell.read_through(r"3 rows.*\d ?m?s")
    lines = [line for line in screen.splitlines() if re.search(r"\w Ocean", line)]
    assert [re.search(r"(\w+) Ocean.*?(\d+)", line).groups() for line in lines] == [
        ("Pacific", "16"), ("Indian", "4"), ("Atlantic", "3")]
    ends, starts = ({edge(re.search(r"\d+", line)) for line in lines}
                    for edge in (re.Match.end, re.Match.start))
    assert len(ends) == 1 or len(starts) == 1
    shell.read_through(PROMPT)
    shell.type(".quit\r")
    assert shell.exit_status() == 0


def test_an_error_is_marked_and_the_shell_goes_on(open_shell, sample_client):
    shell = open_shell(sample_client)
    screen = enter(shell, "SELECT * { ?s ?p };")
    assert "column 18" in screen and "^" in screen
    assert str(SAMPLE_TRIPLES) in enter(shell, COUNT + ";")


def test_the_history_outlasts_the_shell(open_shell, sample_client):
    first = open_shell(sample_client)
    enter(first, COUNT + ";")
    first.type(CTRL_D)
    assert first.exit_status() == 0
    assert str(SAMPLE_TRIPLES) in enter(open_shell(sample_client), UP)


def test_ctrl_c_stops_the_query_and_keeps_the_shell(open_shell, cluster, client):
    client.load_text(NUMBERS, "--format", "ttl")
    shell = open_shell(client)
    slave = cluster.slaves[0].process
    idle = slave.cpu_seconds()
    shell.type(ENDLESS + ";\r")
    slave.wait_for(lambda: slave.cpu_seconds() > idle + 0.2, "the query to run")
    shell.type(CTRL_C)
    shell.read_through(PROMPT)
    assert str(NUMBER_COUNT) in enter(shell, COUNT + ";")


@pytest.mark.parametrize("output_format", ["table", "csv", "tsv", "json"])
def test_control_characters_do_not_reach_a_terminal(sample_client, output_format):
    query = r'SELECT ("start\u001B]0;title\u0007\u009B2Jend" AS ?text) {}'
    with Terminal(sample_client.command("query", "--format", output_format, query)) as terminal:
        terminal.read_through("start")
        assert terminal.read_through("end").isprintable()
        assert terminal.exit_status() == 0


def test_piped_queries_run_in_turn_and_a_failure_sets_the_status(sample_client):
    script = f"{COUNT};\nSELECT nonsense {{}};\n{COUNT};\n"
    result = sample_client.run("shell", stdin=script, status=1)
    assert result.stdout.count(str(SAMPLE_TRIPLES)) == 2
    assert "nonsense" in result.stderr
