"""The web's answer to Prometheus."""

from rtdkit.text.numbers import decimal

from ...record import ALARMS, alarm_names
from ..formats import row_fields

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ...record import Record
    from .http import Client
    from .task import Task

_GAUGES = (  # Prometheus's names, each with that of a row's field
    ("temperature_celsius", "celsius"),
    ("resistance_ohms", "ohms"),
    ("uncertainty_kelvin", "uncertainty"),
)


def add_pieces(part: "Task", client: "Client") -> None:
    """Make all of Prometheus's text, in which the lines of each gauge stand together."""
    lines: dict[str, str] = {}  # by gauge
    for record in part.records:
        channel = record.name.replace("\\", "\\\\").replace('"', '\\"')
        for name, labels, value in _samples(part, record):
            line = 'rtdkit_%s{channel="%s"%s} %s\n' % (name, channel, labels, value)
            lines[name] = lines.get(name, "") + line
    lines["troubles"] = f"rtdkit_troubles {len(part.troubles.standing())}\n"
    lines["uptime_seconds"] = f"rtdkit_uptime_seconds {decimal(part.uptime.now_ms, 3)}\n"
    for name in sorted(lines):
        text = f"# TYPE rtdkit_{name} gauge\n" + lines.pop(name)
        client.pieces.append(text.encode())
    client.is_whole = True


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
