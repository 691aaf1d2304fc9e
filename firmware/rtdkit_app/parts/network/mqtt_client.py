"""MQTT 3.1.1 at QoS 0, in steps. A connection that fails or falls silent raises OSError."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ...port.sockets import Socket
    from ...uptime import Uptime
    from .task import Steps
    from .topics import Message

_ECONNRESET = const(104)
_ETIMEDOUT = const(110)
_ANSWER_MS = const(10_000)
_PING_MS = const(7000)
# Beyond this, nothing goes out until the broker has answered a ping. So nothing grows stale in a buffer, and
# a Pico W's stays free: when that is full, a write waits for up to 10 s.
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
    """One connection, which broker.py opens. Close it, however that ends."""

    def __init__(self, uptime: "Uptime") -> None:
        self.uptime = uptime
        self.sockets: list[Socket] = []  # the one to talk through, and after it any that TLS has wrapped
        self.where = ""  # the broker, as messages name it
        self.heard_online = False  # under the topic that it has subscribed to
        self.answer = b""  # the body of the packet that was last waited for
        self._awaited = 0  # the kind of that packet, until it has come
        self._input = b""  # the beginning of a packet
        self._skip = 0  # how many of the bytes to come belong to a packet that is done with
        self._unconfirmed = 0  # bytes sent since the broker last answered
        self._answered_ms = 0

    def publish(self, messages: "Iterable[Message]") -> "Steps":
        for topic, payload, retained in messages:
            kind = _PUBLISH
            if retained:
                kind |= _RETAIN
            yield from self.send(kind, field(topic) + payload.encode())
            if self._unconfirmed >= _WINDOW_BYTES:
                yield from self.ping()

    def keep_alive(self) -> "Steps":
        """Take what has come, and ping if the broker has not answered for a while."""
        self._receive()
        if self.uptime.now_ms - self._answered_ms >= _PING_MS:
            yield from self.ping()

    def ping(self) -> "Steps":
        yield from self.send(_PINGREQ, b"")
        yield from self.wait_for(_PINGRESP)

    def send(self, kind: int, body: bytes, limit_ms: int = _ANSWER_MS) -> "Steps":
        """Send a packet of less than 16 KB."""
        size = len(body)
        if size <= _SIZE_MASK:
            data = bytes([kind, size]) + body
        else:
            data = bytes([kind, (size & _SIZE_MASK) | _SIZE_GOES_ON, size >> 7]) + body
        self._unconfirmed += len(data)
        until_ms = self.uptime.now_ms + limit_ms
        while True:
            sent = self.sockets[0].send(data)
            data = data[sent:]
            if not data:
                return
            if self.uptime.now_ms > until_ms:
                raise OSError(_ETIMEDOUT)
            yield 0

    def wait_for(self, kind: int) -> "Steps":
        """Wait for a packet, and leave its body in `answer`."""
        self._awaited = kind
        since_ms = self.uptime.tick()
        while self._awaited:
            waited_ms = self.uptime.now_ms - since_ms
            if waited_ms > _ANSWER_MS:
                raise OSError(_ETIMEDOUT)
            yield waited_ms // 8  # the later it is, the less often it is worth a look
            self._receive()
        self._unconfirmed = 0
        self._answered_ms = self.uptime.now_ms

    def close(self) -> None:
        """Hang up without a goodbye, so that the broker publishes the will."""
        while self.sockets:
            self.sockets.pop(0).close()

    def _receive(self) -> None:
        """Read what has come, and take each whole packet."""
        more = self.sockets[0].receive()
        if more == b"":
            raise OSError(_ECONNRESET)
        data = self._input + (more or b"")
        while True:
            skipped = min(self._skip, len(data))
            data = data[skipped:]
            self._skip -= skipped
            start, size = _header(data)
            if not start:
                break
            end = start + size
            if size <= _LONGEST_BYTES:
                if len(data) < end:
                    break
                self._take(data[0] & _KIND_MASK, data[start:end])
            self._skip = end
        self._input = data

    def _take(self, kind: int, body: bytes) -> None:
        if kind == self._awaited:
            self._awaited = 0
            self.answer = body
        elif kind == _PUBLISH and body.endswith(b"online"):
            self.heard_online = True


def _header(data: bytes) -> "tuple[int, int]":
    """Return where a packet's body starts, or 0 if that has yet to come, and the body's size."""
    size = 0
    for at in range(1, min(len(data), 5)):
        size |= (data[at] & _SIZE_MASK) << (7 * (at - 1))
        if not (data[at] & _SIZE_GOES_ON) or at == 4:
            return at + 1, size
    return 0, 0
