"""Joining, connecting and TLS under CircuitPython. It visits; circuitpython_radio.py is what stays.

The runtime's only way to join is a call that waits.
"""

import microcontroller
from micropython import const

from .sockets import Socket, Sockets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    from .interfaces import Platform
    from .tls_room import Room

# The runtime has no number for these. In another language they count as "failed".
_KEYS = {"Authentication failure": "wrong-password", "No network with that ssid": "no-network"}
_LAST_CHANNEL = const(13)
_BETWEEN_CHANNELS_MS = const(200)
_LOOK_MS = const(500)
_JOIN_MS = const(15_000)

# The two chips number their errors differently.
_TIMED_OUT = const(110)
_ESP32_TIMED_OUT = const(116)
_ALREADY_CONNECTING = (114, 120)
_IS_CONNECTED = (106, 127)


class _Secured(Socket):
    """The handshake's arithmetic can outlast the watchdog, which therefore rests until a byte has gone."""

    def __init__(self, raw: "Any", watchdog: "Any") -> None:
        super().__init__(raw)
        self.watchdog = watchdog

    def send(self, data: bytes) -> int:
        watchdog = self.watchdog
        mode = watchdog and watchdog.mode
        if mode:
            watchdog.mode = None
        try:
            count = super().send(data)
        finally:
            if mode:
                watchdog.mode = mode
        if count:
            self.watchdog = None
        return count


class Connector(Sockets):
    def __init__(self, platform: "Platform", radio: "Any", module: "Any") -> None:
        self._platform = platform
        self._esp32 = platform.chip.startswith("esp32")
        self._radio = radio
        tls_heap = None if self._esp32 else platform.heap
        super().__init__(module, tls_heap)

    def join(self, ssid: str, password: str, hostname: str, patient: bool) -> "Generator[int, None, str]":
        """Join a network. A Pico W goes on joining after the runtime's call has given up.

        An ESP32 always waits for one whole try. So in a hurry it first listens for the network, channel by
        channel, and tries only if it hears it.
        """
        radio = self._radio
        radio.enabled = True
        radio.hostname = hostname
        channel = 0  # any
        if self._esp32 and not patient:
            for channel in range(1, _LAST_CHANNEL + 1):
                yield _BETWEEN_CHANNELS_MS
                if self._hears(ssid, channel):
                    break
            else:
                return "no-network"
        try:
            radio.connect(ssid, password, channel=channel, timeout=3 if patient else 0.001)
        except OSError as error:
            if str(error) in _KEYS:
                return _KEYS[str(error)]
        for _ in range(_JOIN_MS // _LOOK_MS):
            if radio.connected:
                return ""
            yield _LOOK_MS
        return "failed"

    def _hears(self, ssid: str, channel: int) -> bool:
        try:
            heard = self._radio.start_scanning_networks(start_channel=channel, stop_channel=channel)
            return ssid in [network.ssid for network in heard]
        finally:
            self._radio.stop_scanning_networks()

    def name_server(self) -> str:
        return str(self._radio.ipv4_dns)

    def connect(self, socket: Socket, address: str, port: int) -> None:
        """Begin to connect. An ESP32 sends only on a connection made within this call, so it has to wait."""
        self._place = (address, port)
        if not self._esp32:
            super().connect(socket, address, port)
            return
        socket.raw.settimeout(0.7)
        try:
            socket.raw.connect(self._place)
        except OSError as error:
            if error.args[0] == _ESP32_TIMED_OUT:
                raise OSError(_TIMED_OUT) from None
            raise
        socket.raw.setblocking(False)

    def is_connecting(self, socket: Socket) -> bool:
        """Return whether a write would still fail. A Pico W tells only when it is asked to connect again."""
        if self._esp32:
            return False
        try:
            socket.raw.connect(self._place)
        except OSError as error:
            if error.args[0] in _ALREADY_CONNECTING:
                return True
            if error.args[0] not in _IS_CONNECTED:
                raise
        return False

    def secure(
        self, host: str, authority: str, seconds: "int | None", room: "Room | None"
    ) -> "Callable[[Socket], Socket]":
        """Return what wraps a socket. Sending does the handshake step by step, where `connect` would wait."""
        context = self._platform.module("ssl").create_default_context()
        if authority:  # an empty one would turn the check off
            context.load_verify_locations(cadata=authority)
        watchdog = getattr(microcontroller, "watchdog", None)

        def wrap(socket: Socket) -> Socket:
            if room:
                room.give()
            return _Secured(context.wrap_socket(socket.raw, server_hostname=host), watchdog)

        return wrap
