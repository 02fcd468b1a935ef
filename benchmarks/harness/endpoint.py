"""A SPARQL client that adds as little as it can to the time that it measures.

While the clock runs, it only receives into a buffer that it keeps, and follows the framing to
find the last byte. The body is put together afterwards.
"""

import select
import socket
import struct
import time
from dataclasses import dataclass
from urllib.parse import urlencode

SILENCE_LIMIT_SECONDS = 600

# Where a piece of the body lies in the buffer.
Span = tuple[int, int]


class QueryFailed(Exception):
    """The store refused the query, or broke off its answer."""


@dataclass(frozen=True)
class Reply:
    seconds: float
    body: bytes


class Endpoint:
    """Posts forms to /sparql on a kept-alive connection, and asks for CSV."""

    def __init__(self, address: str, parameters: dict[str, str] | None = None) -> None:
        self._address = address
        self._parameters = parameters or {}
        self._socket: socket.socket | None = None
        self._buffer = bytearray(1 << 20)
        self._filled = 0

    def close(self) -> None:
        if self._socket:
            self._socket.close()
        self._socket = None

    def url(self) -> str:
        return f"http://{self._address}/sparql"

    def form(self, text: str) -> str:
        return urlencode({"query": text, **self._parameters})

    def query(self, text: str) -> Reply:
        form = self.form(text)
        request = (f"POST /sparql HTTP/1.1\r\nHost: {self._address}\r\nAccept: text/csv\r\n"
                   "Content-Type: application/x-www-form-urlencoded\r\n"
                   f"Content-Length: {len(form)}\r\n\r\n{form}").encode()
        self._filled = 0
        try:
            connection = self._connect()
            start = time.perf_counter()
            connection.sendall(request)
            # Without this, a reply that is written in pieces may wait 40 ms for our ACK.
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
            head, spans = self._receive_reply()
            seconds = time.perf_counter() - start
        except (OSError, ValueError) as error:
            self.close()
            if isinstance(error, BlockingIOError):
                raise QueryFailed(f"silent for {SILENCE_LIMIT_SECONDS} seconds") from None
            raise QueryFailed(error) from None

        if b"\r\nconnection: close" in head:
            self.close()
        with memoryview(self._buffer) as view:
            body = b"".join(view[begin:end] for begin, end in spans)
        if (status := head.split()[1].decode()) != "200":
            reason = body[:300].decode(errors="replace").strip().partition("\n")[0]
            raise QueryFailed(f"HTTP {status}: {reason}")
        return Reply(seconds, body)

    def _connect(self) -> socket.socket:
        # An idle connection turns readable when the server has closed it.
        if self._socket and select.select([self._socket], [], [], 0)[0]:
            self.close()
        if not self._socket:
            host, _, port = self._address.rpartition(":")
            self._socket = socket.create_connection((host, int(port)))
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            # Python's own timeout would add a poll() to each read.
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO,
                                    struct.pack("ll", SILENCE_LIMIT_SECONDS, 0))
        return self._socket

    def _receive_reply(self) -> tuple[bytes, list[Span]]:
        """Returns the status line and headers in lower case, and the body's place."""
        start = self._receive_through(b"\r\n\r\n", 0)
        head = bytes(self._buffer[:start]).lower()
        if length := head.partition(b"\r\ncontent-length:")[2]:
            end = start + int(length.partition(b"\r")[0])
            while self._filled < end:
                self._receive()
            return head, [(start, end)]
        if b"\r\ntransfer-encoding: chunked" in head:
            return head, self._receive_chunks(start)
        raise ValueError("the reply has neither a length nor chunks, so its end cannot be told")

    def _receive_chunks(self, position: int) -> list[Span]:
        spans: list[Span] = []
        while True:
            start = self._receive_through(b"\r\n", position)
            size = int(self._buffer[position:start].partition(b";")[0], 16)
            if size == 0:
                self._receive_through(b"\r\n\r\n", start - 2)
                return spans
            spans.append((start, start + size))
            position = start + size + 2

    def _receive_through(self, mark: bytes, position: int) -> int:
        """Returns the place after the first `mark` from `position` on."""
        while (found := self._buffer.find(mark, position, self._filled)) < 0:
            self._receive()
        return found + len(mark)

    def _receive(self) -> None:
        assert self._socket
        if self._filled == len(self._buffer):
            self._buffer += bytes(len(self._buffer))
        count = self._socket.recv_into(memoryview(self._buffer)[self._filled:])
        if count == 0:
            raise ConnectionError("the connection closed before the reply was whole")
        self._filled += count
