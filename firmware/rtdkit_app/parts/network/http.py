"""HTTP in steps: a client's one request, within limits, and its answer. No request changes anything."""

from micropython import const

from ...errors import NETWORK, Refusal
from ...port.sockets import Socket

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .task import Task

_ETIMEDOUT = const(110)
_TURN_MS = const(20)  # a client's turn ends after this long
_TURN_STEPS = const(32)  # or after this many steps
_LINE_BYTES = const(512)
_REQUEST_BYTES = const(8192)  # browsers send the cookies of whatever else has had this address
_WAIT_MS = const(5000)  # for the request, and for the client to take each piece
_TRICKLE_MS = const(10_000)  # for a request whose bytes keep coming
_ANSWER_MS = const(1_200_000)  # enough for the longest log
_LINGER_STEPS = const(20)

# The stages of a client.
_ASKING = const(0)
_WAITING = const(1)  # for the first pieces of its answer
_TAKING = const(2)
_ANSWERED = const(3)

_LOG = b"/log.csv"
_KINDS = {  # only these paths exist
    b"/": "text/html",
    b"/readings.json": "application/json",
    b"/status.json": "application/json",
    b"/trend.json": "application/json",
    b"/metrics": "text/plain; version=0.0.4",
    _LOG: "text/csv",
}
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


class Client:
    """How far a client has got. It has no methods, since they would keep this module in RAM."""

    raw: "Any"  # the runtime's socket
    since_ms: int  # when it came, or when it was first offered `data`
    stage = _ASKING

    # The request.
    received = 0  # bytes
    start = b""  # enough for its first line
    end = b""  # its latest bytes, without carriage returns
    path = b""  # once it is being answered

    # The answer, which the module for its path makes in one round or in several.
    pieces: "list[bytes]"  # made, and waiting to be sent
    size = 0  # of all rounds together, if there are several and that is known
    rounds = 0  # so far
    wants_more = False  # another round is due
    is_whole = False  # the last round is over
    download: "Any"  # what download.py keeps between its rounds

    # Sending it.
    status = "200 OK"
    until_ms: int  # when the whole answer must have gone
    is_chunked = False
    data = b""  # what is left of the piece under way
    lingered = 0  # steps


def admit(part: "Task", clients: "list[Client]", raw: "Any") -> None:
    """Make a client of the runtime's socket, or else close that."""
    try:
        raw.setblocking(False)
        client = Client()
        client.raw = raw
        client.since_ms = part.uptime.now_ms
        client.pieces = []
        clients.append(client)
    except Exception:
        raw.close()
        raise


def take_turn(part: "Task", clients: "list[Client]", client: Client) -> bool:
    """Return whether there is more to do for a client. Raises OSError if it leaves or takes too long."""
    socket = Socket(client.raw)
    until_ms = part.uptime.tick() + _TURN_MS
    for _ in range(_TURN_STEPS):
        if client.stage == _ANSWERED:
            # To close with some of a refused request unread would take the answer back.
            client.lingered += 1
            return not client.path and client.lingered <= _LINGER_STEPS and socket.receive() != b""
        if client.stage == _ASKING:
            got_on = _receive(part, clients, client, socket)
        else:
            got_on = _send(client, socket, part.uptime.now_ms)
        if not got_on or part.uptime.tick() >= until_ms:
            break
    return True


def _receive(part: "Task", clients: "list[Client]", client: Client, socket: Socket) -> bool:
    """Read more of a request, which ends with an empty line. Return whether any came."""
    more = socket.receive()
    if more == b"":
        raise OSError(_ETIMEDOUT)
    limit_ms = _WAIT_MS
    if more:
        limit_ms = _TRICKLE_MS
        client.received += len(more)
        client.start = (client.start + more)[:_LINE_BYTES]
        client.end = client.end[-1:] + more.replace(b"\r", b"")
    line_is_too_long = client.received >= _LINE_BYTES and b"\n" not in client.start
    if client.received > _REQUEST_BYTES or line_is_too_long:
        client.start = b""
        _refuse(client, "431 Request Too Large")
    elif b"\n\n" in client.end:
        _choose(clients, client)
    elif part.uptime.now_ms - client.since_ms > limit_ms:
        raise OSError(_ETIMEDOUT)
    client.end = client.end[-1:]
    return bool(more)


def _choose(clients: "list[Client]", client: Client) -> None:
    """Accept a whole request, or refuse it."""
    client.start = client.start.split(b"\n")[0]
    client.stage = _WAITING
    words = client.start.split()
    if len(words) != 3 or not words[2].startswith(b"HTTP/1."):
        _refuse(client, "400 Bad Request")
    elif words[0] not in (b"GET", b"HEAD"):
        _refuse(client, "405 Method Not Allowed")
    else:
        path = words[1].split(b"?")[0]
        if path not in _KINDS:
            _refuse(client, "404 Not Found")
        elif path == _LOG and _LOG in [other.path for other in clients]:
            _refuse(client, "503 Another Download Is Under Way")
        elif path == _LOG and words[0] == b"HEAD":
            client.is_whole = True  # the header does not depend on the log
        client.path = path


def _refuse(client: Client, status: str) -> None:
    client.stage = _WAITING
    client.status = status
    client.pieces.append(status.encode() + b"\n")
    client.is_whole = True


def _send(client: Client, socket: Socket, now_ms: int) -> bool:
    """Send the piece under way, or else take up the next. Return whether the client got on."""
    if client.data:
        client.data = client.data[socket.send(client.data) :]
        if client.data and now_ms - client.since_ms > _WAIT_MS:
            raise OSError(_ETIMEDOUT)
        return not client.data
    client.since_ms = now_ms
    if client.stage == _TAKING and now_ms > client.until_ms:
        raise OSError(_ETIMEDOUT)
    if not (client.pieces or client.is_whole):
        client.wants_more = True
    elif client.stage == _WAITING:
        _begin_answer(client, now_ms)
    elif client.pieces:
        piece = client.pieces.pop(0)
        if client.is_chunked and piece:  # an empty chunk would mean the end
            piece = ("%x\r\n" % len(piece)).encode() + piece + b"\r\n"
        client.data = piece
    elif client.is_chunked:
        client.is_chunked = False
        client.data = b"0\r\n\r\n"
    else:
        client.stage = _ANSWERED
    return not client.wants_more


def _begin_answer(client: Client, now_ms: int) -> None:
    """Make the header the piece under way."""
    words = client.start.split()
    kind = "text/plain"
    if client.status == "200 OK":
        kind = _KINDS[client.path]
    header = f"HTTP/1.1 {client.status}\r\nContent-Type: {kind}; charset=utf-8\r\n"
    if kind != "text/csv":  # nobody knows the size of the log's text
        header += "Content-Length: %d\r\n" % (client.size or sum(map(len, client.pieces)))
    elif words[2] != b"HTTP/1.0":  # so that a download that is cut short shows it
        header += "Transfer-Encoding: chunked\r\n"
        client.is_chunked = True
    if words and words[0] == b"HEAD":
        client.pieces.clear()
        client.is_whole = True
        client.is_chunked = False
    client.data = (header + _HEADERS).encode()
    client.stage = _TAKING
    client.until_ms = now_ms + _ANSWER_MS
