#!/usr/bin/python3
"""Loads files into Atoll and queries it, through the gRPC API of protos/atoll/v1.

From the top of the checkout, with a server running, generate the client's modules and run it:

    sudo apt-get install protobuf-compiler-grpc python3-grpcio python3-protobuf
    mkdir -p build/python
    protoc -Iprotos --python_out=build/python --grpc_out=build/python \\
        --plugin=protoc-gen-grpc=/usr/bin/grpc_python_plugin protos/atoll/v1/atoll.proto
    PYTHONPATH=build/python examples/grpc_client.py --load examples/atolls.ttl \\
        'SELECT * { ?s ?p ?o } LIMIT 5'

For a server that has TLS and tokens, add --tls-ca FILE, and put the token in ATOLL_TOKEN.
"""

import argparse
import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import grpc
from atoll.v1 import atoll_pb2 as api
from atoll.v1.atoll_pb2_grpc import AtollStub

CHUNK_BYTES = 1 << 20

TOKEN = os.environ.get("ATOLL_TOKEN", "").strip()
METADATA = (("authorization", f"Bearer {TOKEN}"),) if TOKEN else ()


def load_requests(files: list[Path]) -> Iterator[api.LoadRequest]:
    for file in files:
        document = api.Document(name=file.name, location=file.absolute().as_uri())
        yield api.LoadRequest(document=document)
        with file.open("rb") as content:
            while chunk := content.read(CHUNK_BYTES):
                yield api.LoadRequest(chunk=chunk)
    # Nothing is stored without this, so a client that fails half-way loads nothing.
    yield api.LoadRequest(commit=api.Commit())


def load(store: AtollStub, files: list[Path]) -> None:
    for response in store.Load(load_requests(files), metadata=METADATA):
        if response.HasField("summary"):
            summary = response.summary
            print(f"added {summary.added} triples, for {summary.triples} in all", file=sys.stderr)


def written(term: api.Term) -> str:
    """The term as Turtle has it."""
    if term.kind == api.Term.IRI:
        return f"<{term.value}>"
    if term.kind == api.Term.BLANK_NODE:
        return f"_:{term.value}"
    if term.kind == api.Term.UNBOUND:
        return ""
    quoted = json.dumps(term.value, ensure_ascii=False)
    if term.language:
        return f"{quoted}@{term.language}"
    return f"{quoted}^^<{term.datatype}>" if term.datatype else quoted


def query(store: AtollStub, text: str) -> None:
    """Prints rows as they arrive. The result is whole only if this raises no grpc.RpcError."""
    for response in store.Query(api.QueryRequest(query=text), metadata=METADATA):
        if response.header.variables:
            print(*(f"?{name}" for name in response.header.variables), sep="\t")
        if response.HasField("boolean"):
            print("true" if response.boolean else "false")
        for row in response.rows.rows:
            print(*map(written, row.terms), sep="\t")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("query", help="the text of a SPARQL query")
    parser.add_argument("--server", metavar="HOST:PORT", default="127.0.0.1:7470")
    parser.add_argument("--load", metavar="FILE", type=Path, action="append", default=[],
                        help="an RDF file to load first (repeatable)")
    parser.add_argument("--tls-ca", metavar="FILE", type=Path,
                        help="use TLS, and trust this authority")
    options = parser.parse_args()
    for file in [*options.load, options.tls_ca]:
        if file and not file.is_file():
            parser.error(f"{file} is not a file")

    # One row may be larger than the 4 MiB that gRPC receives by default.
    settings = [("grpc.max_receive_message_length", -1), ("grpc.enable_http_proxy", 0)]
    if options.tls_ca:
        trust = grpc.ssl_channel_credentials(options.tls_ca.read_bytes())
        channel = grpc.secure_channel(options.server, trust, settings)
    else:
        channel = grpc.insecure_channel(options.server, settings)
    with channel:
        store = AtollStub(channel)
        try:
            if options.load:
                load(store, options.load)
            query(store, options.query)
        except grpc.RpcError as error:
            sys.exit(f"{error.code().name}: {error.details()}")


if __name__ == "__main__":
    main()
