"""Writes a trim into its channel's probe file."""

from micropython import const

from rtdkit.text.numbers import decimal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...channel import Channel
    from ..notes import TrimPoint
    from ..session import Session, Task

_HUNDRED_DEGREES_UK = const(100_000_000)


def store_trim(
    session: "Session", channel: "Channel", gain: int, offset: int, points: "list[TrimPoint]"
) -> "Task":
    """Store a gain in billionths and an offset in nano-ohms, with the points that they come from."""
    yield None  # the code that watched the probe can leave before the code that edits files comes
    from rtdkit.text.toml_edit import update

    from ...settings.conditions import trim_conditions
    from .store import probe_text, store_probe

    number = channel.plan.number
    places = sorted([(point.true_uk, point.doubt_uk) for point in points])
    trim: dict[str, str | None] = {
        "version": "3",
        "trim_at": " ".join([decimal(true, 6) + ":" + decimal(doubt, 6) for true, doubt in places]),
        "trim_date": None,
        "trim_gain": decimal(gain, 9),
        "trim_ohms": decimal(offset, 9) if offset else None,
        "trim_for": trim_conditions(session.instrument.plan.settings, number),
    }
    if session.uptime.today():
        from rtdkit.text.dates import date_of

        trim["trim_date"] = date_of(session.uptime.today())
    old_text = probe_text(session, number)
    done = "calibrated"
    if len(points) == 1 and "trim_ohms" in old_text:
        done = "calibrated at one point, in place of the two that gave its slope,"
    elif len(points) == 1 and "trim_gain" in old_text:
        done = "calibrated in place of its last trim (for two points, begin with CAL:LOW),"
    if channel.record.overdue:
        session.confirm("it stays overdue until CAL:DUE sets the next date")
    if _HUNDRED_DEGREES_UK in [point.true_uk for point in points]:
        session.confirm("water boils at 100 C only at sea level; CAL:BOIL allows for the air pressure")
    return store_probe(session, number, done, update(old_text, trim))
