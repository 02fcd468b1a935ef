"""A cluster as its operator sees it: through deploy/cluster, and the files that it makes."""

import http.client
import json
import re
import ssl
from contextlib import closing

from support import ROOT, Client, run

CLUSTER = ROOT / "deploy" / "cluster"


class Deployment:
    def __init__(self, network, master, text):
        """`text` has the sections of the hosts file, and any settings before them."""
        folder = network.folder / "the operator's"
        folder.mkdir()
        self.file = folder / "hosts.conf"
        self.file.write_text(f"ssh-config = ../ssh.conf\nmemory = 256M\n{text}")
        self.state = folder / "hosts.conf.state"
        self.master = master

    @property
    def client(self):
        return self.client_of("admin")

    def client_of(self, role):
        return Client("--server", f"{self.master.address}:7470", "--tls-ca", self.state / "ca.pem",
                      "--token-file", self.state / f"{role}.token")

    def token(self, role):
        return (self.state / f"{role}.token").read_text().strip()

    def edit(self, old, new):
        assert old in (text := self.file.read_text())
        self.file.write_text(text.replace(old, new))

    def run(self, command, *arguments, **settings):
        """All that the command prints, which never has a secret."""
        result = run(CLUSTER, command, self.file, *arguments, timeout=300, **settings)
        text = result.stdout + result.stderr
        assert "PRIVATE KEY" not in text and "Traceback" not in text, text
        for file in self.state.glob("*.token"):
            assert file.read_text().strip() not in text
        return text

    def table(self, **settings):
        """The rows of `status`, as their release, supervisor and state."""
        rows = (re.split("  +", line) for line in self.run("status", **settings).splitlines())
        return [row[1:] for row in rows if len(row) == 4 and row[0] != "node"]

    def connect(self):
        context = ssl.create_default_context(cafile=self.state / "ca.pem")
        return http.client.HTTPSConnection(self.master.address, 7480, timeout=30, context=context)

    def request(self, target, body=None, role="admin", **headers):
        if role:
            headers["Authorization"] = f"Bearer {self.token(role)}"
        if body:
            headers.setdefault("Content-Type", "application/x-www-form-urlencoded")
        with closing(self.connect()) as connection:
            connection.request("POST" if body else "GET", target, body, headers)
            response = connection.getresponse()
            return response.status, response.read().decode()

    def send(self, media_type, text):
        """For Steady."""
        return self.request("/sparql", text.encode(), "write", **{
            "Content-Type": media_type, "Accept": "text/tab-separated-values, */*;q=0.1"})

    def slaves_up(self):
        return [slave["up"] for slave in json.loads(self.request("/api/status")[1])["slaves"]]


def sections(hosts):
    """The first is the master."""
    return "".join(f"[{'slave' if index else 'master'} {host.address}]\n"
                   for index, host in enumerate(hosts))


def deploy(network, package, hosts, settings=""):
    cluster = Deployment(network, hosts[0], settings + sections(hosts))
    cluster.run("install", "--package", package)
    cluster.run("start")
    return cluster


def other_package(package, folder, version, program=None):
    """Another release, with `program` or else the same one under another digest."""
    tree = folder / version
    run("dpkg-deb", "--raw-extract", package, tree)
    control = tree / "DEBIAN" / "control"
    control.write_text(re.sub("Version: .*", f"Version: {version}", control.read_text()))
    file = tree / "usr" / "bin" / "atoll"
    file.write_bytes(program.encode() if program else file.read_bytes() + version.encode())
    run("dpkg-deb", "-Znone", "--build", tree, folder / f"{version}.deb")
    return folder / f"{version}.deb"
