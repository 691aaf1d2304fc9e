"""What the display shows for a channel."""

from micropython import const

from ...record import alarm_names
from ...text import difference, temperature
from . import canvas

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...interfaces import Stats
    from ...record import Record

# The screen's eight pages, each a line of small text.
_TITLE_PAGE = const(0)
_NOTE_PAGE = const(1)
_NUMBER_PAGE = const(2)  # the first of four
_ADVICE_PAGE = const(3)  # on a fault; it goes on to the end of the screen
_ARROW_PAGE = const(4)
_RATE_PAGE = const(6)
_LAST_PAGE = const(7)

_NUMBER_END_X = const(106)
_ARROW_X = const(117)
_NUMBER_LENGTH = const(6)  # so many characters fit, besides a minus sign


def draw_channel(
    frame: memoryview, record: "Record", held: "Record | None", others: "list[Record]", unit: str
) -> None:
    """Draw a channel, with the `held` number if there is one. `others` have an alarm or a fault."""
    canvas.clear(frame)
    _draw_title(frame, record, held, others)
    if others:
        _draw_others(frame, others)
    if record.fault:
        canvas.text(frame, _NOTE_PAGE, 0, "FAULT " + record.fault.name.replace("-", " "))
        _draw_advice(frame, record.fault.message, others)
        return
    shown = held or record
    if held:
        canvas.text(frame, _NOTE_PAGE, 0, "HOLD")
    if shown.extrapolated and record.overdue:
        canvas.right(frame, _NOTE_PAGE, "EXTRAP. OVERDUE")
    elif shown.extrapolated:
        canvas.right(frame, _NOTE_PAGE, "EXTRAPOLATED")
    elif record.overdue:
        canvas.right(frame, _NOTE_PAGE, "OVERDUE")
    canvas.right(frame, _RATE_PAGE, shown.margin_text(unit).replace("+-", canvas.PLUS_MINUS))
    _draw_number(frame, shown, unit)
    if record.stats and record.stats.count:
        _draw_rate(frame, record.stats, unit)
        if not others:  # they have taken the last page
            _draw_extremes(frame, record.stats, unit)


def _draw_title(frame: memoryview, record: "Record", held: "Record | None", others: "list[Record]") -> None:
    state = ""
    if record.alarms:
        state = "ALARM " + alarm_names(record.alarms)[0]
    elif others:
        state = "ALARM"
    elif record.stats and record.stats.stable and not held:
        state = "STABLE"
    room = canvas.COLUMNS - 1 - max(len(state), 4)
    canvas.text(frame, _TITLE_PAGE, 0, _name(record, room))
    canvas.right(frame, _TITLE_PAGE, state)


def _draw_others(frame: memoryview, others: "list[Record]") -> None:
    """Name the first of the other channels that need attention, and count the rest."""
    first = others[0]
    tail = " fault"
    if first.alarms:
        tail = " " + alarm_names(first.alarms)[0]
    if len(others) > 1:
        tail += f" +{len(others) - 1}"
    room = canvas.COLUMNS - len("! ") - len(tail)
    canvas.text(frame, _LAST_PAGE, 0, "! " + _name(first, room) + tail)


def _draw_advice(frame: memoryview, message: str, others: "list[Record]") -> None:
    lines = [""]
    for word in message.split():
        if lines[-1] and len(lines[-1]) + len(word) > canvas.COLUMNS:
            lines.append("")
        lines[-1] += word + " "
    room = _LAST_PAGE + 1 - _ADVICE_PAGE
    if others:  # they have taken the last page
        room -= 1
    if len(lines) > room:
        lines = lines[: room - 1] + ["..."]
    for page, line in enumerate(lines, _ADVICE_PAGE):
        canvas.text(frame, page, 0, line)


def _draw_number(frame: memoryview, record: "Record", unit: str) -> None:
    # `value_text` gives ohms one decimal more than it is asked for.
    is_ohms = unit == "ohms"
    value = record.value_text(unit, 1 if is_ohms else 2)
    if len(value.lstrip("-")) > _NUMBER_LENGTH:  # thousands
        value = record.value_text(unit, -1 if is_ohms else 1)
    canvas.large(frame, _NUMBER_PAGE, _NUMBER_END_X, value)
    canvas.right(frame, _NUMBER_PAGE, "OHM" if is_ohms else _symbol(unit))


def _draw_rate(frame: memoryview, stats: "Stats", unit: str) -> None:
    rate = stats.rate()
    if rate is None:
        return
    shown = 2  # a fast rate has fewer decimals, to leave the uncertainty its room
    if abs(rate) > 50_000_000:
        shown = 0
    elif abs(rate) > 5_000_000:
        shown = 1
    canvas.text(frame, _RATE_PAGE, 0, difference(rate, unit, shown) + _symbol(unit) + "/MIN")
    if abs(rate) * stats.window_ms > 60_000 * stats.band_uk:  # too fast to become stable
        canvas.text(frame, _ARROW_PAGE, _ARROW_X, canvas.UP if rate > 0 else canvas.DOWN)


def _draw_extremes(frame: memoryview, stats: "Stats", unit: str) -> None:
    if stats.minimum is None or stats.maximum is None:
        return
    shown = 2
    suffix = ""
    if unit == "ohms":  # the extremes are temperatures all the same
        shown = 1
        suffix = "C"
    canvas.text(frame, _LAST_PAGE, 0, "LO " + temperature(stats.minimum, unit, shown) + suffix)
    canvas.right(frame, _LAST_PAGE, "HI " + temperature(stats.maximum, unit, shown) + suffix)


def _symbol(unit: str) -> str:
    """Return the symbol of the unit in which temperatures are shown."""
    if unit == "K":
        return "K"
    if unit == "F":
        return canvas.DEGREE + "F"
    return canvas.DEGREE + "C"


def _name(record: "Record", room: int) -> str:
    """Return a channel's name. One that is cut short, or that the font cannot spell, gets its number too."""
    if len(record.name) <= room and all(map(canvas.glyph, record.name)):
        return record.name
    return f"ch{record.number} {record.name}"[:room]
