"""What the display shows for a channel."""

from .. import formats
from ..text import difference, temperature
from . import canvas

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..channel import Channel


def draw(frame: memoryview, channel: "Channel", unit: str) -> None:
    canvas.clear(frame)
    flags = channel.flags()
    alarms = [flag[6:] for flag in flags if flag.startswith("alarm-")]
    state = "ALARM " + alarms[0] if alarms else "STABLE" if "stable" in flags else ""
    canvas.text(frame, 0, 0, channel.name[: canvas.COLUMNS - 1 - max(len(state), 4)])
    canvas.right(frame, 0, state)
    fault = channel.reading.fault
    if fault:
        canvas.text(frame, 1, 0, "FAULT " + fault.name.replace("-", " "))
        lines = _wrapped(fault.message)
        for page, line in enumerate(lines[:4] + ["..."] if len(lines) > 5 else lines, 3):
            canvas.text(frame, page, 0, line)
        return
    value = formats.value(channel, unit, 1 if unit == "ohms" else 2)
    if len(value) > 7 or (len(value) == 7 and value[0] != "-"):  # thousands
        value = formats.value(channel, unit, -1 if unit == "ohms" else 1)
    canvas.large(frame, 2, 106, value)
    canvas.right(frame, 2, {"ohms": "OHM", "K": "K"}.get(unit, canvas.DEGREE + unit))
    if "extrapolated" in flags:
        canvas.right(frame, 1, "EXTRAPOLATED")
    stats = channel.stats
    if stats and stats.minimum is not None and stats.maximum is not None:
        shown, suffix = (1, "C") if unit == "ohms" else (2, "")
        rate = stats.rate()
        if rate is not None:
            canvas.text(frame, 6, 0, difference(rate, unit, 2) + suffix + " /MIN")
            if abs(rate) * stats.window_ms > 60_000 * stats.band_uk:  # too fast to become stable
                canvas.text(frame, 4, 117, canvas.UP if rate > 0 else canvas.DOWN)
        canvas.text(frame, 7, 0, "LO " + temperature(stats.minimum, unit, shown) + suffix)
        canvas.right(frame, 7, "HI " + temperature(stats.maximum, unit, shown) + suffix)


def _wrapped(message: str) -> "list[str]":
    lines = [""]
    for word in message.split():
        if lines[-1] and len(lines[-1]) + len(word) > canvas.COLUMNS:
            lines.append("")
        lines[-1] += word + " "
    return lines
