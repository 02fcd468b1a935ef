"""A cluster's own certificate authority. A PEM file here holds a key and then its certificate."""

import hashlib
import ssl
import time
from pathlib import Path

from .local import output_of, write_private
from .plan import is_ip_address

AUTHORITY_DAYS = 7300
NODE_DAYS = 825  # The most that Apple's systems accept.
RENEWAL_DAYS = 180
CERTIFICATE_START = "-----BEGIN CERTIFICATE-----"


def issue(path: Path, name: str, days: int, extensions: list[str], *signer: str | Path) -> None:
    write_private(path, output_of(
        "openssl", "req", "-config", "/dev/null", "-x509", "-newkey", "ec", "-pkeyopt",
        "ec_paramgen_curve:P-256", "-noenc", "-keyout", "-", "-subj", f"/CN={name}", "-days",
        str(days), *signer, *(word for each in extensions for word in ("-addext", each))))


def key_and_certificate(path: Path) -> tuple[str, str]:
    key, start, rest = path.read_text().partition(CERTIFICATE_START)
    return key, start + rest


def days_left(path: Path) -> float:
    line = output_of("openssl", "x509", "-in", path, "-noout", "-enddate").decode()
    return (ssl.cert_time_to_seconds(line.partition("=")[2].strip()) - time.time()) / 86400


class Authority:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._file = folder / "authority.pem"
        if not self._file.exists():
            folder.mkdir(mode=0o700, exist_ok=True)
            issue(self._file, "Atoll cluster authority", AUTHORITY_DAYS,
                  ["basicConstraints=critical,CA:TRUE,pathlen:0", "keyUsage=critical,keyCertSign",
                   "subjectKeyIdentifier=hash"])
        self.certificate = key_and_certificate(self._file)[1]
        self.digest = hashlib.sha256(self.certificate.encode()).hexdigest()

    def credentials(self, host: str) -> tuple[str, str]:
        """The host's key and certificate, which are made anew only when they near their end."""
        path = host_file(self._folder, host)
        if not path.exists() or days_left(path) < RENEWAL_DAYS:
            issue(path, "Atoll node", NODE_DAYS,
                  ["basicConstraints=critical,CA:FALSE", "keyUsage=critical,digitalSignature",
                   "extendedKeyUsage=serverAuth,clientAuth", "authorityKeyIdentifier=keyid",
                   f"subjectAltName={'IP' if is_ip_address(host) else 'DNS'}:{host}"],
                  "-CA", self._file, "-CAkey", self._file)
        return key_and_certificate(path)


def host_file(folder: Path, host: str) -> Path:
    return folder / f"host-{host}.pem"
