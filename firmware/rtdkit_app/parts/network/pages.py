"""The readings as the web gets them.

An answer is yielded in short texts: a board has no long piece of RAM, and CircuitPython 9 little stack.
"""

from rtdkit.text.numbers import decimal
from rtdkit.text.quoting import printable

from ...record import ALARMS
from ...text import json_string
from ..formats import json_row, row_fields
from .topics import patience_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ...errors import Refusal
    from ...record import Record
    from ...settings.plan import Plan
    from .trend import Trend

_GAUGES = (
    ("temperature_celsius", "celsius"),
    ("resistance_ohms", "ohms"),
    ("uncertainty_kelvin", "uncertainty"),
)


def readings(plan: "Plan", records: "list[Record]") -> "Iterator[str]":
    for at, record in enumerate(records):
        fields = row_fields(record, plan.unit, record.flags(), _message(plan, record))
        yield ("," if at else "[") + json_row(fields)
    yield "]" if records else "[]"


def _message(plan: "Plan", record: "Record") -> str:
    if (
        plan.problem and plan.settings.problems
    ):  # its text may quote a password that was put in the wrong file
        return f"rtdkit.toml has a mistake in line {plan.problem.line or 1}; `rtdkit doctor` names it"
    if record.fault:
        return printable(record.fault.message)
    return "no reading yet" if record.microcelsius is None else ""


def status(
    plan: "Plan", records: "list[Record]", now_ms: int, name: str, troubles: "list[Refusal]"
) -> "Iterator[str]":
    head = '{"name":"%s","seconds":%s,"patience":%d,"log":%s,"troubles":['
    yield head % (name, decimal(now_ms, 3), patience_of(plan), plan.settings.get("log"))
    for at, trouble in enumerate(troubles):
        yield "," * bool(at) + json_string(trouble.text)
    yield '],"readings":'
    yield from readings(plan, records)
    yield "}"


def trends(channels: "list[Trend]") -> "Iterator[str]":
    for at, trend in enumerate(channels):
        yield "," if at else "["
        yield from trend.json()
    yield "]" if channels else "[]"


def metrics(plan: "Plan", records: "list[Record]", now_ms: int, troubles: "list[Refusal]") -> "Iterator[str]":
    """A channel with a fault has no temperature, so that Prometheus shows a gap."""
    samples: dict[str, str] = {}
    for record in records:
        row = dict(row_fields(record, "C", [], ""))
        found = [(name, "", row[field]) for name, field in _GAUGES if row[field]]
        if row["celsius"] or row["fault"]:
            found.append(("fault", f',fault="{row["fault"]}"', "1" if row["fault"] else "0"))
            found.append(("reading_age_seconds", "", decimal(now_ms - record.taken_ms, 3)))
        for bit, kind in enumerate(ALARMS if plan.has_alarms else ()):
            found.append(("alarm", f',kind="{kind}"', str(record.alarms >> bit & 1)))
        channel = record.name.replace("\\", "\\\\").replace('"', '\\"')
        for name, labels, value in found:
            line = 'rtdkit_%s{channel="%s"%s} %s\n' % (name, channel, labels, value)
            samples[name] = samples.get(name, "") + line
    samples["troubles"] = f"rtdkit_troubles {len(troubles)}\n"
    samples["uptime_seconds"] = f"rtdkit_uptime_seconds {decimal(now_ms, 3)}\n"
    for name in sorted(samples):
        yield f"# TYPE rtdkit_{name} gauge\n" + samples.pop(name)
