"""What deploy/cluster does before it reaches any host."""

import pytest
from deployed import CLUSTER
from deployment.certificates import Authority, days_left, host_file
from deployment.layout import Layout, advice, layout_to_configure
from deployment.node_files import unit
from deployment.plan import read_plan
from deployment.state import State
from support import ROOT, run

PLAIN = "replicas = 2\n[master a]\nhttp-port = 80\n[slave b]\ndata = /srv/données\n[slave c:9]\n"
TWO_HOSTS = "[master a]\n[slave b]\n"


def plan_of(tmp_path, content):
    (tmp_path / "hosts").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_plan(tmp_path / "hosts")


def test_the_example_is_valid():
    text = run(CLUSTER, "check", ROOT / "examples" / "hosts.conf").stdout
    assert "slave db3.example.org:7481: data in /srv/atoll/slave-7481; memory = 24G" in text


@pytest.mark.parametrize("content", [
    PLAIN.encode("utf-8-sig"), PLAIN.encode("utf-16"), PLAIN.encode("utf-16-be"),
    PLAIN.encode("utf-16-le"), PLAIN.encode("utf-32"), PLAIN.replace("\n", "\r\n"),
    PLAIN.replace("\n", "\r"), PLAIN.replace(" ", "\u00a0"), PLAIN.strip(),
    "# données\n".encode("latin-1") + PLAIN.encode(),
    "REPLICAS=2 # two\n\n [ Master A ]\t# it\nHTTP_Port = '80'\n; b\n[SLAVE B]\n"
    'Data\t= "/srv/données/" # disk\n[slave C:9]',
], ids=range(11))
def test_a_file_means_the_same_however_it_is_saved(tmp_path, content):
    assert plan_of(tmp_path, content) == plan_of(tmp_path, PLAIN)


def test_a_section_overrules_the_settings_for_all(tmp_path):
    plan = plan_of(tmp_path, "memory = 1G\nssh-user = u\n[master [2001:db8::1]:7]\n"
                             "memory = 2G\nssh-host = gate\nssh-port = 2\n[slave b]\n")
    assert [[option.value for option in node.options] for node in plan.nodes] == [["1G"], ["2G"]]
    assert (plan.master.address, plan.master.bind) == ("[2001:db8::1]:7", "2001:db8::1")
    assert plan.master.ssh == ("-p", "2", "-l", "u", "--", "gate")
    assert plan.select(["B"]) == plan.select(["slave"]) == plan.select(["b:7481"]) == plan.slaves


@pytest.mark.parametrize("content, message", [
    ("", "one [master HOST]"),
    (TWO_HOSTS + "[master c]", "here are 2 and 1"),
    ("master a", "hosts:1: expected [master HOST]"),
    (TWO_HOSTS + "[slave B]", "hosts:3: b:7481 is taken at"),
    (TWO_HOSTS + "[slave a:7480]", "hosts:3: a:7480 is taken at"),
    (TWO_HOSTS + "[slave c:0]", "hosts:3: a port must be"),
    (TWO_HOSTS + "[slave -oproxycommand=x]", "is not HOST or HOST:PORT"),
    (TWO_HOSTS + "[slave c,dns:d]", "is not HOST or HOST:PORT"),
    (TWO_HOSTS + "[slave root@c]", "ssh-user"),
    (TWO_HOSTS + "ssh-user = $(id)", "hosts:3: '$(id)' is not a name"),
    (TWO_HOSTS + "data = ~/atoll", "hosts:3: data must be a full path"),
    (TWO_HOSTS + "prefix = /", "hosts:3: prefix must be a full path"),
    (TWO_HOSTS + "data = /a\ndata = /b", "hosts:4: data is also set at"),
    (TWO_HOSTS + "data = /a\x0bb", "U+000B"),
    (TWO_HOSTS + "data = '/a", "a quote is not closed"),
    (TWO_HOSTS + "data = # none", "the value is missing"),
    (TWO_HOSTS + "data = /donn\udce9es", "save the file as UTF-8"),
    (TWO_HOSTS + "insecure = true", "set by deploy/cluster itself"),
    (TWO_HOSTS + "replicas = 1", "before the first host"),
    ("replicas = 2\n" + TWO_HOSTS, "hosts:1: replicas must be from 1 to 1"),
])
def test_a_mistake_is_named_with_its_line(tmp_path, content, message):
    (tmp_path / "hosts").write_text(content, errors="surrogateescape")
    assert message in run(CLUSTER, "check", tmp_path / "hosts", status=1).stderr


