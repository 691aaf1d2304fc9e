"""Sockets that never wait, which are much the same in both runtimes. They take IPv4 addresses, not names.

All of this visits. Who keeps a connection keeps the runtime's own socket, and wraps it for each use.
"""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .heap import Heap
    from .tls_room import Room

_AGAIN = const(11)
_CONNECTING = (115, 119)  # "in progress", by two numberings
_BACKLOG = const(4)
_buffer = bytearray(512)  # all sockets read into it


class Socket:
    """`raw` is the runtime's socket. MicroPython's has the methods of a file, CircuitPython's has not."""

    def __init__(self, raw: "Any") -> None:
        self.raw = raw
        self._write = getattr(raw, "write", None) or raw.send
        self._read = getattr(raw, "readinto", None) or raw.recv_into

    def send(self, data: bytes) -> int:
        """Return how many bytes were taken. The next call must begin with the others."""
        try:
            return self._write(data) or 0
        except OSError as error:
            if error.args[0] == _AGAIN:
                return 0
            raise

    def receive(self) -> "bytes | None":
        """Return up to 512 bytes: None if none have come, and no bytes if the other end has closed."""
        try:
            count = self._read(_buffer)
        except OSError as error:
            if error.args[0] == _AGAIN:
                return None
            raise
        if count is None:
            return None
        return bytes(memoryview(_buffer)[:count])

    def close(self) -> None:
        try:
            self.raw.close()
        except OSError:
            pass  # it has failed already


class Sockets:
    """`module` is MicroPython's socket module, or CircuitPython's pool.

    `heap` is where TLS keeps its buffers, or None if the runtime has other memory for them.
    """

    def __init__(self, module: "Any", heap: "Heap | None") -> None:
        self._module = module
        self._heap = heap

    def expect_tls(self) -> "Room | None":
        if not self._heap:
            return None
        from .tls_room import Room

        self._heap.uses_tls = True
        return Room(self._heap)

    def open(self, datagrams: bool = False) -> Socket:
        module = self._module
        kind = module.SOCK_STREAM
        if datagrams:
            kind = module.SOCK_DGRAM
        raw = module.socket(module.AF_INET, kind)
        raw.setblocking(False)
        return Socket(raw)

    def connect(self, socket: Socket, address: str, port: int) -> None:
        """Begin to connect."""
        try:
            socket.raw.connect((address, port))
        except OSError as error:
            if error.args[0] not in _CONNECTING:
                raise

    def listen(self, socket: Socket, address: str, port: int) -> None:
        socket.raw.setsockopt(self._module.SOL_SOCKET, self._module.SO_REUSEADDR, 1)
        socket.raw.bind((address, port))
        socket.raw.listen(_BACKLOG)
