"""Publishes readings, and keeps the broker's picture of the thermometer true."""

import hashlib
import math
import re
import socket
import ssl
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from rtdkit_app.parts.network.broker import HOME_ASSISTANT_STATUS, KEEPALIVE_S
from rtdkit_app.parts.network.discovery import Device, channel_to_read
from rtdkit_app.parts.network.topics import STAGES, Topics

from ..errors import Failure
from ..outputs import note
from .broker import CA, PASSWORD, USERNAME, Broker
from .rows import Row
from .watch import Board

_FIRST_ANSWER_S = 10


class Publisher:
    """Use `publishing`. All goes at QoS 0, since paho would keep anything else and deliver it stale."""

    def __init__(self, broker: Broker, board: Board) -> None:
        self.reached = False
        self.where = f"the broker {broker.host}:{broker.port}"
        self._board = board
        self._topics = Topics(broker.name or name_of(board))
        self._latest: dict[int, tuple[float, Row]] = {}
        self._lock = threading.Lock()  # paho calls back from its own thread
        self._online = self._stopping = False
        self._answered = threading.Event()
        self._refusal = self._trouble = ""
        self._client = client = Client(CallbackAPIVersion.VERSION2, self._topics.client)
        client.username_pw_set(broker.username, broker.password)
        if broker.tls:
            client.tls_set_context(broker.tls)
        client.will_set(self._topics.status, "offline", retain=True)
        client.reconnect_delay_set(1, 10)
        client.on_connect = self._on_connect
        client.on_connect_fail = self._on_connect_fail
        client.on_disconnect = self._on_disconnect
        client.on_message = self._on_message
        client.connect_async(broker.host, broker.port, KEEPALIVE_S)

    def start(self) -> None:
        """Fail if the broker turns us away at once. Any later trouble is waited out."""
        self._client.loop_start()
        self._answered.wait(_FIRST_ANSWER_S)
        self._answered.set()
        if self._refusal:
            raise Failure(self._refusal)

    def stop(self) -> None:
        with self._lock:
            self._stopping = True
            self._publish(self._topics.farewell())
            self._online = False
        self._client.disconnect()
        self._client.loop_stop()  # returns once all is sent

    def describe(self, board: Board) -> None:
        with self._lock:
            self._board = board
            self._latest = {}
            self._announce()

    def add(self, row: Row) -> None:
        with self._lock:
            for number, name in enumerate(self._board.channels, 1):
                if name == row.channel:
                    self._latest[number] = time.time(), row
                    self._publish(self._topics.reading(number, row._asdict()))

    def _announce(self) -> None:
        board = self._board
        patience_s = math.ceil(board.patience_s)
        device = Device(board.model, board.version, board.channels, patience_s, board.has_alarms)
        for stage in range(STAGES):
            self._publish(device.announcement(stage, self._topics, self._newest(channel_to_read(stage))))

    def _newest(self, number: int) -> dict[str, str] | None:
        arrived, row = self._latest.get(number, (0, None))
        return row._asdict() if row and time.time() - arrived < self._board.patience_s else None

    def _publish(self, messages: Iterable[tuple[str, str, bool]]) -> None:
        for topic, payload, retain in messages if self._online else ():
            self._client.publish(topic, payload, retain=retain)

    def _on_connect(self, client: Client, _data: Any, _flags: Any, reason: ReasonCode, _more: Any) -> None:
        if reason.is_failure:
            lasting = reason != "Server unavailable"
            self._complain(
                f"{self.where} refused the connection ({reason}); check {USERNAME} and {PASSWORD}", lasting
            )
            return
        with self._lock:
            self._online = not self._stopping
            self.reached |= self._online
            self._announce()
        client.subscribe(HOME_ASSISTANT_STATUS)
        if self._trouble:
            note(f"connected to {self.where}")
        self._trouble = ""
        self._answered.set()

    def _on_connect_fail(self, _client: Client, _data: Any) -> None:
        error = sys.exception()  # paho passes no reason, but calls from its handler
        if isinstance(error, ssl.SSLCertVerificationError):
            self._complain(
                f"the certificate of {self.where} is not accepted ({error.verify_message.rstrip('.')}); "
                f"use the host name that it is made out to, and name a private CA in {CA}",
                True,
            )
        else:
            reason = getattr(error, "strerror", None) or error
            self._complain(f"cannot reach {self.where} ({reason}); check that it runs, and the URL")

    def _on_disconnect(self, *_: Any) -> None:
        with self._lock:
            was_online, self._online = self._online, False
        if was_online:
            self._complain(f"lost {self.where}")
        elif not self._trouble:
            self._complain(f"{self.where} hung up; check whether that port is for mqtt:// or mqtts://")

    def _on_message(self, _client: Client, _data: Any, message: MQTTMessage) -> None:
        if message.payload == b"online":  # Home Assistant has started, and knows no state
            with self._lock:
                self._announce()

    def _complain(self, trouble: str, lasting: bool = False) -> None:
        if lasting and not self._answered.is_set():
            self._refusal = trouble
        elif trouble != self._trouble and not self._stopping:
            note(f"{trouble} (trying again)")
        self._trouble = trouble
        self._answered.set()


def name_of(board: Board) -> str:
    """Return the serial number. A board without one is told apart by where it is plugged in."""
    if re.fullmatch("[0-9a-f]+", board.serial) and len(set(board.serial)) > 1:
        return board.serial
    return "port-" + hashlib.sha256(f"{socket.gethostname()} {board.port}".encode()).hexdigest()[:12]


@contextmanager
def publishing(broker: Broker, board: Board) -> Iterator[Publisher]:
    publisher = Publisher(broker, board)
    try:
        publisher.start()
        yield publisher
    finally:
        publisher.stop()
    if not publisher.reached:
        raise Failure(f"nothing was published, since {publisher.where} was never reached; check --mqtt")
