"""Clients that can say exactly what a test wants: HTTPS, and gRPC without generated code."""

import http.client
import os
import ssl
from contextlib import closing
from pathlib import Path

import grpc
from harness.process import PATIENCE_SECONDS
from keys import TOKENS
from support import Client
from web import Endpoint


class SecureEndpoint(Endpoint):
    """It sends `credentials`, a dictionary of headers, with each request."""

    def __init__(self, master, authority, credentials=()):
        super().__init__(master)
        self.context = ssl.create_default_context(cafile=authority.file)
        self._credentials = dict(credentials)

    def url(self, path):
        return f"https://{self.address}{path}"

    def connect(self):
        return closing(http.client.HTTPSConnection(self.address, timeout=PATIENCE_SECONDS,
                                                   context=self.context))

    def send(self, method, path, body=None, media_type=None, headers=()):
        return super().send(method, path, body, media_type, {**self._credentials, **dict(headers)})


def secure_client(master, authority):
    return Client("--server", master.addresses["grpc"], "--tls-ca", authority.file)


def environment(role, **variables):
    return {**os.environ, "ATOLL_TOKEN": TOKENS[role], **variables}


def open_channel(master, authority=None):
    settings = [("grpc.use_local_subchannel_pool", 1), ("grpc.enable_retries", 0)]
    if authority is None:
        return grpc.insecure_channel(master.addresses["grpc"], settings)
    trust = grpc.ssl_channel_credentials(Path(authority.file).read_bytes())
    return grpc.secure_channel(master.addresses["grpc"], trust, settings)


def field(number, value):
    """A field of a protocol buffer: a number below 128, or text or bytes of any length."""
    if isinstance(value, int):
        return bytes([number << 3, value])
    value = value.encode() if isinstance(value, str) else value
    head, size = [number << 3 | 2], len(value)
    while size >= 128:
        head.append(size & 127 | 128)
        size >>= 7
    return bytes([*head, size]) + value


def start_call(channel, path, *messages, headers=()):
    metadata = [(name.lower(), value) for name, value in dict(headers).items()]
    return channel.stream_stream(path)(iter(messages), metadata=metadata, timeout=PATIENCE_SECONDS)


def outcome(call):
    """Reads a call to its end, and gives the name of its status code."""
    try:
        list(call)
    except grpc.RpcError:
        pass
    return call.code().name
