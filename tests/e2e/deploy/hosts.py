"""Hosts made of namespaces, each with its own files, processes, address and sshd."""

import ctypes
import os
import shutil
import socket
import subprocess
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from harness.process import Process, wait_for
from support import ROOT, run

CLONE_NEWNET = 0x40000000
NETWORK = "192.0.2"
NAMESPACES = ["unshare", "--net", "--mount", "--pid", "--uts", "--ipc", "--fork", "--kill-child"]
SYSTEMD = Path("/lib/systemd/systemd")


def require_namespaces(folder):
    (folder / "probe").mkdir()
    probe = subprocess.run(
        [*NAMESPACES, "sh", "-ec", "ip link add type veth; ip link add type bridge; "
         'mount -t tmpfs tmpfs "$0"; cd "$0"; mkdir upper work root; '
         "mount -t overlay overlay -o lowerdir=/,upperdir=upper,workdir=work root",
         folder / "probe"], capture_output=True, text=True)
    if probe.returncode != 0:
        pytest.skip(f"this user cannot make hosts of namespaces: {probe.stderr.strip()}")


@contextmanager
def private_network():
    """Moves this thread, and all that it starts, to a network that reaches only the hosts."""
    system = ctypes.CDLL(None, use_errno=True)
    with open("/proc/thread-self/ns/net") as outside:
        assert system.unshare(CLONE_NEWNET) == 0, os.strerror(ctypes.get_errno())
        try:
            run("ip", "-batch", "-", stdin="link set lo up\nlink add switch type bridge\n"
                f"address add {NETWORK}.1/24 dev switch\nlink set switch up\n")
            yield
        finally:
            assert system.setns(outside.fileno(), CLONE_NEWNET) == 0


def new_cgroup():
    """A group below this process's own, for a systemd to manage. None if there can be none."""
    mounts = [line.split()[1] for line in Path("/proc/mounts").read_text().splitlines()
              if line.split()[2] == "cgroup2"]
    own = Path("/proc/self/cgroup").read_text().partition("0::/")[2].strip()
    if mounts and SYSTEMD.exists():
        with suppress(OSError):
            (group := Path(mounts[0], own, f"atoll-test-{uuid.uuid4().hex}")).mkdir()
            return group
    return None


def remove_cgroup(group):
    wait_for(lambda: "populated 0" in (group / "cgroup.events").read_text(), "a host to end")
    for folder, _, _ in os.walk(group, topdown=False):
        os.rmdir(folder)


class Host:
    def __init__(self, network, number, systemd):
        self.name = f"db{number}.atoll.test"
        self.address = f"{NETWORK}.{10 + number}"
        self._link = f"port{number}"
        self._folder = network.folder / f"db{number}"
        shutil.copytree(network.folder / "common", self._folder)
        group = new_cgroup() if systemd else None
        self.has_systemd = bool(group)
        command = [*NAMESPACES, "--cgroup", Path(__file__).with_name("boot-host"), self._folder,
                   network.sshd, "systemd" if group else "sshd"]
        if group:
            network.cleanup.callback(remove_cgroup, group)
            command = ["sh", "-c", 'echo $$ >"$0" && exec "$@"', group / "cgroup.procs", *command]
        self._process = Process(self.name, command, self._folder / "log")
        network.cleanup.callback(self._process.kill)

    def connect(self):
        """Returns when its sshd answers."""
        file = self._folder / "pid"
        self._pid = self._process.wait_for(lambda: file.exists() and file.read_text().strip(),
                                           f"{self.name} to boot")
        run("ip", "-batch", "-",
            stdin=f"link add {self._link} type veth peer name eth0 netns {self._pid}\n"
                  f"link set {self._link} master switch up\n")
        self.run("ip", "-batch", "-", stdin="link set lo up\nlink set eth0 up\n"
                 f"address add {self.address}/24 dev eth0\n")
        self._process.wait_for(lambda: self.accepts(22), f"the sshd of {self.name}")

    def accepts(self, port):
        with socket.socket() as connection:
            connection.settimeout(0.2)
            return connection.connect_ex((self.address, port)) == 0

    def run(self, *command, **settings):
        return run("nsenter", "--target", self._pid, "--all", "env", "-u", "TMPDIR", *command,
                   **settings).stdout

    def path(self, path):
        return Path(f"/proc/{self._pid}/root{path}")

    def power_off(self):
        self._process.kill()

    def nodes(self):
        return self.processes(b"\0--config\0")

    def processes(self, words):
        """The IDs, on this host, of those whose command line has the words."""
        found = []
        for entry in self.path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                if words in (entry / "cmdline").read_bytes():
                    found.append(entry.name)
        return found

    @contextmanager
    def cut_off(self):
        """Every packet is dropped, so the others get no sign of it."""
        chains = "".join(f"chain {hook} {{ type filter hook {hook} priority 0; policy drop; }}\n"
                         for hook in ("input", "output"))
        self.run("nft", "-f", "-", stdin=f"table inet cut {{\n{chains}}}\n")
        try:
            yield
        finally:
            self.run("nft", "delete", "table", "inet", "cut")


class Network:
    """Makes hosts, and an `ssh_config` that reaches them. `cleanup` ends them."""

    MOST_HOSTS = 6

    def __init__(self, folder, cleanup):
        require_namespaces(folder)
        self.folder = folder
        self.cleanup = cleanup
        self.sshd = run(ROOT / "tests" / "find-program", "openssh-server", "/usr/sbin/sshd",
                        timeout=600).stdout.strip()
        self.ssh_config = folder / "ssh.conf"
        self._write_files()
        self._count = 0
        cleanup.enter_context(private_network())

    def _write_files(self):
        common = self.folder / "common"
        common.mkdir()
        for key in (common / "host-key", self.folder / "user-key"):
            run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key)
        shutil.copy(self.folder / "user-key.pub", common / "authorized-keys")
        (self.folder / "known-hosts").write_text("* " + (common / "host-key.pub").read_text())
        names = {f"db{number}.atoll.test": f"{NETWORK}.{10 + number}"
                 for number in range(self.MOST_HOSTS)}
        (common / "hosts").write_text(f"127.0.0.1 localhost {socket.gethostname()}\n" + "".join(
            f"{address} {name}\n" for name, address in names.items()))
        self.ssh_config.write_text(
            "".join(f"Host {name}\nHostName {address}\n" for name, address in names.items())
            + f'Host *\nIdentityFile "{self.folder}/user-key"\nIdentitiesOnly yes\n'
              f'IdentityAgent none\nUserKnownHostsFile "{self.folder}/known-hosts"\n'
              "KexAlgorithms curve25519-sha256\n")

    def boot(self, *systemd):
        """A host for each argument, which says whether it should have systemd."""
        hosts = [Host(self, self._count + index, wanted) for index, wanted in enumerate(systemd)]
        self._count += len(hosts)
        for host in hosts:
            host.connect()
        return hosts
