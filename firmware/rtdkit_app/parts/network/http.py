"""One web client, in steps: a request within limits, and its answer."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterable, Iterator

    from ...port.sockets import Socket
    from ...uptime import Uptime

    Answer = tuple[str, str, int, Iterable[bytes]]  # status, type, length or -1, and the pieces

_LINE_BYTES = const(512)
_REQUEST_BYTES = const(8192)  # browsers send the cookies of whatever else has had this address
_WAIT_MS = const(5000)  # for the request, and for the client to take each piece
_ANSWER_MS = const(1_200_000)  # enough for the longest log
_HEADERS = (
    "Connection: close\r\nCache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\nAllow: GET, HEAD\r\n"
    "Content-Security-Policy: default-src 'none'; connect-src 'self'; img-src data:; "
    "script-src 'unsafe-inline'; style-src 'unsafe-inline'\r\n\r\n"
)


def refusal(status: str) -> "Answer":
    return status, "text/plain", len(status) + 1, [status.encode() + b"\n"]


class Client:
    """`steps` yields whether it got on. It raises OSError if the client leaves or takes too long."""

    def __init__(self, socket: "Socket", uptime: "Uptime", answer: "Callable[[bytes], Answer]") -> None:
        self.socket = socket
        self.path = b""  # once it is being answered
        self._uptime = uptime
        self.steps = self._serve(answer)

    def _serve(self, answer: "Callable[[bytes], Answer]") -> "Generator[bool, None, None]":
        words = yield from self._request()
        if not words:
            found = refusal("431 Request Too Large")
        elif len(words) != 3 or words[2][:7] != b"HTTP/1.":
            found = refusal("400 Bad Request")
        elif words[0] not in (b"GET", b"HEAD"):
            found = refusal("405 Method Not Allowed")
        else:
            path = words[1].split(b"?")[0]
            found, self.path = answer(path), path
        status, kind, length, pieces = found
        chunked = length < 0 and words[2] != b"HTTP/1.0"  # so that a download that is cut short shows it
        size = f"Content-Length: {length}\r\n" if length >= 0 else "Transfer-Encoding: chunked\r\n" * chunked
        yield from self._send(
            f"HTTP/1.1 {status}\r\nContent-Type: {kind}; charset=utf-8\r\n{size}{_HEADERS}".encode()
        )
        until_ms = self._uptime.now_ms + _ANSWER_MS
        if words[:1] != [b"HEAD"]:
            for piece in pieces:
                if self._uptime.now_ms > until_ms:
                    raise OSError(110)
                yield from self._send(
                    ("%x\r\n" % len(piece)).encode() + piece + b"\r\n" if chunked and piece else piece
                )
            yield from self._send(b"0\r\n\r\n" * chunked)
        for _ in range(0 if self.path else 20):  # to close with its bytes unread would take the answer back
            if self.socket.receive() == b"":
                break
            yield False

    def _request(self) -> "Generator[bool, None, list[bytes]]":
        """Return the words of its first line, or none if it is too large."""
        until_ms = self._uptime.now_ms + _WAIT_MS
        start = end = b""
        size = 0
        while b"\n\n" not in end:
            more = self.socket.receive()
            if more == b"" or (not more and self._uptime.now_ms > until_ms):
                raise OSError(110)
            if more:
                size += len(more)
                start, end = (start + more)[:_LINE_BYTES], end[-1:] + more.replace(b"\r", b"")
                if size > _REQUEST_BYTES or (size >= _LINE_BYTES and b"\n" not in start):
                    return []
                if b"\n\n" not in end and self._uptime.now_ms > until_ms + _WAIT_MS:
                    raise OSError(110)
            yield bool(more)
        return start.split(b"\n")[0].split() or [b""]

    def _send(self, data: bytes) -> "Iterator[bool]":
        until_ms = self._uptime.now_ms + _WAIT_MS
        while True:
            data = data[self.socket.send(data) :] if data else data
            if data and self._uptime.now_ms > until_ms:
                raise OSError(110)
            yield not data
            if not data:
                return
