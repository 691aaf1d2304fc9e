"""Wi-Fi and TLS under CircuitPython, whose only way to join is a call that waits."""

import microcontroller

from ..errors import NETWORK, Refusal
from .sockets import Socket, Sockets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    from .interfaces import Platform

# The runtime has no number for these. In another language they count as "failed".
_KEYS = {"Authentication failure": "wrong-password", "No network with that ssid": "no-network"}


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


class Radio(Sockets):
    def __init__(self, platform: "Platform") -> None:
        self._module_of = platform.module
        self._esp32 = platform.chip.startswith("esp32")
        self._radio = platform.module("wifi").radio
        if self._esp32 and platform.module("sys").implementation.version[:2] < (9, 1):
            raise Refusal(NETWORK, "the network would delay the readings; install CircuitPython 9.1 or later")
        heap = None if self._esp32 else platform.heap
        super().__init__(platform.module("socketpool").SocketPool(self._radio), heap)

    def join(self, ssid: str, password: str, hostname: str, patient: bool) -> "Generator[int, None, str]":
        """A Pico W goes on joining after the call has given up. An ESP32 always waits for one whole try."""
        radio, channel, key = self._radio, 0, "failed"
        radio.enabled = True
        radio.hostname = hostname
        while self._esp32 and not patient and not (channel and self._hears(ssid, channel)):
            if channel == 13:
                return "no-network"
            channel += 1
            yield 200
        try:
            radio.connect(ssid, password, channel=channel, timeout=3 if patient else 0.001)
        except OSError as error:
            key = _KEYS.get(str(error), key)
        for _ in range(30 if key == "failed" else 0):
            if radio.connected:
                return ""
            yield 500
        return key

    def _hears(self, ssid: str, channel: int) -> bool:
        try:
            heard = self._radio.start_scanning_networks(start_channel=channel, stop_channel=channel)
            return ssid in [network.ssid for network in heard]
        finally:
            self._radio.stop_scanning_networks()

    def leave(self) -> None:
        self._radio.stop_station()

    def address(self) -> str:
        return str(self._radio.ipv4_address or "") if self._radio.connected else ""

    def name_server(self) -> str:
        return str(self._radio.ipv4_dns)

    def signal(self) -> "int | None":
        network = self._radio.ap_info if self._esp32 else None  # a Pico W does not tell
        return network and network.rssi

    def connect(self, socket: Socket, address: str, port: int) -> None:
        """An ESP32 sends only on a connection that was made within this call, so it has to wait."""
        self._place = address, port
        if not self._esp32:
            return super().connect(socket, address, port)
        socket.raw.settimeout(0.7)
        try:
            socket.raw.connect(self._place)
        except OSError as error:
            raise OSError(110 if error.args[0] == 116 else error.args[0]) from None  # "timed out"
        socket.raw.setblocking(False)

    def is_connecting(self, socket: Socket) -> bool:
        """A Pico W tells only when it is asked to connect again."""
        try:
            if not self._esp32:
                socket.raw.connect(self._place)
        except OSError as error:
            if error.args[0] in (114, 120):  # "already in progress", by two numberings
                return True
            if error.args[0] not in (106, 127):  # "is connected"
                raise
        return False

    def secure(self, host: str, authority: str, seconds: "int | None") -> "Callable[[Socket], Socket]":
        """The wrapper's `connect` would wait for the whole handshake. Sending does it step by step."""
        context = self._module_of("ssl").create_default_context()
        if authority:  # an empty one would turn the check off
            context.load_verify_locations(cadata=authority)
        watchdog = getattr(microcontroller, "watchdog", None)

        def wrap(socket: Socket) -> Socket:
            if self._room:
                self._room.give()
            return _Secured(context.wrap_socket(socket.raw, server_hostname=host), watchdog)

        return wrap
