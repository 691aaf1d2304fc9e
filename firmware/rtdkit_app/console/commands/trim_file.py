"""Writes a trim into its channel's probe file."""

from rtdkit.text import toml_edit
from rtdkit.text.numbers import decimal

from ...settings.conditions import trim_conditions
from .calibration_files import probe_text, store_probe

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ...channel import Channel
    from ..session import Session, Steps


def store_trim(session: "Session", channel: "Channel", gain: int, shift: int, points: "list[Any]") -> "Steps":
    number = channel.plan.number
    trim: dict[str, str | None] = {
        "version": "3",
        "trim_at": " ".join(
            [decimal(at, 6) + ":" + decimal(doubt, 6) for at, doubt in sorted([each[2:] for each in points])]
        ),
        "trim_date": None,
        "trim_gain": decimal(gain, 9),
        "trim_ohms": decimal(shift, 9) if shift else None,
        "trim_for": trim_conditions(session.instrument.plan.settings, number),
    }
    if session.uptime.today():
        from rtdkit.text.dates import date_of

        trim["trim_date"] = date_of(session.uptime.today())
    text, done = probe_text(session, number), "calibrated"
    if len(points) == 1 and "trim_ohms" in text:
        done = "calibrated at one point, in place of the two that gave its slope,"
    elif len(points) == 1 and "trim_gain" in text:
        done = "calibrated in place of its last trim (for two points, begin with CAL:LOW),"
    if channel.record.overdue:
        session.confirm("it stays overdue until CAL:DUE sets the next date")
    if 100_000_000 in [each[2] for each in points]:
        session.confirm("water boils at 100 C only at sea level; CAL:BOIL allows for the air pressure")
    return store_probe(session, number, done, toml_edit.update(text, trim), False)
