"""A data file and a folder of queries, and the command line that the benchmark programs share."""

import argparse
import bz2
import gzip
import lzma
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import IO, Any

from . import Failure
from .answers import Answer, read_answers
from .cluster import COVERS
from .endpoint import QueryFailed

DEPLOY = Path(__file__).resolve().parents[2] / "deploy"
UNPACKERS: dict[str, Callable[[Path], IO[bytes] | gzip.GzipFile]] = {
    ".bz2": bz2.BZ2File, ".gz": gzip.GzipFile, ".xz": lzma.LZMAFile}
UNPACKED = "; gz, bz2 and xz are unpacked first, off the clock"


@dataclass(frozen=True)
class Query:
    name: str
    text: str
    expected: Answer | None


@dataclass(frozen=True)
class Workload:
    data: Path
    base: str | None
    queries: list[Query]
    binary: Path
    node_options: list[str]
    scratch: Path  # An empty folder for the stores.


def read_queries(folder: Path, patterns: list[str] | None = None,
                 use_answers: bool = True) -> list[Query]:
    files = [file for file in sorted(folder.glob("*.rq"))
             if any(fnmatchcase(file.stem, pattern) for pattern in patterns or ["*"])]
    if not files:
        raise Failure(f"{folder} has no .rq file" + (" that --only selects" if patterns else ""))
    answers_file = folder / "answers.tsv"
    answers = read_answers(answers_file) if use_answers and answers_file.exists() else {}
    return [Query(file.stem, file.read_text("utf-8-sig"), answers.get(file.stem)) for file in files]


def positive_number(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"expected a whole number above 0, not {text!r}")
    return int(text)


def make_parser(description: str, data: str = f"an RDF file{UNPACKED}",
                optional: bool = False) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="It builds build/atoll, unless ATOLL_BINARY names a program. The stores are\n"
               "made under TMPDIR, and removed at the end.")
    count: dict[str, Any] = {"nargs": "?"} if optional else {}
    parser.add_argument("data", metavar="DATA", type=Path, help=data, **count)
    parser.add_argument("queries", metavar="QUERIES", type=Path, **count,
                        help="a folder of SELECT queries (*.rq), perhaps with an answers.tsv")
    parser.add_argument("--only", metavar="GLOB", action="append",
                        help="run only the queries so named, such as 'join-*' (repeatable)")
    parser.add_argument("--base", metavar="IRI", help="resolves the data's relative IRIs")
    parser.add_argument("--memory", metavar="SIZE", help="each Atoll node's --memory")
    parser.add_argument("--no-answers", action="store_true",
                        help="ignore answers.tsv, as when it is for other data")
    return parser


def add_layout_options(parser: argparse.ArgumentParser, slaves: int = 2) -> None:
    parser.add_argument("--slaves", metavar="N", type=positive_number, default=slaves,
                        help=f"the number of slave processes (default: {slaves})")
    parser.add_argument("--cover", choices=COVERS, default="hash", help="(default: hash)")


def add_peer_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--no-peer", action="store_true", help="run Atoll alone")


def add_json_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", metavar="FILE", type=Path, help="write the results there too")


def announce(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def deploy(script: str, *arguments: str) -> str:
    """Runs a script of deploy/, and returns what it prints."""
    run = subprocess.run([DEPLOY / script, *arguments], stdout=subprocess.PIPE, text=True)
    if run.returncode != 0:
        raise Failure(f"deploy/{script} failed")
    return run.stdout.strip()


def unpacked(data: Path, folder: Path) -> Path:
    unpacker = UNPACKERS.get(data.suffix.lower())
    if not unpacker:
        return data.absolute()
    announce(f"Unpacking {data.name}")
    folder.mkdir()
    try:
        with unpacker(data) as source, (folder / data.stem).open("wb") as target:
            shutil.copyfileobj(source, target, 1 << 20)
    except (EOFError, OSError, lzma.LZMAError) as error:
        raise Failure(f"cannot unpack {data}: {error}") from None
    return folder / data.stem


def run_program(options: argparse.Namespace, body: Callable[[Workload], bool],
                unpack: bool = True) -> int:
    """Prepares the workload, runs `body` on it, and returns the program's exit status."""
    for number in (signal.SIGHUP, signal.SIGTERM):
        signal.signal(number, lambda received, _: sys.exit(128 + received))
    try:
        if not options.data.is_file():
            raise Failure(f"{options.data} is not a file")
        queries = read_queries(options.queries, options.only, not options.no_answers)
        binary = Path(deploy("build"))
        node_options = ["--memory", options.memory] if options.memory else []
        with tempfile.TemporaryDirectory(prefix="atoll-benchmark.") as scratch:
            data = unpacked(options.data, Path(scratch, "data")) if unpack else options.data
            workload = Workload(data, options.base, queries, binary, node_options, Path(scratch))
            return 0 if body(workload) else 1
    except QueryFailed as error:
        announce(f"{Path(sys.argv[0]).name}: a query failed: {error}")
        return 1
    except (Failure, OSError, UnicodeError) as error:
        announce(f"{Path(sys.argv[0]).name}: {error}")
        return 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
