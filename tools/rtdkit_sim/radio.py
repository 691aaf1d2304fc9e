"""MicroPython's `network` and CircuitPython's `wifi`, as far as rtdkit uses them. Calls wait as on a board.

The sources: MicroPython's extmod/network_cyw43.c and ports/esp32/network_wlan.c, and CircuitPython's
shared-bindings/wifi/Radio.c and ports/*/common-hal/wifi/Radio.c. The times are typical, not measured.
"""

from .esp_idf import JOIN_BYTES, RADIO_BYTES, START_BYTES
from .network import ADDRESS, CHANNEL, JOIN_MS, NAME_SERVER

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .network import Network
    from .traits import Traits

_SCAN_MS = 120  # of one channel


class MicroPythonNetwork:
    """The module, and its one WLAN object."""

    STA_IF = 0

    def __init__(self, network: "Network", traits: "Traits") -> None:
        self._network, self._esp32 = network, traits.esp32
        codes = (1000, 1001, 1010, 201, 202) if traits.esp32 else (0, 1, 3, -2, -3)
        self.STAT_IDLE, self.STAT_CONNECTING, self.STAT_GOT_IP, self.STAT_NO_AP_FOUND = codes[:4]
        self.STAT_WRONG_PASSWORD = codes[4]
        self._active = self._gives_up = False
        self._outcome, self._known_ms = "", 0
        self._longest_name = 32
        if traits.version < (1, 21):
            self._longest_name = 15
        self._paid: list[int] = []

    def _pay_once(self, size: int) -> bool:
        """Take memory that the radio keeps. Return whether there was enough."""
        ram = self._network.ram
        if ram and size not in self._paid:
            if ram.take_in_packets(size) is None:
                ram.complain("wifi:malloc buffer fail")
                return False
            self._paid.append(size)
        return True

    def hostname(self, name: str) -> None:
        if len(name) > self._longest_name:
            raise ValueError
        self._network.hostname = name

    def WLAN(self, interface: int) -> "MicroPythonNetwork":
        ram = self._network.ram
        if ram and not self._pay_once(RADIO_BYTES):
            while ram.take(200):  # the runtime does not undo a start that has failed
                pass
            raise OSError("WiFi Out of Memory")
        if self._network.joined:  # boot.py has done that
            self._pay_once(START_BYTES)
            self._pay_once(JOIN_BYTES)
        return self

    def active(self, on: bool) -> None:
        if on and not self._pay_once(START_BYTES):
            raise OSError("WiFi Out of Memory")
        if on and not self._active:
            self._network.clock.sleep_ms(100 if self._esp32 else 1000)
        if not on:
            self._network.leave()
        self._active = on

    def config(self, *, reconnects: int) -> None:
        if not self._esp32:
            raise ValueError("unknown config param")
        self._gives_up = reconnects >= 0

    def connect(self, ssid: str, key: "str | None" = None) -> None:
        if not self._active or (self._esp32 and self._network.joined):
            raise OSError("Wifi Internal Error")
        self._known_ms = self._network.now_ms() + 2 * JOIN_MS
        self._outcome = "missing"
        if self._pay_once(JOIN_BYTES):
            self._outcome = self._network.join(ssid, key or "")

    def disconnect(self) -> None:
        self._network.leave()

    def isconnected(self) -> bool:
        return self._network.joined

    def status(self, what: str = "") -> int:
        if what:
            return {"rssi": self._network.signal}[what]
        if self._network.joined:
            return self.STAT_GOT_IP
        if self._network.now_ms() < self._known_ms:
            return self.STAT_CONNECTING
        if self._outcome == "refused" and self._esp32:  # it sees only a handshake that does not finish
            return 15 if self._gives_up else self.STAT_CONNECTING
        return {"missing": self.STAT_NO_AP_FOUND, "refused": self.STAT_WRONG_PASSWORD, "": self.STAT_IDLE}[
            self._outcome
        ]

    def ifconfig(self) -> "tuple[str, str, str, str]":
        return ADDRESS if self._network.joined else "0.0.0.0", "255.0.0.0", ADDRESS, NAME_SERVER


class _Heard:
    def __init__(self, ssid: str, rssi: int) -> None:
        self.ssid, self.rssi = ssid, rssi


class CircuitPythonRadio:
    ipv4_dns = NAME_SERVER

    def __init__(self, network: "Network", traits: "Traits") -> None:
        self._network, self._esp32 = network, traits.esp32
        self.enabled = True
        self.hostname = ""
        self._scanning = False

    @property
    def connected(self) -> bool:
        return self._network.joined

    @property
    def ipv4_address(self) -> "str | None":
        return ADDRESS if self._network.joined else None

    @property
    def ap_info(self) -> "_Heard | None":
        if not self._esp32:
            raise NotImplementedError
        return _Heard("", self._network.signal) if self._network.joined else None

    def connect(self, ssid: str, password: str = "", *, channel: int = 0, timeout: float = 0) -> None:
        network = self._network
        if not 0 < len(ssid.encode()) <= 32 or (password and not 8 <= len(password.encode()) <= 64):
            raise ValueError("password length must be 8-64")
        network.hostname = self.hostname
        outcome = network.join(ssid, password)
        if not self._esp32 and 0 < 1000 * timeout < JOIN_MS:
            network.clock.sleep_ms(int(1000 * timeout))
            raise OSError("Unknown failure 1")
        network.clock.sleep_ms(JOIN_MS)
        if outcome:
            raise OSError("Authentication failure" if outcome == "refused" else "No network with that ssid")

    def start_scanning_networks(self, *, start_channel: int = 1, stop_channel: int = 11) -> "Any":
        if self._scanning:
            raise RuntimeError("Already scanning for wifi networks")
        self._scanning = True
        channels = range(start_channel, stop_channel + 1) if self._esp32 else range(1, 14)
        self._network.clock.sleep_ms(_SCAN_MS * len(channels))
        return iter(
            [_Heard(ssid, self._network.signal) for ssid in self._network.heard() if CHANNEL in channels]
        )

    def stop_scanning_networks(self) -> None:
        self._scanning = False

    def stop_station(self) -> None:
        self._network.leave()
