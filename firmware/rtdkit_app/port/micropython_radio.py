"""The radio under MicroPython: the little that is asked of it all day. The rest is its connector's."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .interfaces import Connector, Platform


class Radio:
    def __init__(self, platform: "Platform") -> None:
        network = platform.module("network")
        self._platform = platform
        self._station = network.WLAN(network.STA_IF)

    def connector(self) -> "Connector":
        from .micropython_connector import Connector

        return Connector(self._platform, self._station)

    def leave(self) -> None:
        self._station.active(False)

    def address(self) -> str:
        if not self._station.isconnected():
            return ""
        address, _, _, _ = self._station.ifconfig()
        return address  # type: ignore[no-any-return]

    def signal(self) -> "int | None":
        return self._station.status("rssi")  # type: ignore[no-any-return]
