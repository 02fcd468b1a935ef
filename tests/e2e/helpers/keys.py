"""Certificates and tokens for the servers that tests start."""

import base64
import ipaddress
from datetime import datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

ROLES = ("read", "write", "admin")
TOKENS = {role: f"{role}-Secret-0123456789" for role in ROLES}
NAMES = {"read": "dashboard", "write": "importer", "admin": "root"}
WRONG_TOKEN = TOKENS["admin"][:-1] + "x"

SERVER, CLIENT = ExtendedKeyUsageOID.SERVER_AUTH, ExtendedKeyUsageOID.CLIENT_AUTH


def write_secret(path: Path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    path.chmod(0o600)
    return str(path)


def tokens_option(folder: Path):
    lines = "".join(f"{NAMES[role]} {role} {TOKENS[role]}\n" for role in ROLES)
    return ["--tokens", write_secret(folder / "tokens", lines)]


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def basic(password, user="anyone"):
    return {"Authorization": "Basic " + base64.b64encode(f"{user}:{password}".encode()).decode()}


class Certificate:
    """With no issuer, it is an authority."""

    def __init__(self, path: Path, issuer=None, host="127.0.0.1", lasts=timedelta(days=90),
                 usages=(SERVER, CLIENT)):
        self._key = ec.generate_private_key(ec.SECP256R1())
        self._name = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, path.name)])
        signer = issuer or self
        now = datetime.utcnow()
        builder = x509.CertificateBuilder(
            signer._name, self._name, self._key.public_key(), x509.random_serial_number(),
            now - timedelta(days=10), now + lasts)
        builder = builder.add_extension(x509.BasicConstraints(issuer is None, None), True)
        if issuer:
            name = (x509.IPAddress(ipaddress.ip_address(host)) if host[0].isdigit()
                    else x509.DNSName(host))
            builder = builder.add_extension(x509.SubjectAlternativeName([name]), False)
            builder = builder.add_extension(x509.ExtendedKeyUsage(usages), False)
        pem = serialization.Encoding.PEM
        self.file = write_secret(path.with_suffix(".crt"),
                                 builder.sign(signer._key, hashes.SHA256()).public_bytes(pem))
        self.key_file = write_secret(path.with_suffix(".key"), self._key.private_bytes(
            pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()))
        self._issuer = signer

    def server_options(self):
        return ["--tls-cert", self.file, "--tls-key", self.key_file]

    def node_options(self, authorities=None):
        return ["--node-cert", self.file, "--node-key", self.key_file,
                "--node-ca", authorities or self._issuer.file]
