"""TLS to clients, mutual TLS between nodes, and what is said when either fails."""

import socket
import ssl
from datetime import timedelta
from pathlib import Path

import pytest
from calls import SecureEndpoint, environment, secure_client
from harness.process import wait_for
from keys import CLIENT, TOKENS, Certificate, bearer, tokens_option, write_secret
from support import Client, atoll, chain, run
from web import N_TRIPLES, Endpoint


@pytest.fixture
def stranger(tmp_path):
    """An authority that nobody trusts."""
    return Certificate(tmp_path / "stranger")


def test_large_bodies_go_both_ways(secure_server, authority):
    web = SecureEndpoint(secure_server, authority, bearer(TOKENS["write"]))
    web.clear()
    data = chain(0, 60_000)
    web.send("POST", "/store?default", data, N_TRIPLES).expect(204)
    assert sorted(web.get("/store?default", N_TRIPLES).text.splitlines()) == sorted(
        data.splitlines())
    dump = secure_client(secure_server, authority).run("dump", env=environment("read")).stdout
    assert sorted(dump.splitlines()) == sorted(data.splitlines())
    assert f"<https://{web.address}/sparql>" in web.get("/sparql", N_TRIPLES).text


def test_curl_gets_a_whole_answer_over_http_1_0(secure_server, authority):
    url = SecureEndpoint(secure_server, authority).url("/sparql?query=ASK%7B%7D")
    assert "true" in run("curl", "--silent", "--show-error", "--fail", "--http1.0", "--cacert",
                         authority.file, "--user", f"me:{TOKENS['read']}", url).stdout


def test_plain_http_is_told_to_use_https(secure_server):
    Endpoint(secure_server).get("/health").expect(400, "speaks https")


@pytest.mark.parametrize("port", ["http", "grpc"])
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_tls_before_1_2_is_refused(secure_server, authority, port):
    def shake_hands(version):
        context = ssl.create_default_context(cafile=authority.file)
        context.set_ciphers("DEFAULT@SECLEVEL=0")
        context.minimum_version = context.maximum_version = version
        host, number = secure_server.addresses[port].split(":")
        with context.wrap_socket(socket.create_connection((host, number)), server_hostname=host):
            pass

    shake_hands(ssl.TLSVersion.TLSv1_2)
    with pytest.raises(OSError):
        shake_hands(ssl.TLSVersion.TLSv1_1)


def test_a_client_finds_its_authority_in_the_environment(secure_server, authority):
    client = Client.of(secure_server)
    client.run("status", env=environment("read", ATOLL_TLS_CA=authority.file))
    client.run("status", "--tls", env=environment("read", SSL_CERT_FILE=authority.file))


def test_a_client_says_why_it_cannot_connect(secure_server, authority, stranger, serve):
    def refusal(address, *options):
        return atoll("status", "--server", address, *options, status=1).stderr

    address = secure_server.addresses["grpc"]
    assert refusal(address).count("\n") == 1
    assert "requires TLS; add --tls-ca" in refusal(address)
    assert "not signed by a trusted authority" in refusal(address, "--tls-ca", stranger.file)
    assert "not for the name localhost: it has IP Address:127.0.0.1" in refusal(
        address.replace("127.0.0.1", "localhost"), "--tls-ca", authority.file)
    assert "does not use TLS" in refusal(serve().addresses["grpc"], "--tls-ca", authority.file)


def test_a_certificate_that_expires_in_service_is_named_as_the_cause(serve, authority, tmp_path):
    brief = Certificate(tmp_path / "brief", authority, lasts=timedelta(seconds=5))
    server = serve(*brief.server_options())
    assert "expires in less than 1 day" in server.process.log()
    command = secure_client(server, authority).command("status")
    wait_for(lambda: "its certificate expired on" in run("sh", "-c", '"$@" || true', "-",
                                                         *command).stderr, "the expiry")


