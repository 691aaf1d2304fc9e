"""Publishes the readings, and keeps the broker's picture of the thermometer true."""

from micropython import const

from rtdkit.text.dates import iso_time

from ...errors import NETWORK, Refusal
from ..formats import row_fields
from .mqtt_client import Client
from .task import Task
from .topics import CHANNELS, Topics

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ...record import Record
    from ...settings.plan import Plan
    from .task import Steps
    from .topics import Row

_MOST_EVENTS = const(3)  # that wait, of one channel
_FAREWELL_STEPS = const(50)
_FAREWELL_STEP_MS = const(10)


class Mqtt(Task):
    """A reading that waits to be sent gives way to a newer one, unless it is an event.

    An event is the start or the end of an alarm or a fault.
    """

    kind = "mqtt"
    keys = ("mqtt",)
    longest_wait_ms = 16_000
    _is_publishing = False
    _is_stopping = False

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        super().adopt(plan, records)
        self._plan_is_new = True

    def take(self, record: "Record") -> None:
        if not self._is_publishing:
            return
        number = record.number
        is_event = record.condition() != self._conditions.get(number, 0)
        if not (is_event or record.slot):
            return
        self._conditions[number] = record.condition()
        self._unsent.add(number)
        self.due_ms = 0
        events = self._events.get(number, [])
        if is_event and len(events) < _MOST_EVENTS:
            self._events[number] = events + [self._row(record)]
            self._unsent.remove(number)

    def step(self) -> None:
        try:
            super().step()
        finally:
            if not self._steps:  # only now is nothing left of the connection
                self._expect_tls()

    def _expect_tls(self) -> None:
        if hasattr(self, "radio"):
            self.radio.expect_tls(self.plan.settings.get("mqtt").lower().startswith("mqtts:"))

    def run(self) -> "Steps":
        self._expect_tls()
        yield from self.online()
        client = Client(self.uptime)
        try:
            topics = yield from self._connect(client)
            try:
                yield from self._publish(client, topics)
            except OSError:
                raise Refusal(NETWORK, f"lost {client.where}; trying again", "", "lost") from None
        finally:
            self._is_publishing = False
            client.close()

    def _connect(self, client: Client) -> "Generator[int, None, Topics]":
        from .broker import connect

        return connect(self, client)

    def _publish(self, client: Client, topics: Topics) -> "Steps":
        """Announce the thermometer, send its readings until it stops, and then say farewell."""
        # These three go by a channel's number.
        self._conditions: dict[int, int] = {}  # as the broker has heard of them, or is about to
        self._events: dict[int, list[Row]] = {}  # that wait, the oldest first; no list is empty
        self._unsent: set[int] = set()  # whose newest reading waits, behind any events
        self._announced: list[object] = []
        self._is_publishing = True
        yield from self._announce(client, topics)
        number = 0
        while self._events or self._unsent or not self._is_stopping:
            if self._plan_is_new or client.heard_online:
                yield from self._announce(client, topics)
            elif self._events or self._unsent:
                number = number % len(CHANNELS) + 1  # in turn, so that a restless channel holds up no other
                yield from self._send_next(client, topics, number)
            else:
                yield 1000
                yield from client.keep_alive()
        yield from client.publish(topics.farewell())
        yield from client.ping()

    def _announce(self, client: Client, topics: Topics) -> "Steps":
        """Describe the thermometer, if it has changed or if Home Assistant has started without states."""
        from .discovery import describe

        self._plan_is_new = False
        device = describe(self)
        if client.heard_online or device.facts() != self._announced:
            client.heard_online = False
            self._announced = device.facts()
            yield from client.publish(device.announcement(topics, self._newest))

    def _send_next(self, client: Client, topics: Topics, number: int) -> "Steps":
        """Send a channel's oldest event, or else its newest reading if that waits."""
        row = None
        if number in self._events:
            row = self._events[number].pop(0)
            if not self._events[number]:
                del self._events[number]
        elif number in self._unsent:
            row = self._newest(number)
        if row:
            yield from client.publish(topics.reading(number, row))
            yield from client.keep_alive()
            yield 0

    def _newest(self, number: int) -> "Row | None":
        """Return a channel's newest reading, if it has one, and count that as sent."""
        if number in self._events:
            self._unsent.add(number)  # once more after them, since the newest must come last
        else:
            self._unsent.discard(number)
        if number > len(self.records):
            self._conditions.pop(number, 0)
            return None
        record = self.records[number - 1]
        self._conditions[number] = record.condition()
        if record.fault or record.microcelsius is not None:
            return self._row(record)
        return None

    def _row(self, record: "Record") -> "Row":
        row = dict(row_fields(record, "C", record.flags(), ""))
        row["time"] = ""
        if self.uptime.epoch_ms:
            unix_ms = self.uptime.epoch_ms + record.taken_ms
            row["time"] = iso_time(unix_ms // 1000, ".%03d" % (unix_ms % 1000))
        return row

    def close(self) -> None:
        """Send what is left, for half a second at most. Every bias is off."""
        self._is_stopping = True
        try:
            for _ in range(_FAREWELL_STEPS):
                is_first_try = self._steps and self.status == "starting"
                if not (self._is_publishing or is_first_try):
                    break
                self.step()
                self.platform.clock.sleep_ms(_FAREWELL_STEP_MS)
        finally:
            self._is_stopping = False
            super().close()

    def retire(self) -> None:
        try:
            self.close()
        finally:
            if hasattr(self, "radio"):
                self.radio.expect_tls(False)
