"""What the web gets. Only these paths exist, and none of them changes anything.

An answer is yielded in short texts: a board has no long piece of RAM, and CircuitPython 9 little stack.
"""

import os

from micropython import const

from rtdkit.text.numbers import decimal
from rtdkit.text.quoting import printable

from ...record import ALARMS, alarm_names
from ...text import json_string
from ..formats import csv_cell, json_row, row_fields
from .facts import hostname, longest_patience_s
from .http import Answer, Server, refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator, Sequence

    from ...record import Record
    from .task import Task

    Trend = Iterable[tuple[int, int | None]]  # seconds, and micro-degrees or None for a fault

_PIECE_LETTERS = const(150)  # a text that has grown beyond this is yielded
_LOG = b"/log.csv"
_GAUGES = (  # Prometheus's names, each with that of a row's field
    ("temperature_celsius", "celsius"),
    ("resistance_ohms", "ohms"),
    ("uncertainty_kelvin", "uncertainty"),
)


class Site(Server):
    def __init__(self, part: "Task", trends: "Sequence[Trend]", flush: "Callable[[bool], None]") -> None:
        super().__init__(part.uptime)
        self.part = part
        self._trends = trends
        self._flush = flush
        self._page: list[bytes] = []  # once it is loaded, so that all clients are sent the one copy

    def answer(self, path: bytes) -> Answer:
        if path == b"/":
            if not self._page:
                from .page import PIECES

                self._page = PIECES
            return Answer("text/html", self._page)
        if path == _LOG:
            if _LOG in [client.path for client in self.clients]:
                return refusal("503 Another Download Is Under Way")
            return Answer("text/csv", self._log())
        kind = "application/json"
        if path == b"/readings.json":
            texts = _readings(self.part)
        elif path == b"/status.json":
            texts = _status(self.part)
        elif path == b"/trend.json":
            texts = trends_json(self._trends)
        elif path == b"/metrics":
            texts = _metrics(self.part)
            kind = "text/plain; version=0.0.4"
        else:
            return refusal("404 Not Found")
        return Answer(kind, list(map(str.encode, texts)))

    def _log(self) -> "Iterator[bytes]":
        """Yield the log as `rtdkit log` writes it, with times in UTC. An empty piece lets the loop go on."""
        self._flush(False)
        yield b""
        from rtdkit.text.dates import iso_time

        from ..log.files import LogFiles
        from ..log.rows import log_rows

        drive = self.part.drive
        uptime = self.uptime

        def read(number: int, offset: int, length: int) -> bytes:
            files = LogFiles(drive)
            data: bytes = files.read(number, offset, length)
            if not data:
                os.stat(files.path(number))  # if it has been erased meanwhile, the download must fail
            return data

        current = None  # this run as the log numbers it, and when it began
        if uptime.run and uptime.epoch_ms:
            current = (uptime.run & 0xFFFF, uptime.epoch_ms)
        text = "time,channel,celsius,ohms,code,fault,flags,run,seconds\n"
        for row in log_rows(LogFiles(drive).numbers(), read, current):
            if row:
                if row.unix_s is not None:
                    text += iso_time(row.unix_s)
                text += f",{csv_cell(row.channel)},{row.celsius},,,"  # the log has no ohms and no code
                text += f"{row.fault},{row.flags},{row.run},{row.seconds}\n"
            if not row or len(text) > _PIECE_LETTERS:
                yield text.encode()
                text = ""
        yield text.encode()


def _readings(part: "Task") -> "Iterator[str]":
    yield "["
    separator = ""
    for record in part.records:
        fields = row_fields(record, part.plan.unit, record.flags(), _message(part, record))
        yield separator + json_row(fields)
        separator = ","
    yield "]"


def _message(part: "Task", record: "Record") -> str:
    plan = part.plan
    if plan.problem and plan.settings.problems:  # its text may quote a password that is in the wrong file
        return f"rtdkit.toml has a mistake in line {plan.problem.line or 1}; `rtdkit doctor` names it"
    if record.fault:
        return printable(record.fault.message)
    if record.microcelsius is None:
        return "no reading yet"
    return ""


def _status(part: "Task") -> "Iterator[str]":
    """Yield all that the page shows but the trends."""
    seconds = decimal(part.uptime.now_ms, 3)
    values = (hostname(part), seconds, longest_patience_s(part.plan), part.plan.settings.get("log"))
    yield '{"name":"%s","seconds":%s,"patience":%d,"log":%s,"troubles":[' % values
    separator = ""
    for trouble in part.troubles.standing():
        yield separator + json_string(trouble.text)
        separator = ","
    yield '],"readings":'
    yield from _readings(part)
    yield "}"


def trends_json(trends: "Sequence[Trend]") -> "Iterator[str]":
    text = "["
    for index, trend in enumerate(trends):
        if index:
            text += ","
        text += "["
        separator = ""
        for seconds, microcelsius in trend:
            value = "null" if microcelsius is None else microcelsius
            text += f"{separator}[{seconds},{value}]"
            separator = ","
            if len(text) > _PIECE_LETTERS:
                yield text
                text = ""
        text += "]"
    yield text + "]"


def _metrics(part: "Task") -> "Iterator[str]":
    """Yield Prometheus's text, in which the lines of each gauge stand together."""
    lines: dict[str, str] = {}  # by gauge
    for record in part.records:
        channel = record.name.replace("\\", "\\\\").replace('"', '\\"')
        for name, labels, value in _samples(part, record):
            line = 'rtdkit_%s{channel="%s"%s} %s\n' % (name, channel, labels, value)
            lines[name] = lines.get(name, "") + line
    lines["troubles"] = f"rtdkit_troubles {len(part.troubles.standing())}\n"
    lines["uptime_seconds"] = f"rtdkit_uptime_seconds {decimal(part.uptime.now_ms, 3)}\n"
    for name in sorted(lines):
        yield f"# TYPE rtdkit_{name} gauge\n" + lines.pop(name)


def _samples(part: "Task", record: "Record") -> "Iterator[tuple[str, str, object]]":
    """Yield a gauge's name, further labels and value. A fault has no temperature, so a gap shows."""
    row = dict(row_fields(record, "C", [], ""))
    for name, field in _GAUGES:
        if row[field]:
            yield name, "", row[field]
    fault = row["fault"]
    if row["celsius"] or fault:
        yield "fault", f',fault="{fault}"', 1 if fault else 0
        yield "reading_age_seconds", "", decimal(part.uptime.now_ms - record.taken_ms, 3)
    if part.plan.has_alarms:
        raised = alarm_names(record.alarms)
        for kind in ALARMS:
            yield "alarm", f',kind="{kind}"', int(kind in raised)
