"""The radio under CircuitPython: the little that is asked of it all day. The rest is its connector's."""

from ..errors import NETWORK, Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .interfaces import Connector, Platform


class Radio:
    def __init__(self, platform: "Platform") -> None:
        self._platform = platform
        self._esp32 = platform.chip.startswith("esp32")
        self._radio = platform.module("wifi").radio
        if self._esp32 and platform.module("sys").implementation.version[:2] < (9, 1):
            raise Refusal(NETWORK, "the network would delay the readings; install CircuitPython 9.1 or later")
        self._module = platform.module("socketpool").SocketPool(self._radio)

    def connector(self) -> "Connector":
        from .circuitpython_connector import Connector

        return Connector(self._platform, self._radio, self._module)

    def leave(self) -> None:
        self._radio.stop_station()

    def address(self) -> str:
        if not self._radio.connected:
            return ""
        return str(self._radio.ipv4_address or "")

    def signal(self) -> "int | None":
        if not self._esp32:
            return None  # a Pico W does not tell
        network = self._radio.ap_info
        return network and network.rssi  # type: ignore[no-any-return]
