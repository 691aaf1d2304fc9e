"""Reaches the broker and logs in, or says why not."""

from micropython import const

from ...errors import NETWORK, Refusal
from . import secrets
from .mqtt_client import SILENT, Client
from .topics import KEEPALIVE_S

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ...port.interfaces import Radio
    from ...port.sockets import Socket
    from ...storage.drive import Drive
    from ...uptime import Uptime
    from .topics import Topics

_NO_MEMORY = const(12)
_NOT_VERIFIED = const(-0x2700)  # Mbed TLS's number. MicroPython raises ValueError for it


class Connection:
    """Close it, however `open` ends."""

    def __init__(self, radio: "Radio", uptime: "Uptime", host: str, port: int) -> None:
        self.where = f"the broker {host}:{port}"
        self._radio, self._uptime, self._host, self._port = radio, uptime, host, port
        self._sockets = [radio.open()]

    def open(
        self, address: str, tls: bool, topics: "Topics", drive: "Drive"
    ) -> "Generator[int, None, Client]":
        radio, uptime = self._radio, self._uptime
        login = secrets.read(drive, "mqtt_username", "mqtt_password")
        socket: Socket = self._sockets[0]
        try:
            radio.connect(socket, address, self._port)
            until_ms = uptime.now_ms + 10_000
            while radio.is_connecting(socket):
                if uptime.now_ms > until_ms:
                    raise OSError(SILENT)
                yield 50
            if tls:
                seconds = uptime.epoch_ms and (uptime.epoch_ms + uptime.now_ms) // 1000
                wrap = radio.secure(self._host, secrets.authority(drive), seconds)
                socket = wrap(socket)
                self._sockets.insert(0, socket)
            client = Client(socket, uptime)
            code = yield from client.connect(topics.client, KEEPALIVE_S, topics.status, login)
        except (OSError, ValueError) as error:
            raise self._explained(error, tls) from None
        if code in (4, 5):
            raise Refusal(
                NETWORK, f"{self.where} refused the login; run `rtdkit flash --ask-logins`", "", "refused"
            )
        if code:
            raise Refusal(
                NETWORK, f"{self.where} refused to connect, with code {code}; see its log", "", "refused"
            )
        return client

    def _explained(self, error: Exception, tls: bool) -> Refusal:
        number = error.args[0] if error.args else 0
        if number == _NO_MEMORY:
            raise MemoryError
        if tls and (isinstance(error, ValueError) or number == _NOT_VERIFIED):
            text = (
                f"the certificate of {self.where} is not accepted; check the host's name and RTDKIT_MQTT_CA"
            )
            undated = (
                ", and set ntp so that its dates can be checked" if self._uptime.epoch_ms is None else ""
            )
            return Refusal(NETWORK, text + undated, "", "bad-certificate")
        cause = "no answer" if number == SILENT else f"error {number}"
        text = f"cannot reach {self.where} ({cause}); check that it runs, the port, and mqtt:// or mqtts://"
        return Refusal(NETWORK, text, "", "no-broker")

    def close(self) -> None:
        for socket in self._sockets:
            socket.close()
