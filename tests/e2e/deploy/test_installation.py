"""Atoll outside the checkout: the package, `cmake --install`, the manual and completion."""

import re
import shutil
from urllib.request import urlopen

import pytest
from harness.cluster import Node
from harness.process import wait_for
from support import COUNT, NODE_OPTIONS, ROOT, SAMPLE_TRIPLES, atoll, run, supervised

ROLES = ("master", "serve", "slave")


def assert_works(prefix, folder):
    """Uses nothing but what is under the prefix."""
    program = prefix / "bin" / "atoll"
    node = Node(program, "serve", folder / "store", NODE_OPTIONS)
    with supervised([node]):
        node.start()
        server = ["--server", node.addresses["grpc"]]
        run(program, "load", *server, prefix / "share/doc/atoll/examples/atolls.ttl", cwd=folder)
        assert str(SAMPLE_TRIPLES) in run(program, "query", *server, COUNT, cwd=folder).stdout
        console = f"http://{node.addresses['http']}/"
        page = urlopen(console).read().decode()
        script = re.search(r'src="/?([^"]*main\.js[^"]*)"', page)[1]
        assert b"CodeMirror" in urlopen(console + script).read()

    run("protoc", "-I", prefix / "include", "-o", folder / "api", "atoll/v1/monitor.proto")
    assert "compare-covers" in run("man", "-M", prefix / "share" / "man", "atoll").stdout
    assert (prefix / "share/bash-completion/completions/atoll").is_file()
    for role in ROLES:
        run(program, role, "--config", prefix / f"share/atoll/{role}.conf", "--check-config")


def test_the_package_works_where_it_is_unpacked(package, tmp_path):
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    assert_works(tmp_path / "root" / "usr", tmp_path)
    assert "librocksdb" in run("dpkg-deb", "--field", package, "Depends").stdout


def test_the_package_installs_serves_under_systemd_and_keeps_its_data(package, network):
    [host] = network.boot(True)
    if not host.has_systemd:
        pytest.skip("systemd is missing, or can have no control group here")
    shutil.copy(package, host.path("/tmp/atoll.deb"))
    host.run("dpkg", "--no-triggers", "--install", "/tmp/atoll.deb")
    assert host.nodes() == []
    host.run("systemctl", "link", *(f"/lib/systemd/system/atoll-{role}.service" for role in ROLES))
    for roles in (["serve"], ["slave", "master"]):
        units = [f"atoll-{role}" for role in roles]
        host.run("systemctl", "start", *units)
        wait_for(lambda: "200" in host.run(
            "sh", "-c", "curl -sI http://127.0.0.1:7480/health || true"), "the store to be healthy")
        host.run("atoll", "load", "/usr/share/doc/atoll/examples/atolls.ttl")
        assert str(SAMPLE_TRIPLES) in host.run("atoll", "query", COUNT)
        if roles == ["serve"]:
            host.run("systemctl", "stop", *units)
    assert "are kept" in host.run("dpkg", "--no-triggers", "--purge", "atoll")
    assert host.nodes() == [] and not host.path("/etc/atoll").exists()
    assert host.run("stat", "-c", "%U", "/var/lib/atoll/serve/ATOLL") == "atoll\n"


def test_a_clone_builds_and_installs(release_build, tmp_path):
    if not shutil.which("ccache"):
        pytest.skip("without ccache, a second build would take many minutes")
    # Of the working tree and with its flags, so that the compiler's cache has every file.
    git = ["git", "--git-dir", tmp_path / "hub.git", "--work-tree", ROOT, "-c", "user.name=test",
           "-c", "user.email=test@localhost", "-c", "commit.gpgSign=false"]
    for command in (["init"], ["add", "--all"], ["commit", "--no-verify", "--message", "All"]):
        run(*git, *command, cwd=ROOT)
    clone = tmp_path / "clone"
    run("git", "clone", (tmp_path / "hub.git").as_uri(), clone)
    flag = re.search("ATOLL_WERROR:.*", (release_build / "CMakeCache.txt").read_text())[0]
    run("cmake", "--preset", "release", f"-D{flag}", cwd=clone)
    run("env", "-u", "ATOLL_BINARY", clone / "deploy" / "build", timeout=None)
    prefix = tmp_path / "100% local"
    run("cmake", "--install", clone / "build", "--prefix", prefix)
    shutil.rmtree(clone)

    assert_works(prefix, tmp_path)
    if shutil.which("systemd-analyze"):
        units = [prefix / f"lib/systemd/system/atoll-{role}.service" for role in ROLES]
        assert "atoll" not in run("systemd-analyze", "verify", *units).stderr


def test_the_manual_has_every_option_of_every_command():
    source = atoll("--manual").stdout
    page = run("groff", "-man", "-Tascii", "-ww", "-P-cbou", "-rLL=200n", stdin=source)
    assert page.stderr == ""
    commands = re.findall(r"^  ([a-z-]+)  ", atoll("--help").stdout, re.MULTILINE)
    assert len(commands) >= 15
    for command in commands:
        section = re.search(rf"\n   atoll {command}\n(.*?)\n(   )?\S", page.stdout, re.DOTALL)[1]
        section = section.replace(" (required)\n", "\n")
        for line in atoll(command, "--help").stdout.splitlines():
            if not line.startswith(("Usage:", "  -h, --help")):
                assert " ".join(line.split()) in " ".join(section.split())


@pytest.mark.parametrize("line, expected", [
    ("res", ["restore"]), ("help du", ["dump"]), ("slave --li", ["--listen"]),
    ("master --conf", ["--config"]), ("query --file ", ["default"]), ("load ", ["default"]),
    ("serve --data ", ["dirnames"]), ("serve --data = ", ["dirnames"]), ("serve --memory ", []),
])
def test_bash_completes_commands_options_and_paths(line, expected):
    script = atoll("--completion", "bash").stdout + (
        'compopt() { echo "$2"; }; COMP_WORDS=(atoll "$@"); COMP_CWORD=$#\n'
        '_atoll atoll "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}"')
    words = line.split(" ")
    assert run("bash", "-c", script, "bash", *words).stdout.split() == expected


def test_zsh_completes_an_option_of_every_command(tmp_path):
    (tmp_path / "_atoll").write_text(atoll("--completion", "zsh").stdout)
    (tmp_path / ".zshrc").write_text(
        f"fpath=({tmp_path} $fpath); autoload compinit; compinit -D -u\n"
        'atoll() { print "ran:$*" }\n')
    commands = re.findall(r"^  ([a-z-]+)  ", atoll("--help").stdout, re.MULTILINE)
    screen = run("env", f"ZDOTDIR={tmp_path}", "TERM=xterm", "zsh", "-fc", (
        "zmodload zsh/zpty; zpty shell zsh -d -i; for command in $@; do "
        "zpty -w shell \"atoll $command --hel\"$'\\t'; zpty -r shell text '*ran:*\n'; "
        "print -r $text; done"), "zsh", *commands).stdout
    assert re.findall(r"ran:(\S+) --help", screen) == commands


def test_the_program_tells_its_protocol_and_checks_options_without_starting(tmp_path):
    declared = re.search(r"kProtocolVersion = (\d+)", (ROOT / "common/net/frame.h").read_text())
    assert atoll("--version").stdout.splitlines()[1] == f"protocol {declared[1]}"
    assert "bash or zsh" in atoll("--completion", "csh", status=2).stderr
    check = ["serve", "--data", tmp_path / "store", "--check-config", "--memory"]
    assert "valid" in atoll(*check, "1G").stdout
    assert "lots" in atoll(*check, "lots", status=2).stderr
    assert not (tmp_path / "store").exists()
