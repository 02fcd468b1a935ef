"""The program that goes to the hosts, out of a Debian package."""

import hashlib
import io
import subprocess
import tarfile
from pathlib import Path

from . import DEPLOY, Failure
from .local import output_of, write_private


class Release:
    def __init__(self, package: Path) -> None:
        name, version, self.architecture, self.depends = output_of(
            "dpkg-deb", "--showformat", "${Package}\\n${Version}\\n${Architecture}\\n${Depends}",
            "--show", package.absolute()).decode().split("\n")
        self._package = package.read_bytes()
        files = io.BytesIO(output_of("dpkg-deb", "--fsys-tarfile", package.absolute()))
        with tarfile.open(fileobj=files) as archive:
            found = [each for each in archive if each.name == "./usr/bin/atoll" and each.isfile()]
            program = archive.extractfile(found[0]) if found else None
            if name != "atoll" or not program:
                raise Failure(f"{package} is not a package of Atoll; deploy/package makes one")
            self.program = program.read()
        self.digest = hashlib.sha256(self.program).hexdigest()
        self.name = f"{version}-{self.digest[:12]}"

    def save(self, path: Path) -> None:
        write_private(path, self._package)


def built_release() -> Release:
    run = subprocess.run([DEPLOY / "package"], stdout=subprocess.PIPE, text=True)
    if run.returncode != 0:
        raise Failure("deploy/package failed")
    return Release(Path(run.stdout.strip()))
