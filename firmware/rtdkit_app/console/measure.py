"""Commands that take a reading or ask about the latest."""

from .. import formats
from ..errors import HARDWARE, STALE
from . import NOT_A_NUMBER
from .syntax import channels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from ..channel import Channel
    from . import Console


def fresh(wanted: "list[Channel]") -> "Iterator[None]":
    """Wait until each channel has a reading that began after this call."""
    counts = [channel.taken for channel in wanted]
    for channel in wanted:
        channel.refresh()
    for channel, count in zip(wanted, counts):
        while channel.taken == count:
            yield None


def latest(console: "Console", channel: "Channel", unit: str) -> str:
    """Return a channel's reading as a reply. A fault is SCPI's not-a-number, and queues an error."""
    fault = channel.reading.fault
    value = formats.value(channel, unit)
    if fault:
        console.app.output.error(HARDWARE, f"{channel.name} {fault.name}: {fault.message}")
    elif not value:
        console.app.output.error(STALE, f"{channel.name} has no reading yet; use READ?")
    elif console.human:
        return " ".join([value, unit] + channel.flags())
    return value or ("no reading" if console.human else NOT_A_NUMBER)


def _measure(console: "Console", parameters: "list[str]", unit: str) -> "Iterator[str | None]":
    wanted = channels(console.app.channels, parameters)
    yield from fresh(wanted)
    yield ",".join([latest(console, channel, unit) for channel in wanted])


def _temperature(console: "Console", parameters: "list[str]") -> "Iterator[str | None]":
    unit = console.app.output.unit
    return _measure(console, parameters, "C" if unit == "ohms" else unit)


def _self_test(console: "Console", parameters: "list[str]") -> "Iterator[str | None]":
    yield from fresh(console.app.channels)
    faulty = [channel for channel in console.app.channels if channel.reading.fault]
    for channel in faulty:
        latest(console, channel, "C")
    yield "1" if faulty else "0"


def each(answer: "Callable[[Console, Channel], str]") -> "Callable[[Console, list[str]], str]":
    """Return a handler that answers for each channel addressed."""
    return lambda console, parameters: ",".join(
        [answer(console, channel) for channel in channels(console.app.channels, parameters)]
    )


def _fault(console: "Console", channel: "Channel") -> str:
    return channel.reading.fault.name if channel.reading.fault else "none"


def _status(console: "Console", channel: "Channel") -> str:
    return str(channel.reading.fault.status if channel.reading.fault else 0)


COMMANDS = (
    ("READ?", lambda console, parameters: _measure(console, parameters, console.app.output.unit)),
    ("MEASure:TEMPerature?", _temperature),
    ("MEASure:RESistance?", lambda console, parameters: _measure(console, parameters, "ohms")),
    ("FETCh?", each(lambda console, channel: latest(console, channel, console.app.output.unit))),
    ("FETCh:FAULt?", each(_fault)),
    ("FETCh:STATus?", each(_status)),
    ("FETCh:FLAGs?", each(lambda console, channel: " ".join(channel.flags()) or "none")),
    ("FETCh:GLITches?", each(lambda console, channel: str(channel.sensor.glitches if channel.sensor else 0))),
    ("*TST?", _self_test),
)
