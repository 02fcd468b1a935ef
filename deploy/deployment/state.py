"""The folder beside the hosts file, with the cluster's secrets and the release that it runs.

    ca.pem, ROLE.token, ROLE.env   for clients
    tokens                         the master's --tokens, to which the operator may add lines
    keys/                          the authority's key, and each host's
    atoll.deb                      for hosts that are added later
    layout.json                    the master's slaves, for when it is installed anew on its data
"""

import fcntl
import json
import re
import secrets
import shlex
from pathlib import Path

from . import Failure
from .certificates import Authority
from .hosts_file import encoding_of
from .layout import Layout
from .local import write_private

ROLES = ("admin", "write", "read")


class State:
    def __init__(self, hosts_file: Path) -> None:
        self.folder = hosts_file.absolute().with_name(hosts_file.name + ".state")
        self.keys = self.folder / "keys"
        self.package = self.folder / "atoll.deb"
        self._tokens = self.folder / "tokens"
        self._layout = self.folder / "layout.json"

    def lock(self) -> None:
        """Keeps other commands that change the cluster away, until this process ends."""
        self.folder.mkdir(mode=0o700, exist_ok=True)
        (self.folder / ".gitignore").write_text("*\n")
        self._lock = (self.folder / "lock").open("w")
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise Failure(f"another deploy/cluster is working with {self.folder}") from None

    def authority(self) -> Authority:
        return Authority(self.keys)

    def layout(self) -> Layout | None:
        if not self._layout.exists():
            return None
        slaves, replicas = json.loads(self._layout.read_text())
        return Layout(tuple(slaves), replicas)

    def save_layout(self, layout: Layout) -> None:
        write_private(self._layout, json.dumps([layout.slaves, layout.replicas]).encode())

    def tokens(self) -> str:
        """The master's file. A role's own line is made whenever it is missing."""
        content = self._tokens.read_bytes() if self._tokens.exists() else b""
        try:
            text = content.decode(encoding_of(content)).lstrip("\ufeff")
        except UnicodeError:
            raise Failure(f"{self._tokens} is not UTF-8") from None
        text = re.sub(r"\r\n?", "\n", text).replace("\u00a0", " ")
        for role in ROLES:
            if not token_in(text, role):
                # The admin takes the backups, which must see every label.
                line = f"{role} {role} {secrets.token_hex(32)}{' *' if role == 'admin' else ''}"
                text = f"{text.rstrip()}\n{line}\n".lstrip()
                write_private(self._tokens, text.encode())
        return text

    def token(self, role: str) -> str:
        return token_in(self.tokens(), role) + "\n"

    def write_client_files(self, server: str) -> None:
        authority = self.folder / "ca.pem"
        write_private(authority, self.authority().certificate.encode())
        for role in ROLES:
            token = self.folder / f"{role}.token"
            write_private(token, self.token(role).encode())
            write_private(self.folder / f"{role}.env", (
                f"export ATOLL_SERVER={shlex.quote(server)}\n"
                f"export ATOLL_TLS_CA={shlex.quote(str(authority))}\n"
                f"export ATOLL_TOKEN=\"$(cat {shlex.quote(str(token))})\"\n").encode())


def token_in(text: str, role: str) -> str:
    line = re.search(rf"^[ \t]*{role}[ \t]+\S+[ \t]+(\S+)", text, re.MULTILINE | re.IGNORECASE)
    return line[1] if line else ""
