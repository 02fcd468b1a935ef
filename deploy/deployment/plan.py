"""The cluster that a hosts file asks for."""

import ipaddress
import re
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from . import Failure
from .hosts_file import Section, Setting, read_sections

PORTS = {"master": 7470, "slave": 7481}
HTTP_PORT = 7480
MOST_SLAVES = 255
ADDRESS = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9][a-z0-9._-]{0,252}))(?::([^:]*))?")
SSH_WORD = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.:@-]*")

# Any other key is an option of the node itself.
OWN_KEYS = {"bind", "data", "http-port", "prefix", "replicas", "ssh-config", "ssh-host",
            "ssh-port", "ssh-user"}
MANAGED_KEYS = {"config", "grpc", "http", "insecure", "listen", "node-ca", "node-cert", "node-key",
                "slaves", "tls-cert", "tls-key", "tokens"}


def joined(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def is_ip_address(host: str) -> bool:
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return False
    return True


@dataclass(frozen=True)
class Node:
    role: str
    host: str
    port: int  # A master's is for gRPC.
    http_port: int
    bind: str
    ssh: tuple[str, ...]  # Options, and then the destination.
    prefix: PurePosixPath
    data_parent: PurePosixPath
    options: tuple[Setting, ...]

    def __str__(self) -> str:
        return f"{self.role} {self.address}"

    @property
    def address(self) -> str:
        return joined(self.host, self.port)

    @property
    def name(self) -> str:
        """Tells it from the other nodes of its host."""
        return f"{self.role}-{self.port}"

    @property
    def data(self) -> PurePosixPath:
        return self.data_parent / self.name


@dataclass(frozen=True)
class Plan:
    master: Node
    slaves: list[Node]
    replicas: int

    @property
    def nodes(self) -> list[Node]:
        """In the order in which they start."""
        return [*self.slaves, self.master]

    def select(self, names: list[str]) -> list[Node]:
        """The nodes that have any of these roles, hosts or addresses. All, for no name."""
        chosen: set[Node] = set()
        for name in names:
            found = [node for node in self.nodes
                     if name.lower() in (node.role, node.host, node.address)]
            if not found:
                raise Failure(f"the hosts file has no {name!r}; it has "
                              + ", ".join(map(str, self.nodes)))
            chosen.update(found)
        return [node for node in self.nodes if node in chosen or not names]

    def check_unambiguous(self, names: list[str]) -> None:
        """Fails for a host that has several nodes, of which only one may be meant."""
        for name in names:
            if len(found := [node for node in self.nodes if node.host == name.lower()]) > 1:
                raise Failure(f"{name} has several nodes; name those that you mean: "
                              + ", ".join(node.address for node in found))


def number(text: str, place: str, what: str, most: int = 65535) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", text) or not 1 <= int(text) <= most:
        raise Failure(f"{place}: {what} must be from 1 to {most}, and not {text!r}")
    return int(text)


def own_settings(section: Section) -> dict[str, Setting]:
    found: dict[str, Setting] = {}
    for setting in section.settings:
        if setting.key in MANAGED_KEYS:
            raise Failure(f"{setting.place}: {setting.key} is set by deploy/cluster itself")
        if setting.key == "replicas" and section.role:
            raise Failure(f"{setting.place}: replicas belongs before the first host")
        if setting.key in found:
            raise Failure(f"{setting.place}: {setting.key} is also set at "
                          f"{found[setting.key].place}")
        if setting.key in OWN_KEYS:
            found[setting.key] = setting
    return found


def folder(setting: Setting | None, default: str) -> PurePosixPath:
    if not setting:
        return PurePosixPath(default)
    path = PurePosixPath(setting.value)
    if not path.is_absolute() or ".." in path.parts or len(path.parts) < 2:
        raise Failure(f"{setting.place}: {setting.key} must be a full path on the host, "
                      "such as /srv/atoll")
    return path


def ssh_arguments(host: str, settings: dict[str, Setting], beside: Path) -> tuple[str, ...]:
    for key in ("ssh-user", "ssh-host"):
        if (word := settings.get(key)) and not SSH_WORD.fullmatch(word.value):
            raise Failure(f"{word.place}: {word.value!r} is not a name that ssh can take")
    arguments = []
    if config := settings.get("ssh-config"):
        arguments += ["-F", str(beside.absolute() / Path(config.value).expanduser())]
    if port := settings.get("ssh-port"):
        arguments += ["-p", str(number(port.value, port.place, "a port"))]
    if user := settings.get("ssh-user"):
        arguments += ["-l", user.value]
    return (*arguments, "--", settings["ssh-host"].value if "ssh-host" in settings else host)


def host_and_port(section: Section) -> tuple[str, int]:
    parts = ADDRESS.fullmatch(section.address)
    if not parts or (parts[1] and not is_ip_address(parts[1])):
        raise Failure(f"{section.place}: {section.address!r} is not HOST or HOST:PORT. An IPv6 "
                      "address stands in brackets, and a user's name in ssh-user")
    if parts[3] is None:
        return parts[1] or parts[2], PORTS[section.role]
    return parts[1] or parts[2], number(parts[3], section.place, "a port")


def make_node(section: Section, common: Section, beside: Path) -> Node:
    host, port = host_and_port(section)
    settings = own_settings(common) | own_settings(section)
    bind = settings.get("bind")
    if bind and not is_ip_address(bind.value):
        raise Failure(f"{bind.place}: bind must be an IP address, such as 0.0.0.0")
    http = settings.get("http-port")
    overruled = {setting.key for setting in section.settings}
    options = [setting for setting in common.settings if setting.key not in overruled]
    return Node(
        section.role, host, port,
        http_port=number(http.value, http.place, "a port") if http else HTTP_PORT,
        # On Debian a host's own name means 127.0.1.1, which no other host could reach.
        bind=bind.value if bind else host if is_ip_address(host) else "0.0.0.0",
        ssh=ssh_arguments(host, settings, beside),
        prefix=folder(settings.get("prefix"), "/opt/atoll"),
        data_parent=folder(settings.get("data"), "/var/lib/atoll"),
        options=tuple(each for each in options + section.settings if each.key not in OWN_KEYS))


def check_ports(nodes: list[Node], sections: list[Section]) -> None:
    taken: dict[str, str] = {}
    for node, section in zip(nodes, sections):
        for port in [node.port, node.http_port] if node.role == "master" else [node.port]:
            if (address := joined(node.host, port)) in taken:
                raise Failure(f"{section.place}: {address} is taken at {taken[address]}; "
                              "give this node another port, as in [slave HOST:7482]")
            taken[address] = section.place


def read_plan(path: Path) -> Plan:
    common, *sections = read_sections(path)
    nodes = [make_node(section, common, path.parent) for section in sections]
    masters = [node for node in nodes if node.role == "master"]
    slaves = [node for node in nodes if node.role == "slave"]
    if len(masters) != 1 or not 1 <= len(slaves) <= MOST_SLAVES:
        raise Failure(f"{path}: a cluster has one [master HOST] and 1 to {MOST_SLAVES} "
                      f"[slave HOST]; here are {len(masters)} and {len(slaves)}")
    check_ports(nodes, sections)
    replicas = own_settings(common).get("replicas")
    count = number(replicas.value, replicas.place, "replicas", len(slaves)) if replicas else 1
    return Plan(masters[0], slaves, count)
