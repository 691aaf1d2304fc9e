"""What the display shows for a channel."""

from micropython import const

from rtdkit.text.numbers import decimal

from ...record import alarm_names
from ...text import difference, temperature
from . import canvas

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...interfaces import Stats
    from ...record import Record
    from ...troubles import Troubles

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
_MEGOHM_PLACES = const(15)  # in a number of nano-ohms


def draw_channel(
    frame: memoryview,
    record: "Record",
    held: "Record | None",
    others: "list[Record]",
    troubles: "Troubles",
    unit: str,
) -> None:
    """Draw a channel, with the `held` number if there is one. `others` have an alarm or a fault."""
    canvas.clear(frame)
    # A trouble of the display itself is over if this frame is seen.
    troubled = [source.name for source in troubles.sources if source.error and source.name != "display"]
    _draw_title(frame, record, _state(record, held, others, troubled))
    warning = _warning(others, troubled)
    canvas.text(frame, _LAST_PAGE, 0, warning)
    if record.fault:
        canvas.text(frame, _NOTE_PAGE, 0, "FAULT " + record.fault.name.replace("-", " "))
        _draw_advice(frame, record.fault.message, bool(warning))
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
        if not warning:  # it has taken the last page
            _draw_extremes(frame, record.stats, unit)


def _state(record: "Record", held: "Record | None", others: "list[Record]", troubled: "list[str]") -> str:
    """Return the words for the top right."""
    if others and troubled:  # the last page has room for only one of them
        return "ALARM+TROUBLE"
    if record.alarms:
        return "ALARM " + alarm_names(record.alarms)[0]
    if others:
        return "ALARM"
    if troubled:
        return "TROUBLE"
    if record.stats and record.stats.stable and not held:
        return "STABLE"
    return ""


def _draw_title(frame: memoryview, record: "Record", state: str) -> None:
    room = canvas.COLUMNS - 1 - max(len(state), 4)
    canvas.text(frame, _TITLE_PAGE, 0, _name(record, room))
    canvas.right(frame, _TITLE_PAGE, state)


def _warning(others: "list[Record]", troubled: "list[str]") -> str:
    """Name the first other channel that needs attention, or else the first trouble, and count the rest."""
    if not others:
        return _trouble_warning(troubled)
    first = others[0]
    tail = " fault"
    if first.alarms:
        tail = " " + alarm_names(first.alarms)[0]
    if len(others) > 1:
        tail += f" +{len(others) - 1}"
    room = canvas.COLUMNS - len("! ") - len(tail)
    return "! " + _name(first, room) + tail


def _trouble_warning(troubled: "list[str]") -> str:
    if not troubled:
        return ""
    tail = " trouble"
    if len(troubled) > 1:
        tail += f" +{len(troubled) - 1}"
    room = canvas.COLUMNS - len("! ") - len(tail)
    return "! " + troubled[0][:room] + tail


def _draw_advice(frame: memoryview, message: str, has_warning: bool) -> None:
    lines = [""]
    for word in message.split():
        if lines[-1] and len(lines[-1]) + len(word) > canvas.COLUMNS:
            lines.append("")
        lines[-1] += word + " "
    room = _LAST_PAGE + 1 - _ADVICE_PAGE
    if has_warning:  # it has taken the last page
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
    unit_page = _NUMBER_PAGE
    if is_ohms and len(value) > _NUMBER_LENGTH:  # millions
        value = _megohms(record.nanoohms() or 0)
        canvas.right(frame, unit_page, "MEG")
        unit_page += 1
    canvas.large(frame, _NUMBER_PAGE, _NUMBER_END_X, value)
    canvas.right(frame, unit_page, "OHM" if is_ohms else _symbol(unit))


def _megohms(nanoohms: int) -> str:
    """Return a resistance in millions of ohms, with as many decimals as fit."""
    for shown in (4, 3, 2, 1, 0):
        value = decimal(nanoohms, _MEGOHM_PLACES, shown)
        if len(value) <= _NUMBER_LENGTH:
            break
    return value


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
