"""A reading as a line of text, in each format."""

from rtdkit.text.numbers import decimal

from .text import csv_cell, json_string, temperature

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .channel import Channel

FIELDS = ("seconds", "channel", "celsius", "ohms", "code", "fault", "value", "unit", "flags", "message")
_TEXT_FIELDS = ("channel", "fault", "unit", "flags", "message")


def value(channel: "Channel", unit: str, shown: int = 4) -> str:
    """Return the latest reading in a unit, or "" if it is a fault."""
    if unit == "ohms":
        nanoohms = channel.nanoohms()
        return "" if nanoohms is None else decimal(nanoohms, 9, shown + 1)
    microcelsius = channel.reading.microcelsius
    return "" if microcelsius is None else temperature(microcelsius, unit, shown)


def human(channel: "Channel", unit: str, message: str) -> str:
    fault = channel.reading.fault
    if fault:
        return f"{channel.name}  FAULT {fault.name}" + (": " + message if message else "")
    return "  ".join([channel.name, value(channel, unit, 3) + " " + unit] + channel.flags())


def plot(channels: "list[Channel]", unit: str) -> str:
    """Return a tuple of all channels, or "" if none has a number."""
    values = [value(channel, unit) for channel in channels]
    if not any(values):
        return ""
    return "(" + ", ".join([each or "nan" for each in values]) + (",)" if len(values) == 1 else ")")


def csv(channel: "Channel", unit: str, message: str) -> str:
    cells = _cells(channel, unit, message)
    return ",".join([csv_cell(cell) if cell and name in _TEXT_FIELDS else cell for name, cell in cells])


def json(channel: "Channel", unit: str, message: str) -> str:
    members = [
        '"' + name + '": ' + (json_string(cell) if cell and name in _TEXT_FIELDS else cell or "null")
        for name, cell in _cells(channel, unit, message)
    ]
    return "{" + ", ".join(members) + "}"


def _cells(channel: "Channel", unit: str, message: str) -> "zip[tuple[str, str]]":
    reading = channel.reading
    code = "" if reading.code is None else str(reading.code)
    if reading.fraction:
        code += decimal(reading.fraction * 390_625, 8, 3)[1:]
    celsius = value(channel, "C")
    cells = (
        decimal(channel.taken_ms, 3, 3),
        channel.name,
        celsius,
        value(channel, "ohms"),
        code,
        reading.fault.name if reading.fault else "",
        celsius if unit == "C" else value(channel, unit),
        unit,
        " ".join(channel.flags()),
        message,
    )
    return zip(FIELDS, cells)
