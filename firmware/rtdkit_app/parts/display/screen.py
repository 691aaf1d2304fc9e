"""What the display shows for a channel."""

from ...record import alarm_names
from ...text import difference, temperature
from . import canvas

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...interfaces import Stats
    from ...record import Record


def draw(
    frame: memoryview, record: "Record", held: "Record | None", others: "list[Record]", unit: str
) -> None:
    """Draw a channel, with the `held` number if there is one. `others` have an alarm or a fault."""
    canvas.clear(frame)
    if record.alarms:
        state = "ALARM " + alarm_names(record.alarms)[0]
    elif others:
        state = "ALARM"
    else:
        state = "STABLE" if record.stats and record.stats.stable and not held else ""
    canvas.text(frame, 0, 0, _name(record, canvas.COLUMNS - 1 - max(len(state), 4)))
    canvas.right(frame, 0, state)
    if others:
        tail = " " + (alarm_names(others[0].alarms) + ["fault"])[0]
        tail += f" +{len(others) - 1}" if others[1:] else ""
        canvas.text(frame, 7, 0, "! " + _name(others[0], canvas.COLUMNS - 2 - len(tail)) + tail)
    fault = record.fault
    if fault:
        canvas.text(frame, 1, 0, "FAULT " + fault.name.replace("-", " "))
        lines = _wrapped(fault.message)
        room = 4 if others else 5
        for page, line in enumerate(lines[: room - 1] + ["..."] if len(lines) > room else lines, 3):
            canvas.text(frame, page, 0, line)
        return
    shown = held or record
    if held:
        canvas.text(frame, 1, 0, "HOLD")
    if shown.extrapolated or record.overdue:
        both = "EXTRAP. OVERDUE" if record.overdue else "EXTRAPOLATED"
        canvas.right(frame, 1, both if shown.extrapolated else "OVERDUE")
    canvas.right(frame, 6, shown.margin_text(unit).replace("+-", canvas.PLUS_MINUS))
    _number(frame, shown, unit)
    if record.stats:
        _figures(frame, record.stats, unit, not others)


def _name(record: "Record", room: int) -> str:
    """Names that are cut short, or that the font cannot spell, may look alike. They get their number."""
    name = record.name
    return name if len(name) <= room and all(map(canvas.glyph, name)) else f"ch{record.number} {name}"[:room]


def _number(frame: memoryview, record: "Record", unit: str) -> None:
    value = record.value_text(unit, 1 if unit == "ohms" else 2)
    if len(value) > 7 or (len(value) == 7 and value[0] != "-"):  # thousands
        value = record.value_text(unit, -1 if unit == "ohms" else 1)
    canvas.large(frame, 2, 106, value)
    canvas.right(frame, 2, {"ohms": "OHM", "K": "K"}.get(unit, canvas.DEGREE + unit))


def _figures(frame: memoryview, figures: "Stats", unit: str, extremes: bool) -> None:
    if figures.minimum is None or figures.maximum is None:
        return
    shown, suffix = (1, "C") if unit == "ohms" else (2, "")
    rate = figures.rate()
    if rate is not None:
        places = 2 - (abs(rate) > 5_000_000) - (abs(rate) > 50_000_000)  # leaves the uncertainty its room
        symbol = "K" if unit == "K" else canvas.DEGREE + (suffix or unit)
        canvas.text(frame, 6, 0, difference(rate, unit, places) + symbol + "/MIN")
        if abs(rate) * figures.window_ms > 60_000 * figures.band_uk:  # too fast to become stable
            canvas.text(frame, 4, 117, canvas.UP if rate > 0 else canvas.DOWN)
    if extremes:
        canvas.text(frame, 7, 0, "LO " + temperature(figures.minimum, unit, shown) + suffix)
        canvas.right(frame, 7, "HI " + temperature(figures.maximum, unit, shown) + suffix)


def _wrapped(message: str) -> "list[str]":
    lines = [""]
    for word in message.split():
        if lines[-1] and len(lines[-1]) + len(word) > canvas.COLUMNS:
            lines.append("")
        lines[-1] += word + " "
    return lines