def test_a_server_refuses_files_that_cannot_work(authority, stranger, tmp_path):
    def refusal(*arguments, status=1):
        stderr = atoll(*arguments, "--data", tmp_path / "data", status=status).stderr
        assert not (tmp_path / "data").exists()
        return stderr

    good = Certificate(tmp_path / "good", authority)
    expired = Certificate(tmp_path / "expired", authority, lasts=timedelta(days=-1))
    serve, slave = ["serve", "--tls-cert"], ["slave", "--listen", "127.0.0.1:0"]
    assert "expired.crt: the certificate expired on" in refusal("serve", *expired.server_options())
    assert "does not fit" in refusal(*serve, good.file, "--tls-key", expired.key_file)
    assert "holds no certificate" in refusal(*serve, good.key_file, "--tls-key", good.file)
    assert "absent: No such file" in refusal(*serve, good.file, "--tls-key", tmp_path / "absent")
    assert "go together" in refusal(*serve, good.file, status=2)
    assert "go together" in refusal(*slave, *good.node_options()[:4], status=2)
    assert "would refuse" in refusal(*slave, *good.node_options(stranger.file))
    assert "must allow serverAuth" in refusal(
        *slave, *Certificate(tmp_path / "client", authority, usages=[CLIENT]).node_options())


def test_certificates_are_read_however_they_were_saved(serve, authority, tmp_path):
    own = Certificate(tmp_path / "own", authority)
    text = "Bag Attributes\n" + Path(own.key_file).read_text() + Path(own.file).read_text()
    both = write_secret(tmp_path / "both.pem", text.replace("\n", "\r\n").encode("utf-16"))
    secure_client(serve("--tls-cert", both, "--tls-key", both), authority).run("status")


def secure_nodes(cluster, authority, folder):
    for node in cluster.nodes:
        node.options += Certificate(folder / node.folder.name, authority).node_options()


def test_nodes_join_under_mutual_tls_and_keep_clients_out(new_cluster, authority, tmp_path):
    cluster = new_cluster(3)
    secure_nodes(cluster, authority, tmp_path)
    cluster.start()
    client = Client.of(cluster.master)
    client.load_text(chain(0, 3000))
    client.assert_holds_chain(3000)
    for options in [], ["--tls-ca", authority.file]:
        assert "only a cluster's own nodes" in atoll(
            "status", "--server", cluster.slaves[0].addresses["listen"], *options, status=1).stderr


@pytest.mark.parametrize("fault, phrase", [
    ("plain slave", "it does not use TLS"),
    ("plain master", "it requires TLS"),
    ("foreign slave", "not signed by this node's --node-ca"),
    ("foreign master", "it refuses this node's certificate"),
    ("misnamed slave", "not for the name 127.0.0.1: it has DNS:other.example"),
])
def test_a_master_says_why_a_slave_is_out(fault, phrase, new_cluster, authority, stranger,
                                          tmp_path):
    both = write_secret(tmp_path / "both.crt",
                        Path(authority.file).read_text() + Path(stranger.file).read_text())
    cluster = new_cluster(1)
    kind, _, role = fault.partition(" ")
    odd, sound = cluster.nodes if role == "master" else cluster.nodes[::-1]
    sound.options += Certificate(tmp_path / "sound", authority).node_options()
    if kind == "foreign":
        odd.options += Certificate(tmp_path / "odd", stranger).node_options(both)
    elif kind == "misnamed":
        odd.options += Certificate(tmp_path / "odd", authority, "other.example").node_options()
    cluster.slaves[0].start()
    cluster.start_master()
    wait_for(lambda: phrase in cluster.master.health()[1], f"/health to say {phrase!r}")
    wait_for(lambda: phrase in cluster.master.process.log(), f"the log to say {phrase!r}")


def test_a_stranger_learns_that_a_slave_is_down_but_not_which(new_cluster, tmp_path):
    cluster = new_cluster(1)
    cluster.master.options += tokens_option(tmp_path)
    cluster.start()
    cluster.slaves[0].process.kill()
    wait_for(lambda: cluster.master.health()[0] == 503, "the slave to be missed")
    address = cluster.slaves[0].addresses["listen"]
    assert address not in cluster.master.health()[1]
    Endpoint(cluster.master).send("GET", "/health", headers=bearer(TOKENS["read"])).expect(
        503, address)
