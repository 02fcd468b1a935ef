"""Programs and private files on the operator's own machine."""

import os
import subprocess
from pathlib import Path

from . import Failure


def output_of(*command: str | Path, stdin: bytes = b"") -> bytes:
    try:
        run = subprocess.run(command, input=stdin, capture_output=True)
    except FileNotFoundError:
        raise Failure(f"{command[0]} is not installed on this machine") from None
    if run.returncode != 0:
        raise Failure(f"{command[0]} failed: {run.stderr.decode(errors='replace').strip()}")
    return run.stdout


def write_private(path: Path, content: bytes) -> None:
    """The file is whole or as it was, and only its owner can read it."""
    partial = path.with_name(path.name + ".partial")
    partial.unlink(missing_ok=True)
    with open(os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    partial.replace(path)
