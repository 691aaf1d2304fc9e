"""The web's answers in JSON.

An answer is yielded in short texts: a board has no long piece of RAM, and CircuitPython 9 little stack.
"""

from micropython import const

from rtdkit.text.numbers import decimal
from rtdkit.text.quoting import printable

from ...text import json_string
from ..formats import json_row, row_fields
from .facts import hostname, longest_patience_s

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

    from ...record import Record
    from .http import Client
    from .task import Task

    Trend = Iterable[tuple[int, int | None]]  # seconds, and micro-degrees or None for a fault

_PIECE_LETTERS = const(150)  # a text that has grown beyond this is yielded


def add_json(part: "Task", client: "Client", trends: "Sequence[Trend]") -> None:
    """Make a whole answer, so that all of it is of one moment."""
    if client.path == b"/readings.json":
        texts = _readings(part)
    elif client.path == b"/status.json":
        texts = _status(part)
    else:
        texts = trends_json(trends)
    client.pieces = list(map(str.encode, texts))
    client.is_whole = True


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
