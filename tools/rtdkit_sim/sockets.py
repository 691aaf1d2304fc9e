"""A board's sockets, on this computer's real ones. They have the methods and errors of their runtime.

The sources: MicroPython's extmod/modlwip.c and ports/esp32/modsocket.c, and CircuitPython's
shared-bindings/socketpool/Socket.c and ports/*/common-hal/socketpool/Socket.c.
"""

import errno
import socket
import sys

from .esp_idf import SOCKET_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .network import Network
    from .traits import Traits

_UNIX_PORT = sys.implementation.name == "micropython"
_BAD_FILE, _AGAIN, _BROKEN_PIPE, _RESET = 9, 11, 32, 104
_TIMED_OUT, _IN_PROGRESS, _ALREADY, _IS_CONNECTED, _NOT_CONNECTED = 116, 119, 120, 127, 128  # newlib's
_NUMBERS = {"EAGAIN": 11, "EWOULDBLOCK": 11, "EACCES": 13, "EADDRINUSE": 98, "ECONNREFUSED": 111}
_NO_BUFFER = 105
_MOST_SOCKETS = 8
_SEND_BYTES = 6400  # lwIP's buffer
_CONNECT_MS = 40  # on this computer it takes no time, which would hide a write that comes too soon


def _native(place: "tuple[str, int]") -> "Any":
    return socket.getaddrinfo(*place)[0][-1] if _UNIX_PORT else place


class Wire:
    """What both runtimes' sockets have. Once the network is lost, it is silent for good."""

    def __init__(self, network: "Network", traits: "Traits", kind: int, real: "Any" = None) -> None:
        if network.open_sockets >= _MOST_SOCKETS:
            raise OSError(12) if traits.runtime == "micropython" else RuntimeError("Out of sockets")
        self.blocks = network.ram.take(SOCKET_BYTES) if network.ram else []  # of ESP-IDF's heap
        if self.blocks is None:
            if real:
                real.close()
            raise OSError(_NO_BUFFER)
        self.real = real or socket.socket(
            socket.AF_INET, socket.SOCK_STREAM if kind == 1 else socket.SOCK_DGRAM
        )
        self.real.setblocking(False)
        if kind != 1:
            self.real.bind(_native(("127.0.0.1", 0)))
        elif not _UNIX_PORT:
            self.real.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BYTES)
            self.real.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        network.open_sockets += 1
        self.network, self.traits, self.type = network, traits, kind
        self.closed = self._bound = False
        self._blocking = True
        self._answered_ms: float = 0  # when the other end answers `connect`
        self._session = network.session

    def call(self, action: "Callable[..., Any]", *arguments: "Any") -> "Any":
        """Use the real socket, and give its errors a board's numbers."""
        assert not self._blocking, "a board would wait here"
        if self.closed:
            raise OSError(_BAD_FILE)
        if self._session != self.network.session or self.connecting or self.network.starved:
            raise OSError(_AGAIN)
        try:
            return action(*arguments)
        except OSError as error:
            names = [name for name in _NUMBERS if getattr(errno, name, None) == error.args[0]]
            raise OSError(_NUMBERS[names[0]] if names else _RESET) from None

    @property
    def connecting(self) -> bool:
        return self.network.now_ms() < self._answered_ms

    def setblocking(self, blocking: bool) -> None:
        self._blocking = blocking

    def setsockopt(self, level: int, option: int, value: int) -> None:
        assert (level, option) == (Module.SOL_SOCKET, Module.SO_REUSEADDR)
        if sys.platform != "win32":  # where it means that two may share a port
            self.real.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, value)

    def bind(self, place: "tuple[str, int]") -> None:
        self.call(self.real.bind, _native(self.network.reach(place)))
        self._bound = True

    def listen(self, backlog: int) -> None:
        assert self._bound, "this computer would listen on all its addresses"
        self.call(self.real.listen, backlog)

    def accept(self) -> "tuple[Wire, None]":
        return type(self)(self.network, self.traits, 1, self.call(self.real.accept)[0]), None

    def begin(self, place: "tuple[str, int]") -> None:
        """Begin to connect. A refusal shows later."""
        place = self.network.reach(place)
        self._answered_ms = self.network.now_ms() + _CONNECT_MS if place[1] else float("inf")
        try:
            if not _UNIX_PORT:
                self.real.settimeout(0.2)  # a virtual clock would not wait for this computer
            if place[1]:
                self.real.connect(_native(place))
        except OSError:
            pass
        self.real.setblocking(False)

    def sendto(self, data: bytes, place: "tuple[str, int]") -> int:
        native = _native(self.network.reach(place))
        return int(self.call(self.real.sendto, data, native))

    def put(self, data: bytes) -> int:
        return int(self.call(self.real.send, data[:_SEND_BYTES]))

    def get(self, into: bytearray) -> int:
        data = self.call(self.real.recv, len(into))
        into[: len(data)] = data
        return len(data)

    def close(self) -> None:
        self.network.open_sockets -= not self.closed
        self.closed = True
        if self.network.ram and self.blocks:
            self.network.ram.give(self.blocks)
        self.real.close()


