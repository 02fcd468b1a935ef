"""Answers as a row count and a digest, which stores that agree give alike.

The digest of a CSV result: order the columns by name. Write a number that has a decimal point as
an integer if it is whole, else as %.4g. Join a row's cells with tabs, and read the first 8 bytes of
its MD5 as a big-endian integer. Add these up modulo 2^64, so that the rows' order does not count.
"""

import csv
import hashlib
import io
import re
import sys
from dataclasses import dataclass
from pathlib import Path

from . import Failure

FRACTIONAL_NUMBER = re.compile(r"[+-]?(\d+\.\d*|\.\d+)([eE][+-]?\d+)?")


@dataclass(frozen=True)
class Answer:
    rows: int
    digest: str

    def __str__(self) -> str:
        return f"{self.rows:,} rows ({self.digest})"


def comparable(cell: str) -> str:
    if not FRACTIONAL_NUMBER.fullmatch(cell):
        return cell
    number = float(cell)
    return str(int(number)) if number.is_integer() else f"{number:.4g}"


def answer_of(result: bytes) -> Answer:
    csv.field_size_limit(sys.maxsize)
    rows = csv.reader(io.TextIOWrapper(io.BytesIO(result), "utf-8", "replace", newline=""))
    names: list[str] = next(rows, [])
    order = sorted(range(len(names)), key=names.__getitem__)
    count = total = 0
    for row in rows:
        # A row of one unbound value is an empty line.
        cells = [row[column] for column in order] if len(row) == len(names) else row
        line = "\t".join(map(comparable, cells)).encode()
        total += int.from_bytes(hashlib.md5(line, usedforsecurity=False).digest()[:8], "big")
        count += 1
    return Answer(count, f"{total % 2**64:016x}")


def read_answers(file: Path) -> dict[str, Answer]:
    """Reads a header, then a line for each query: its name, row count and digest."""
    answers = {}
    for number, line in enumerate(file.read_text("utf-8-sig").splitlines()[1:], start=2):
        if fields := re.fullmatch(r"([^\t]+)\t(\d+)\t([0-9a-f]{16})\s*", line):
            answers[fields[1]] = Answer(int(fields[2]), fields[3])
        elif line.strip():
            raise Failure(f"{file}:{number}: expected a name, a row count and 16 hex digits")
    return answers
