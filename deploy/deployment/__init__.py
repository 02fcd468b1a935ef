"""The inside of deploy/cluster. docs/operations.md describes its behaviour."""

import sys
from pathlib import Path

DEPLOY = Path(__file__).resolve().parents[1]


class Failure(Exception):
    """Something that stops a command, with a message for the operator."""


def say(message: str) -> None:
    # One write, so that the lines of several threads do not mix.
    sys.stderr.write(message + "\n")
    sys.stderr.flush()
