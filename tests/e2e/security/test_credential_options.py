"""The files that hold tokens, and the addresses that need credentials."""

import pytest
from calls import environment
from harness.process import free_addresses
from keys import TOKENS, Certificate, bearer, tokens_option, write_secret
from support import Client, atoll
from web import Endpoint

TOKEN = TOKENS["write"]

# Set aside for documentation, so no machine has it and nothing comes to listen there.
ELSEWHERE = "192.0.2.1:7480"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_tokens_are_read_however_they_were_saved(encoding, serve, tmp_path):
    text = f"# Comment\r\n\r\n Zoë\tWRITE  {TOKEN} # Comment\r\n"
    server = serve("--tokens", write_secret(tmp_path / "tokens", text.encode(encoding)))
    Endpoint(server).send("GET", "/api/session", headers=bearer(TOKEN)).expect(200, "Zo\\u00eb")
    token_file = write_secret(tmp_path / "token", f"{TOKEN}\r\n".encode(encoding))
    Client.of(server).run("drop", "--token-file", token_file, env=environment("read"))


@pytest.mark.parametrize("text, phrase", [
    ("# Nobody\n", "tokens: it has no token"),
    (f"\n{TOKEN}\n", "tokens:2: a line is NAME ROLE TOKEN"),
    (f"ann {TOKEN} write\n", "tokens:1: the second field, the role, must be"),
    ("ann write Secret\n", "tokens:1: a token has 16 to 1024 characters"),
    (f'ann write "{TOKEN}"\n', "no blanks or quotes"),
    (f"ann write {TOKEN} hr, staff\n", "this one has 5 fields"),
    (f"ann write {TOKEN} hr&staff\n", "commas between them"),
    (f"ann write {TOKEN} \u201chr,staff\u201d\n", "commas between them"),
    (f"ann write {TOKEN} hr\u200b\n", "commas between them"),
    (f"ann write {TOKEN}\nbob read {TOKEN}\n", "tokens:2: an earlier line has this token"),
])
def test_a_faulty_file_is_refused_without_a_quote(text, phrase, tmp_path):
    refusal = atoll("serve", "--data", tmp_path / "store", "--tokens",
                    write_secret(tmp_path / "tokens", text), status=1).stderr
    assert phrase in refusal and "Secret" not in refusal


def test_a_file_that_anyone_may_read_gets_a_warning(serve, tmp_path):
    options = tokens_option(tmp_path)
    (tmp_path / "tokens").chmod(0o644)
    assert "lets any user read it" in serve(*options).process.log()


def test_a_client_refuses_what_is_no_token_without_a_quote(secure_server, tmp_path):
    client = Client.of(secure_server)
    for options, phrase in [(["--token-file", tokens_option(tmp_path)[1]], "one token and nothing"),
                            (["--token-file", TOKEN], "a token itself goes in ATOLL_TOKEN"),
                            ([], "ATOLL_TOKEN: a token has 16")]:
        refusal = client.run("status", *options, status=1,
                             env=environment("read", ATOLL_TOKEN="Secret")).stderr
        assert phrase in refusal and "Secret" not in refusal
    assert "go with a server" in atoll("status", "--data", tmp_path, "--tls", status=2).stderr


@pytest.mark.parametrize("command", [("serve", "--http"), ("serve", "--grpc"),
                                     ("slave", "--listen"), ("master", "--http")])
def test_an_address_beyond_loopback_needs_credentials(command, authority, tmp_path):
    def start(*options, status):
        return atoll(*command, ELSEWHERE, "--data", tmp_path / "data", *options,
                     status=status).stderr

    own = Certificate(tmp_path / "own", authority)
    is_slave = command[0] == "slave"
    ports = [] if is_slave else ["--grpc" if command[-1] == "--http" else "--http", "127.0.0.1:0"]
    if command[0] == "master":
        ports += ["--slaves", *free_addresses(1)]
    assert "add --insecure" in start(*ports, status=2)
    if not is_slave:
        assert "Give --tokens, or" in start(*ports, *own.server_options(), status=2)
    for leave in ["--insecure"], own.node_options() if is_slave else tokens_option(tmp_path):
        failure = start(*ports, *leave, status=1)
        assert f"on {ELSEWHERE}" in failure
        assert ("in the clear" in failure) == ("--tokens" in leave)


@pytest.mark.parametrize("options, phrase", [
    (["--tokens", "latin"], "Save it as UTF-8\n"),
    (["--tls-cert", "missing", "--tls-key", "missing"], "missing"),
    (["--node-cert", "missing", "--node-key", "missing", "--node-ca", "missing"], "missing"),
    (["--cors-origin", "app.example.org"], "CORS origin"),
    (["--allow-host", "http://x"], "not a host name"),
    (["--replicas", "2"], "--replicas can be 1 to 1"),
])
def test_a_check_refuses_what_a_start_would(options, phrase, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_secret(tmp_path / "latin", f"Zoë read {TOKEN}\n".encode("latin-1"))
    assert phrase in atoll("master", "--data", "store", "--slaves", "127.0.0.1:1", *options,
                           "--check-config", status=2).stderr
