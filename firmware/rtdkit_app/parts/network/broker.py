"""Reaches the broker and logs in, or says why not.

The wait for the broker's answer can be long, so it is left to calls of `await_login`, between which this
code can go.
"""

import struct

from micropython import const

from ...errors import NETWORK, Refusal
from .mqtt_client import Client, field
from .topics import Topics

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ...port.tls_room import Room
    from .session import Session
    from .task import Steps, Task

HOME_ASSISTANT_STATUS = "homeassistant/status"
KEEPALIVE_S = 15

_ENOMEM = const(12)
_ETIMEDOUT = const(110)
_NOT_VERIFIED = const(-0x2700)  # Mbed TLS's number. MicroPython raises ValueError for it
_REACH_MS = const(10_000)
_HANDSHAKE_MS = const(30_000)  # TLS's, which happens while the first packet is sent

# MQTT 3.1.1, 3.1 and 3.2
_VERSION = const(4)
_CONNECT = const(0x10)
_CONNACK = const(0x20)
_SUBSCRIBE = const(0x82)
_CLEAN_SESSION = const(0x02)
_RETAINED_WILL = const(0x24)
_HAS_PASSWORD = const(0x40)
_HAS_USERNAME = const(0x80)
_BAD_PROTOCOL = const(1)
_BAD_LOGIN = const(4)
_NOT_AUTHORIZED = const(5)


def connect(part: "Task", session: "Session", room: "Room | None") -> "Steps":
    """Open a part's socket to the session's address, and ask to be let in."""
    username, password = _login(part)
    yield 0  # the code that read the login can go
    tls, host, port, name = _destination(part)
    session.where = f"the broker {host}:{port}"
    try:
        client = yield from _reach(part, session, port)
        if tls:
            _secure(part, client, host, room)
        _send_login(client, Topics(name), username, password)
        while tls and session.output:  # only this client can do the handshake
            client.flush()
            yield client.wait_ms()
    except (OSError, ValueError) as error:
        raise _explained(part, session.where, error, tls) from None


def await_login(part: "Task", session: "Session") -> int:
    """Look for the broker's answer, and then subscribe to Home Assistant's status. Return the next wait."""
    client = Client(part, session)
    try:
        client.receive()
        if session.awaited:
            client.flush()
            return client.wait_ms()
    except (OSError, ValueError) as error:
        tls, _, _, _ = _destination(part)
        raise _explained(part, session.where, error, tls) from None
    _check_answer(client.answer, session.where)
    packet_id = b"\0\1"
    qos = b"\0"
    client.send(_SUBSCRIBE, packet_id + field(HOME_ASSISTANT_STATUS) + qos)
    _, _, _, session.name = _destination(part)
    part.succeed("connected", f"publishing to {session.where}, under rtdkit/{session.name}")
    return 0


def _destination(part: "Task") -> "tuple[bool, str, int, str]":
    """Return whether to use TLS, the host, the port, and the name to publish under.

    By default that is the serial number, or the host name where the number is one digit over and over.
    """
    from ...settings.addresses import broker
    from .facts import hostname, serial_number

    tls, host, port, name = broker(part.plan.settings.get("mqtt"))
    serial = serial_number(part)
    if not name and serial.strip(serial[:1]):
        name = serial
    return tls, host, port, name or hostname(part)


def _login(part: "Task") -> "list[str]":
    from .secrets import read

    return read(part.drive, "mqtt_username", "mqtt_password")


def _reach(part: "Task", session: "Session", port: int) -> "Generator[int, None, Client]":
    connector = part.radio.connector()
    socket = connector.open()
    part.sockets.append(socket.raw)
    connector.connect(socket, session.address, port)
    until_ms = part.uptime.now_ms + _REACH_MS
    while connector.is_connecting(socket):
        if part.uptime.now_ms > until_ms:
            raise OSError(_ETIMEDOUT)
        yield 50
    return Client(part, session)


def _secure(part: "Task", client: Client, host: str, room: "Room | None") -> None:
    from .secrets import authority

    uptime = part.uptime
    seconds = None
    if uptime.epoch_ms:
        seconds = (uptime.epoch_ms + uptime.now_ms) // 1000
    wrap = part.radio.connector().secure(host, authority(part.drive), seconds, room)
    client.socket = wrap(client.socket)
    part.sockets.insert(0, client.socket.raw)


def _send_login(client: Client, topics: Topics, username: str, password: str) -> None:
    """Ask to log in with a will, which is a retained "offline"."""
    flags = _CLEAN_SESSION | _RETAINED_WILL
    payload = field(topics.client) + field(topics.status) + field("offline")
    if username:
        flags |= _HAS_USERNAME
        payload += field(username)
        if password:
            flags |= _HAS_PASSWORD
            payload += field(password)
    header = field("MQTT") + struct.pack(">BBH", _VERSION, flags, KEEPALIVE_S)
    client.send(_CONNECT, header + payload, _HANDSHAKE_MS)
    client.session.awaited = _CONNACK


def _check_answer(answer: bytes, where: str) -> None:
    """Refuse unless the broker's answer lets us in."""
    code = _BAD_PROTOCOL
    if len(answer) == 2:
        code = answer[1]
    if code in (_BAD_LOGIN, _NOT_AUTHORIZED):
        text = f"{where} refused the login; run `rtdkit flash --ask-logins`"
        raise Refusal(NETWORK, text, "", "refused")
    if code:
        text = f"{where} refused to connect, with code {code}; see its log"
        raise Refusal(NETWORK, text, "", "refused")


def _explained(part: "Task", where: str, error: Exception, tls: bool) -> Exception:
    """Return what to raise for a socket's error."""
    number = error.args[0] if error.args else 0
    if number == _ENOMEM:
        return MemoryError()
    if tls and (isinstance(error, ValueError) or number == _NOT_VERIFIED):
        text = f"the certificate of {where} is not accepted; check the host's name and RTDKIT_MQTT_CA"
        if part.uptime.epoch_ms is None:
            text += ", and set ntp so that its dates can be checked"
        return Refusal(NETWORK, text, "", "bad-certificate")
    cause = "no answer" if number == _ETIMEDOUT else f"error {number}"
    text = f"cannot reach {where} ({cause}); check that it runs, the port, and mqtt:// or mqtts://"
    return Refusal(NETWORK, text, "", "no-broker")