@pytest.mark.parametrize("planned, configured, advised", [
    (Layout(tuple("cab"), 2), "abc", ""),
    (Layout(tuple("acx"), 2), "axc", "--slaves a,c,x --replicas 2\nIf b is lost"),
    (Layout(tuple("abcx"), 2), "abc", "repartition --slaves a,b,c,x --replicas 2"),
    (Layout(tuple("abc"), 3), "abc", "repartition --slaves a,b,c --replicas 3"),
])
def test_a_master_is_only_given_slaves_that_it_can_start_with(planned, configured, advised):
    current = Layout(tuple("abc"), 2)
    assert layout_to_configure(planned, current) == Layout(tuple(configured), 2)
    assert advised in advice(planned, current) and bool(advised) == bool(advice(planned, current))


def test_the_only_replica_of_a_shard_keeps_its_place_while_it_is_up():
    current, planned = Layout(tuple("ab"), 1), Layout(tuple("ax"), 1)
    assert layout_to_configure(planned, current, up="ab") == current
    assert layout_to_configure(planned, current, up="a") == planned


def test_data_is_not_deleted_by_the_name_of_a_host_with_several_nodes(tmp_path):
    (tmp_path / "hosts").write_text(TWO_HOSTS + "[slave a]\n")
    refusal = run("env", "PATH=/nonexistent", CLUSTER, "remove", tmp_path / "hosts", "a",
                  "--delete-data", status=1).stderr
    assert "several nodes" in refusal and "a:7481, a:7470" in refusal


@pytest.mark.parametrize("setting, seconds", [("", 105), ("drain-timeout = 300.5s\n", 375)])
def test_a_node_is_not_killed_while_it_drains(tmp_path, setting, seconds):
    plan = plan_of(tmp_path, f"[master a]\n{setting}[slave b]\n")
    assert f"\nTimeoutStopSec={seconds}\n" in unit(plan.master)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_the_tokens_stay_however_they_were_saved(tmp_path, encoding):
    state = State(tmp_path / "hosts")
    state.lock()
    (state.folder / "tokens").write_bytes("Admin\u00a0Admin 0123456789abcdef\r".encode(encoding))
    assert state.token("admin") == "0123456789abcdef\n"
    assert len(state.tokens().splitlines()) == 3


@pytest.mark.parametrize("host, check", [
    ("db.example.org", "-verify_hostname"), ("192.0.2.7", "-verify_ip"), ("::1", "-verify_ip")])
def test_a_certificate_names_its_host_and_serves_both_ends(tmp_path, host, check):
    authority = Authority(tmp_path)
    (tmp_path / "ca").write_text(authority.certificate)
    for purpose in ("sslserver", "sslclient"):
        assert "OK" in run("openssl", "verify", "-x509_strict", "-CAfile", tmp_path / "ca", check,
                           host, "-purpose", purpose, stdin=authority.credentials(host)[1]).stdout


def test_a_certificate_is_renewed_only_near_its_end(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("deployment.certificates.NODE_DAYS", 30)
        short = Authority(tmp_path).credentials("a")
    renewed = Authority(tmp_path).credentials("a")
    assert short != renewed == Authority(tmp_path).credentials("a")
    assert days_left(host_file(tmp_path, "a")) > 800


def test_secrets_are_private_and_keep_the_operators_own_tokens(tmp_path):
    state = State(tmp_path / "hosts")
    state.lock()
    state.write_client_files("a:7470")
    admin, read = state.token("admin"), state.token("read")
    file = state.folder / "tokens"
    file.write_text(file.read_text().replace(f"read read {read}", "ann read 0123456789abcdef"))
    assert "ann read 0123456789abcdef\n" in state.tokens()
    assert state.token("admin") == admin and state.token("read") != read
    for path in [state.folder, file, *state.folder.glob("*.token"), *state.keys.iterdir()]:
        assert path.stat().st_mode & 0o077 == 0, path

    (tmp_path / "hosts").write_text(TWO_HOSTS)
    refusal = run("env", "PATH=/nonexistent", CLUSTER, "stop", tmp_path / "hosts", status=1)
    assert "another deploy/cluster is working" in refusal.stderr
