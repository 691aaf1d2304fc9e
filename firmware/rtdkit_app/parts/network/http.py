"""A web server in steps: a few clients, each with one request within limits, and its answer."""

from micropython import const

from ...errors import NETWORK, Refusal
from ...port.sockets import Socket

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterable, Iterator
    from typing import Any

    from ...uptime import Uptime
    from .task import Task

_ETIMEDOUT = const(110)
_MOST_CLIENTS = const(3)
_TURN_MS = const(20)  # a client's turn ends after this long
_TURN_STEPS = const(32)  # or after this many steps
_LINE_BYTES = const(512)
_REQUEST_BYTES = const(8192)  # browsers send the cookies of whatever else has had this address
_WAIT_MS = const(5000)  # for the request, and for the client to take each piece
_TRICKLE_MS = const(10_000)  # for a request whose bytes keep coming
_ANSWER_MS = const(1_200_000)  # enough for the longest log
_LINGER_STEPS = const(20)
_HEADERS = (
    "Connection: close\r\nCache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\nAllow: GET, HEAD\r\n"
    "Content-Security-Policy: default-src 'none'; connect-src 'self'; img-src data:; "
    "script-src 'unsafe-inline'; style-src 'unsafe-inline'\r\n\r\n"
)


def listen(part: "Task", address: str) -> None:
    """Give a part the socket that its clients come to, or refuse."""
    port = part.plan.settings.number("web_port")
    connector = part.radio.connector()
    socket = connector.open()
    part.sockets.append(socket.raw)
    try:
        connector.listen(socket, address, port)
    except OSError as error:
        number = error.args[0]
        text = f"the web page cannot have port {port} (error {number}); set web_port to another"
        raise Refusal(NETWORK, text) from None
    url = f"http://{address}:{port}/"
    part.succeed(url, "the web page is at " + url)


class Answer:
    """`pieces` is a list, or else an iterator, whose size nobody knows."""

    def __init__(self, kind: str, pieces: "Iterable[bytes]", status: str = "200 OK") -> None:
        self.kind = kind
        self.pieces = pieces
        self.status = status


def refusal(status: str) -> Answer:
    return Answer("text/plain", [status.encode() + b"\n"], status)


class Server:
    """Serves the clients that it is given, in turn. A subclass has the answers."""

    def __init__(self, uptime: "Uptime") -> None:
        self.uptime = uptime
        self.clients: list[Client] = []

    def answer(self, path: bytes) -> Answer:
        raise NotImplementedError

    def has_room(self) -> bool:
        """Return whether `step` may be given a new client."""
        return len(self.clients) < _MOST_CLIENTS or bool(self._idle())

    def _admit(self, raw: "Any") -> None:
        """Take a client, if need be in place of one that has yet to ask for anything."""
        try:
            raw.setblocking(False)
            if len(self.clients) == _MOST_CLIENTS:
                self._drop(self._idle()[0])
            self.clients.append(Client(self, Socket(raw)))
        except Exception:
            raw.close()
            raise

    def step(self, raw: "Any") -> None:
        """Give each client a turn. `raw` is the runtime's socket of a new one, or None."""
        if raw:
            self._admit(raw)
        for client in self.clients[:]:
            until_ms = self.uptime.tick() + _TURN_MS
            try:
                for _ in range(_TURN_STEPS):
                    if not next(client.steps) or self.uptime.tick() >= until_ms:
                        break
            except (StopIteration, OSError):
                self._drop(client)
            except Exception:
                self._drop(client)
                raise

    def close(self) -> None:
        while self.clients:
            self._drop(self.clients[0])

    def _idle(self) -> "list[Client]":
        return [client for client in self.clients if not client.path]

    def _drop(self, client: "Client") -> None:
        self.clients.remove(client)
        client.socket.close()
        del client.steps  # on a board, even a finished generator holds on to all that it had


class Client:
    """`steps` yields whether it got on. It raises OSError if the client leaves or takes too long."""

    def __init__(self, server: Server, socket: Socket) -> None:
        self.socket = socket
        self.uptime = server.uptime
        self.path = b""  # once it is being answered
        self.steps = self._serve(server)

    def _serve(self, server: Server) -> "Iterator[bool]":
        line = yield from self._request()
        words = (line or b"").split()
        method = words[0] if words else b""
        version = words[2] if len(words) == 3 else b""
        if line is None:
            answer = refusal("431 Request Too Large")
        elif not version.startswith(b"HTTP/1."):
            answer = refusal("400 Bad Request")
        elif method not in (b"GET", b"HEAD"):
            answer = refusal("405 Method Not Allowed")
        else:
            path = words[1].split(b"?")[0]
            answer = server.answer(path)
            self.path = path
        yield from self._respond(answer, method, version)
        if not self.path:  # to close with some of its bytes unread would take the answer back
            for _ in range(_LINGER_STEPS):
                if self.socket.receive() == b"":
                    break
                yield False

    def _request(self) -> "Generator[bool, None, bytes | None]":
        """Read a request up to its empty line. Return its first line, or None if it is too large."""
        since_ms = self.uptime.now_ms
        start = b""  # enough for the first line
        end = b""  # the latest bytes, without carriage returns
        size = 0
        while b"\n\n" not in end:
            more = self.socket.receive()
            if more == b"":
                raise OSError(_ETIMEDOUT)
            limit_ms = _WAIT_MS
            if more:
                limit_ms = _TRICKLE_MS
                size += len(more)
                start = (start + more)[:_LINE_BYTES]
                end = end[-1:] + more.replace(b"\r", b"")
                if size > _REQUEST_BYTES or (size >= _LINE_BYTES and b"\n" not in start):
                    return None
            if b"\n\n" not in end and self.uptime.now_ms - since_ms > limit_ms:
                raise OSError(_ETIMEDOUT)
            yield bool(more)
        return start.split(b"\n")[0]

    def _respond(self, answer: Answer, method: bytes, version: bytes) -> "Iterator[bool]":
        header = f"HTTP/1.1 {answer.status}\r\nContent-Type: {answer.kind}; charset=utf-8\r\n"
        is_chunked = False
        if isinstance(answer.pieces, list):
            header += "Content-Length: %d\r\n" % sum(map(len, answer.pieces))
        elif version != b"HTTP/1.0":  # so that a download that is cut short shows it
            header += "Transfer-Encoding: chunked\r\n"
            is_chunked = True
        yield from self._send((header + _HEADERS).encode())
        if method == b"HEAD":
            return
        until_ms = self.uptime.now_ms + _ANSWER_MS
        for piece in answer.pieces:
            if self.uptime.now_ms > until_ms:
                raise OSError(_ETIMEDOUT)
            if is_chunked and piece:  # an empty chunk would mean the end
                piece = ("%x\r\n" % len(piece)).encode() + piece + b"\r\n"
            yield from self._send(piece)
        if is_chunked:
            yield from self._send(b"0\r\n\r\n")

    def _send(self, data: bytes) -> "Iterator[bool]":
        until_ms = self.uptime.now_ms + _WAIT_MS
        while data:
            sent = self.socket.send(data)
            data = data[sent:]
            if data:
                if self.uptime.now_ms > until_ms:
                    raise OSError(_ETIMEDOUT)
                yield False
        yield True