def unless_waiting(action: "Callable[[Any], int]", data: "Any") -> "int | None":
    try:
        return action(data)
    except OSError as error:
        if error.args[0] == _AGAIN:
            return None
        raise


class MicroPythonSocket(Wire):
    def connect(self, place: "tuple[str, int]") -> None:
        assert not self._blocking, "a board would wait here"
        self.begin(place)
        raise OSError(_IN_PROGRESS if self.traits.esp32 else 115)

    def write(self, data: bytes) -> "int | None":
        return unless_waiting(self.put, data)

    def readinto(self, into: bytearray) -> "int | None":
        return unless_waiting(self.get, into)


class CircuitPythonSocket(Wire):
    """It sends only once it knows that it is connected. An ESP32 learns that only within `connect`."""

    _known = True
    _timeout_ms = 0

    def settimeout(self, seconds: float) -> None:
        self._blocking, self._timeout_ms = seconds > 0, int(1000 * seconds)

    def setblocking(self, blocking: bool) -> None:
        self._blocking, self._timeout_ms = blocking, 0

    def connect(self, place: "tuple[str, int]") -> None:
        assert self._timeout_ms or not self._blocking, "a board would wait here"
        if self._answered_ms:
            raise OSError(_ALREADY if self.connecting else _IS_CONNECTED if self._has_peer() else _BAD_FILE)
        self.begin(place)
        self._known = not self.traits.esp32
        if self._timeout_ms:
            self.network.clock.sleep_ms(int(min(self._timeout_ms, self._answered_ms - self.network.now_ms())))
        if self.connecting:
            raise OSError(_TIMED_OUT if self.traits.esp32 else _IN_PROGRESS)
        if not self._has_peer():
            raise OSError(_RESET)
        self._known = True

    def _has_peer(self) -> bool:
        try:
            return bool(self.real.getpeername())
        except OSError:
            return False

    def put(self, data: bytes) -> int:
        if self.connecting or not self._known:
            raise OSError(_BROKEN_PIPE)
        return super().put(data)

    def get(self, into: bytearray) -> int:
        if not self.traits.esp32:
            return super().get(into)
        try:
            count = super().get(into)
        except OSError as error:  # it takes a reset for silence; the next call finds the end
            raise OSError(_AGAIN if error.args[0] == _RESET else error.args[0]) from None
        if not count:
            self._known = False
            raise OSError(_NOT_CONNECTED)
        return count

    send, recv_into = put, get


class Module:
    """MicroPython's `socket`, or CircuitPython's pool."""

    AF_INET, SOCK_STREAM, SOCK_DGRAM, SOL_SOCKET, SO_REUSEADDR = 2, 1, 2, 0xFFF, 4

    def __init__(self, network: "Network", traits: "Traits") -> None:
        self._network, self._traits = network, traits

    def socket(self, family: int, kind: int) -> Wire:
        made = MicroPythonSocket if self._traits.runtime == "micropython" else CircuitPythonSocket
        return made(self._network, self._traits, kind)
