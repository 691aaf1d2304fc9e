"""MQTT 3.1.1 at QoS 0, without waiting. A connection that fails or falls silent raises OSError."""

from micropython import const

from ...port.sockets import Socket

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .session import Session
    from .task import Steps, Task

_ECONNRESET = const(104)
_ETIMEDOUT = const(110)
_ANSWER_MS = const(10_000)
_PING_MS = const(7000)
# Beyond this, no new reading goes out until the broker has answered a ping. So nothing grows stale in a
# buffer, and a Pico W's stays free: when that is full, a write waits for up to 10 s.
_WINDOW_BYTES = const(400)
_LONGEST_BYTES = const(100)  # of a packet for us; longer ones are skipped

# A packet's first byte has its kind in the upper half, and flags in the lower.
_KIND_MASK = const(0xF0)
_PUBLISH = const(0x30)
_PINGREQ = const(0xC0)
_PINGRESP = const(0xD0)
_RETAIN = const(0x01)
# Its size follows, seven bits to a byte, the lowest first.
_SIZE_MASK = const(0x7F)
_SIZE_GOES_ON = const(0x80)


def field(text: str) -> bytes:
    """Return a text as a packet holds it, after its length."""
    data = text.encode()
    return len(data).to_bytes(2, "big") + data


class Client:
    """Acts on a part's open socket. The session has all that must last, so a new client can take over."""

    def __init__(self, part: "Task", session: "Session") -> None:
        self.uptime = part.uptime
        self.session = session
        self.socket = Socket(part.sockets[0])
        self.answer = b""  # the body of the packet that was awaited

    def send(self, kind: int, body: bytes, limit_ms: int = _ANSWER_MS) -> None:
        """Begin a packet of less than 16 KB, for `flush` to send. The one before must have gone."""
        session = self.session
        size = len(body)
        if size <= _SIZE_MASK:
            session.output = bytes([kind, size]) + body
        else:
            session.output = bytes([kind, (size & _SIZE_MASK) | _SIZE_GOES_ON, size >> 7]) + body
        session.unconfirmed += len(session.output)
        session.until_ms = self.uptime.now_ms + limit_ms

    def ping(self) -> None:
        self.send(_PINGREQ, b"")
        self.session.awaited = _PINGRESP

    def flush(self) -> bool:
        """Send what waits, and then a ping if one is due. Return whether all is sent and answered."""
        session = self.session
        while True:
            if session.output:
                sent = self.socket.send(session.output)
                session.output = session.output[sent:]
                if not session.output:
                    session.until_ms = self.uptime.tick() + _ANSWER_MS
            if session.output or session.awaited:
                return False
            if session.messages:
                topic, payload, retained = session.messages.pop(0)
                kind = _PUBLISH
                if retained:
                    kind |= _RETAIN
                self.send(kind, field(topic) + payload.encode())
            elif session.unconfirmed >= _WINDOW_BYTES or self.uptime.now_ms - session.answered_ms >= _PING_MS:
                self.ping()
            else:
                return True

    def wait_ms(self) -> int:
        """Return when to try again after a `flush` that did not finish."""
        left_ms = self.session.until_ms - self.uptime.now_ms
        if left_ms < 0:
            raise OSError(_ETIMEDOUT)
        if self.session.output:
            return 0
        return (_ANSWER_MS - left_ms) // 8  # the later an answer is, the less often it is worth a look

    def finish(self) -> "Steps":
        """Wait until all is sent and answered."""
        while not self.flush():
            yield self.wait_ms()
            self.receive()

    def receive(self) -> None:
        """Read what has come, and take each whole packet."""
        session = self.session
        if session.output:  # TLS may be in the middle of its handshake, or of a record
            return
        more = self.socket.receive()
        if more == b"":
            raise OSError(_ECONNRESET)
        data = session.input + (more or b"")
        while True:
            skipped = min(session.skip, len(data))
            data = data[skipped:]
            session.skip -= skipped
            start, size = _header(data)
            if not start:
                break
            end = start + size
            if size <= _LONGEST_BYTES:
                if len(data) < end:
                    break
                self._take(data[0] & _KIND_MASK, data[start:end])
            session.skip = end
        session.input = data

    def _take(self, kind: int, body: bytes) -> None:
        session = self.session
        if kind == session.awaited:
            session.awaited = 0
            session.unconfirmed = 0
            session.answered_ms = self.uptime.now_ms
            self.answer = body
        elif kind == _PUBLISH and body.endswith(b"online"):
            session.heard_online = True


def _header(data: bytes) -> "tuple[int, int]":
    """Return where a packet's body starts, or 0 if that has yet to come, and the body's size."""
    size = 0
    for at in range(1, min(len(data), 5)):
        size |= (data[at] & _SIZE_MASK) << (7 * (at - 1))
        if not (data[at] & _SIZE_GOES_ON) or at == 4:
            return at + 1, size
    return 0, 0
