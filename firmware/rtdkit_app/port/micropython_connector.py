"""Joining, connecting and TLS under MicroPython. It visits; micropython_radio.py is what stays."""

from binascii import a2b_base64

from micropython import const

from ..errors import NETWORK, Refusal
from .sockets import Socket, Sockets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    from .interfaces import Platform
    from .tls_room import Room

# An ESP32 passes its own reasons on: a handshake that timed out, or another kind of security.
_REFUSED = (15, 204, 210, 211)
_NO_ADDRESS_YET = const(2)  # a status of a Pico W
_LEAVE_MS = const(200)
_LOOK_MS = const(500)
_STALE_STATUS_MS = const(10_000)  # for this long an ESP32 may still give the status of the last try
_JOIN_MS = const(30_000)


class Connector(Sockets):
    def __init__(self, platform: "Platform", station: "Any") -> None:
        self._platform = platform
        self._station = station
        tls_heap = None if platform.chip.startswith("esp32") else platform.heap
        super().__init__(platform.module("socket"), tls_heap)

    def join(self, ssid: str, password: str, hostname: str, patient: bool) -> "Generator[int, None, str]":
        network = self._platform.module("network")
        station = self._station
        try:
            network.hostname(hostname)
        except ValueError:  # 1.20 takes 15 characters
            text = "hostname is too long for this MicroPython; shorten it, or install 1.22 or later"
            raise Refusal(NETWORK, text) from None
        station.active(True)  # a Pico W loads its radio's code, which takes about a second the first time
        if self._platform.chip.startswith("esp32"):
            station.config(reconnects=0)  # or it would go on trying, and never say why it fails
        station.disconnect()
        yield _LEAVE_MS
        station.connect(ssid, password or None)
        for waited_ms in range(0, _JOIN_MS, _LOOK_MS):
            yield _LOOK_MS
            if station.isconnected():
                return ""
            status = station.status()
            if waited_ms >= _STALE_STATUS_MS and status not in (network.STAT_CONNECTING, _NO_ADDRESS_YET):
                break
        station.disconnect()
        if status == network.STAT_WRONG_PASSWORD or status in _REFUSED:
            return "wrong-password"
        if status == network.STAT_NO_AP_FOUND:
            return "no-network"
        return "failed"

    def name_server(self) -> str:
        _, _, _, name_server = self._station.ifconfig()
        return name_server  # type: ignore[no-any-return]

    def is_connecting(self, socket: Socket) -> bool:
        return False  # a write says so itself

    def secure(
        self, host: str, authority: str, seconds: "int | None", room: "Room | None"
    ) -> "Callable[[Socket], Socket]":
        try:
            ssl: Any = self._platform.module("ssl")
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
            trust = context.load_verify_locations
        except (ImportError, AttributeError):
            text = "this MicroPython cannot verify a certificate; install 1.22 or later"
            raise Refusal(NETWORK, text) from None
        if not authority:
            text = "MicroPython needs the broker's CA certificate; flash with RTDKIT_MQTT_CA set"
            raise Refusal(NETWORK, text)
        for certificate in authority.split("-----BEGIN CERTIFICATE-----")[1:]:
            trust(cadata=a2b_base64(certificate.partition("-")[0]))  # most builds read only DER
        context.verify_mode = ssl.CERT_REQUIRED
        if seconds:  # the certificate's dates are checked against this clock
            from rtdkit.text.dates import civil

            year, month, day, hour, minute, second = civil(seconds)
            self._platform.module("machine").RTC().datetime((year, month, day, 0, hour, minute, second, 0))

        def wrap(socket: Socket) -> Socket:
            if room:
                room.give()
            raw = context.wrap_socket(socket.raw, do_handshake_on_connect=False, server_hostname=host)
            return Socket(raw)

        return wrap
