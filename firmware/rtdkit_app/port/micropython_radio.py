"""Wi-Fi and TLS under MicroPython."""

from binascii import a2b_base64

from rtdkit.text.dates import civil

from ..errors import NETWORK, Refusal
from .sockets import Socket, Sockets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    from .interfaces import Platform

# An ESP32 passes its own reasons on: a handshake that timed out, or another kind of security.
_REFUSED = (15, 204, 210, 211)
_NO_ADDRESS_YET = 2  # of a Pico W


class Radio(Sockets):
    def __init__(self, platform: "Platform") -> None:
        self._platform = platform
        self._network = platform.module("network")
        self._station = self._network.WLAN(self._network.STA_IF)
        heap = None if platform.chip.startswith("esp32") else platform.heap
        super().__init__(platform.module("socket"), heap)

    def join(self, ssid: str, password: str, hostname: str, patient: bool) -> "Generator[int, None, str]":
        network, station = self._network, self._station
        network.hostname(hostname)
        station.active(True)  # a Pico W loads its radio's code, which takes about a second the first time
        if self._platform.chip.startswith("esp32"):
            station.config(reconnects=0)  # or it would go on trying, and never say why it fails
        station.disconnect()
        yield 200
        station.connect(ssid, password or None)
        for turn in range(60):
            yield 500
            if station.isconnected():
                return ""
            status = station.status()  # at first an ESP32 still gives that of the last try
            if turn >= 20 and status not in (network.STAT_CONNECTING, _NO_ADDRESS_YET):
                break
        station.disconnect()
        if status == network.STAT_WRONG_PASSWORD or status in _REFUSED:
            return "wrong-password"
        return "no-network" if status == network.STAT_NO_AP_FOUND else "failed"

    def leave(self) -> None:
        self._station.active(False)

    def address(self) -> str:
        return self._station.ifconfig()[0] if self._station.isconnected() else ""

    def name_server(self) -> str:
        return self._station.ifconfig()[3]  # type: ignore[no-any-return]

    def signal(self) -> "int | None":
        return self._station.status("rssi")  # type: ignore[no-any-return]

    def is_connecting(self, socket: Socket) -> bool:
        return False  # a write says so itself

    def secure(self, host: str, authority: str, seconds: "int | None") -> "Callable[[Socket], Socket]":
        try:
            ssl: Any = self._platform.module("ssl")
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
            load = context.load_verify_locations
        except (ImportError, AttributeError):
            raise Refusal(
                NETWORK, "this MicroPython cannot verify a certificate; install 1.22 or later"
            ) from None
        if not authority:
            raise Refusal(
                NETWORK, "MicroPython needs the broker's CA certificate; flash with RTDKIT_MQTT_CA set"
            )
        for part in authority.split("-----BEGIN CERTIFICATE-----")[1:]:  # most builds read only DER
            load(cadata=a2b_base64(part.partition("-")[0]))
        context.verify_mode = ssl.CERT_REQUIRED
        if seconds:  # the certificate's dates are checked against this clock
            date = civil(seconds)
            self._platform.module("machine").RTC().datetime(date[:3] + (0,) + date[3:] + (0,))

        def wrap(socket: Socket) -> Socket:
            if self._room:
                self._room.give()
            raw = context.wrap_socket(socket.raw, do_handshake_on_connect=False, server_hostname=host)
            return Socket(raw)

        return wrap
