"""Publishes the readings, and keeps the broker's picture of the thermometer true."""

import sys

from micropython import const

from rtdkit import __version__
from rtdkit.text.dates import iso_time

from ...errors import NETWORK, Refusal
from ..formats import row_fields
from .broker import Connection
from .dns import resolve
from .task import Task
from .topics import HOME_ASSISTANT_STATUS, Topics, patience_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...record import Record
    from ...settings.plan import Plan
    from .mqtt_client import Client
    from .task import Steps
    from .topics import Device, Row

_MOST_EVENTS = const(3)  # of one channel


class Mqtt(Task):
    keys = "mqtt"
    longest_wait_ms = 16_000
    _stopping = False
    _news = 0  # a bit for each channel whose newest reading is still to be sent
    _events: "list[tuple[int, Row]] | None" = None  # starts and ends, which no later reading may replace

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        super().adopt(plan, records)
        model = plan.settings.profile.get("chip", "unknown") + "-" + sys.implementation.name
        names = [channel.name for channel in plan.channels]
        alarms = plan.has_alarms or bool(plan.problem)  # the mistake may be in the alarm's own line
        self._device: Device = model, __version__, names, patience_of(plan), alarms

    def take(self, record: "Record") -> None:
        if self._events is None:
            return
        index = record.number - 1
        changed, self._conditions[index] = self._conditions[index] != record.condition(), record.condition()
        if changed or record.slot:
            self._news |= 1 << index
            if changed and len(self._waiting(record.number)) < _MOST_EVENTS:
                self._events.append((record.number, self._row(record)))
                self._news ^= 1 << index
            self.due_ms = 0

    def step(self) -> None:
        super().step()
        if hasattr(self, "radio") and not self._steps:  # only now is nothing left of the connection
            self.radio.expect_tls(self._broker()[0])

    def _broker(self) -> "tuple[bool, str, int, str]":
        from ...settings.addresses import broker

        return broker(self.plan.settings.get("mqtt"))

    def run(self) -> "Steps":
        tls, host, port, name = self._broker()
        self.radio.expect_tls(tls)
        serial = self.serial_number()
        topics = Topics(name or (serial if serial.strip(serial[:1]) else self.hostname()))
        yield from self.online()
        address = yield from resolve(self.radio, self.uptime, host)
        connection = Connection(self.radio, self.uptime, host, port)
        try:
            client = yield from connection.open(address, tls, topics, self.drive)
            yield from client.subscribe(HOME_ASSISTANT_STATUS)
            self.succeed("connected", f"publishing to {connection.where}, under rtdkit/{topics.name}")
            self._conditions: list[int] = [0] * 8  # as the broker has heard of them
            self._events = []
            yield from self._publish(client, topics, self._events)
        except OSError:
            raise Refusal(NETWORK, f"lost {connection.where}; trying again", "", "lost") from None
        finally:
            self._events = None
            connection.close()  # without a goodbye, so that the broker publishes the will

    def _publish(self, client: "Client", topics: Topics, events: "list[tuple[int, Row]]") -> "Steps":
        announced, number = None, 0
        while events or self._news or not (announced and self._stopping):
            if announced != self._device or client.heard_online:  # Home Assistant starts without states
                announced, client.heard_online = self._device, False
                for message in topics.announcement(announced, self._newest):
                    yield from client.publish(*message)
                continue
            if events or self._news:
                number = number % 8 + 1  # in turn, or a restless channel would keep the others waiting
                waiting = self._waiting(number)
                row = (
                    events.pop(waiting[0])[1]
                    if waiting
                    else self._news >> number - 1 & 1 and self._newest(number)
                )
                if not row:
                    continue
                messages = topics.reading(number, row)
            else:
                yield 1000
                messages = []
            for message in messages:
                yield from client.publish(*message)
            yield from client.idle()
            if messages:
                yield 0
        for message in topics.farewell():
            yield from client.publish(*message)
        yield from client.ping()

    def _waiting(self, number: int) -> "list[int]":
        """Return the places of a channel's events."""
        return [at for at, event in enumerate(self._events or ()) if event[0] == number]

    def _newest(self, number: int) -> "Row | None":
        bit = 1 << number - 1
        self._news = self._news | bit if self._waiting(number) else self._news & ~bit  # it must come last
        record = self.records[number - 1] if number <= len(self.records) else None
        self._conditions[number - 1] = record.condition() if record else 0
        return self._row(record) if record and (record.fault or record.microcelsius is not None) else None

    def _row(self, record: "Record") -> "Row":
        row = dict(row_fields(record, "C", record.flags(), ""))
        ms = self.uptime.epoch_ms and self.uptime.epoch_ms + record.taken_ms
        row["time"] = iso_time(ms // 1000, ".%03d" % (ms % 1000)) if ms else ""
        return row

    def close(self) -> None:
        """Send what is left, for half a second at most. Every bias is off."""
        self._stopping = True
        for _ in range(50):
            if self._events is not None or (self._steps and self.status == "starting"):
                self.step()
                self.platform.clock.sleep_ms(10)
        self._stopping = False
        super().close()
