"""The texts that a node needs on its host: its configuration, its secrets and its unit."""

import re

from . import DEPLOY, Failure
from .layout import Layout
from .plan import Node, joined
from .state import State

UNIT_TEMPLATE = DEPLOY / "system" / "atoll.service.in"
DRAIN_SECONDS = 30
SECONDS_AFTER_DRAIN = 75


def config_line(key: str, value: str) -> str:
    """The format has no escapes, so a value takes the quotes that it does not hold."""
    for quote in "\"'":
        if quote not in value:
            return f"{key} = {quote}{value}{quote}\n"
    if value[0] in "\"'[#" or " #" in value or value != value.strip():
        raise Failure(f"{key} has both kinds of quote, and would not be read back as it is")
    return f"{key} = {value}\n"


def config(node: Node, layout: Layout) -> str:
    """Its relative paths are in the folder where the node runs."""
    lines = [("data", str(node.data)), ("node-cert", "node.pem"), ("node-key", "node.key"),
             ("node-ca", "ca.pem")]
    if node.role == "slave":
        lines.append(("listen", joined(node.bind, node.port)))
    else:
        lines += [("slaves", ",".join(layout.slaves)), ("replicas", str(layout.replicas)),
                  ("grpc", joined(node.bind, node.port)),
                  ("http", joined(node.bind, node.http_port)), ("tokens", "tokens"),
                  ("tls-cert", "node.pem"), ("tls-key", "node.key")]
        if ":" not in node.host:
            lines.append(("allow-host", node.host))
    lines += [(option.key, option.value) for option in node.options]
    return ("# Written by deploy/cluster, which undoes any change. Edit the hosts file instead.\n"
            + "".join(config_line(key, value) for key, value in lines))


def stop_seconds(node: Node) -> int:
    """A value that is no number is the node's to refuse."""
    drains = [re.match(r"[0-9]{1,9}", option.value) for option in node.options
              if option.key == "drain-timeout"]
    return (int(drains[-1][0]) if drains and drains[-1] else DRAIN_SECONDS) + SECONDS_AFTER_DRAIN


def unit(node: Node) -> str:
    """ExecStart has no path of the operator's, since it cannot spell every one."""
    data = str(node.data).replace("\\", "\\\\").replace('"', '\\"')
    values = {"ROLE": node.role, "DATA": f'"{data}"', "STOP": str(stop_seconds(node)),
              "DIRECTORY": str(node.prefix / "nodes" / node.name / "current"),
              "COMMAND": f"/usr/bin/env ./atoll {node.role} --config atoll.conf"}
    return re.sub(r"@([A-Z]+)@", lambda name: values[name[1]].replace("%", "%%"),
                  UNIT_TEMPLATE.read_text())


def node_files(node: Node, layout: Layout, state: State) -> dict[str, str]:
    authority = state.authority()
    key, certificate = authority.credentials(node.host)
    files = {"atoll.conf": config(node, layout), "unit": unit(node), "node.key": key,
             "node.pem": certificate, "ca.pem": authority.certificate}
    if node.role == "master":
        files |= {"tokens": state.tokens(), "admin.token": state.token("admin")}
    return files
