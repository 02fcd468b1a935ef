"""How clients reach the cluster: over TLS and with a token, as in production, or else plainly."""

import gzip
import http.client
import secrets
import ssl
import subprocess
from pathlib import Path
from urllib.parse import urlencode

from .. import Failure
from ..cluster import Cluster

PATIENCE_SECONDS = 120
# A lost slave gives a 503 too, and that is an error.
ADMISSION_PHRASES = ("the server is busy", "the server is at its limit")


class Refused(Exception):
    """Admission control turned the request away."""


class Mistake(Exception):
    """A request failed, or its answer was wrong."""


def is_refusal(message: str) -> bool:
    return any(phrase in message for phrase in ADMISSION_PHRASES)


class Access:
    def __init__(self, binary: Path, cluster: Cluster) -> None:
        self._binary = binary
        self._cluster = cluster
        self._context: ssl.SSLContext | None = None
        self._client_options: list[str] = []
        self.headers: dict[str, str] = {}

    def secure(self, folder: Path) -> None:
        """Call it before the cluster starts. One certificate serves every node."""
        key, certificate, token, tokens = (
            str(folder / name) for name in ("key.pem", "certificate.pem", "token", "tokens"))
        made = subprocess.run(
            ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
             "-noenc", "-subj", "/CN=soak", "-addext", "subjectAltName=IP:127.0.0.1",
             "-days", "365", "-keyout", key, "-out", certificate], capture_output=True, text=True)
        if made.returncode != 0:
            raise Failure(f"openssl failed: {made.stderr.strip()}")
        secret = secrets.token_hex(16)
        for file, text in ((token, secret), (tokens, f"soak admin {secret}")):
            Path(file).touch(0o600)
            Path(file).write_text(text + "\n")
        for node in self._cluster.nodes:
            node.options += ["--node-cert", certificate, "--node-key", key,
                             "--node-ca", certificate]
        self._cluster.master.options += ["--tls-cert", certificate, "--tls-key", key,
                                         "--tokens", tokens]
        self._client_options = ["--tls-ca", certificate, "--token-file", token]
        self._context = ssl.create_default_context(cafile=certificate)
        self.headers = {"Authorization": f"Bearer {secret}"}

    def connect(self) -> http.client.HTTPConnection:
        address = self._cluster.master.addresses["http"]
        if not self._context:
            return http.client.HTTPConnection(address, timeout=PATIENCE_SECONDS)
        return http.client.HTTPSConnection(address, timeout=PATIENCE_SECONDS, context=self._context)

    def atoll(self, command: str, *arguments: str, stdin: str = "",
              seconds: float | None = PATIENCE_SECONDS) -> bytes:
        run = subprocess.run(
            [self._binary, command, "--server", self._cluster.master.addresses["grpc"],
             *self._client_options, *arguments],
            input=stdin.encode(), capture_output=True, timeout=seconds)
        if run.returncode == 0:
            return run.stdout
        message = f"atoll {command}: {run.stderr.decode(errors='replace').strip()}"
        raise Refused(message) if is_refusal(message) else Mistake(message)


class Session:
    """One kept-alive connection, which opens again after it is closed."""

    def __init__(self, access: Access) -> None:
        self._headers = access.headers
        self._connection = access.connect()

    def close(self) -> None:
        self._connection.close()

    def send(self, method: str, target: str, body: str | None = None,
             headers: dict[str, str] | None = None) -> None:
        self._connection.request(method, target, body.encode() if body else None,
                                 self._headers | (headers or {}))

    def send_form(self, field: str, text: str, headers: dict[str, str] | None = None) -> None:
        self.send("POST", "/sparql", urlencode({field: text}), {
            "Content-Type": "application/x-www-form-urlencoded", "Accept": "text/csv",
            **(headers or {})})

    def receive(self) -> bytes:
        response = self._connection.getresponse()
        body = response.read()
        if response.getheader("Content-Encoding") == "gzip":
            body = gzip.decompress(body)
        if response.status < 300:
            return body
        message = f"HTTP {response.status}: {body[:300].decode(errors='replace').strip()}"
        if response.status == 503 and response.getheader("Retry-After") and is_refusal(message):
            raise Refused(message)
        raise Mistake(message)

    def get(self, target: str) -> bytes:
        self.send("GET", target)
        return self.receive()

    def query(self, text: str, headers: dict[str, str] | None = None) -> bytes:
        self.send_form("query", text, headers)
        return self.receive()

    def update(self, text: str) -> None:
        self.send_form("update", text)
        self.receive()
