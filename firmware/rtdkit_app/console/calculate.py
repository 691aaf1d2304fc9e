"""Commands for statistics and alarms."""

from ..errors import CONFLICT, STALE, SYNTAX, Refusal
from ..text import difference, temperature
from . import NOT_A_NUMBER
from .measure import each, latest
from .syntax import channels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..channel import Channel
    from ..parts.stats import Stats
    from . import Console


def _stats(channel: "Channel") -> "Stats":
    if not channel.stats:
        raise Refusal(CONFLICT, "statistics are off; turn them on with `stats on`")
    return channel.stats


def _figure(
    pick: "Callable[[Stats], int | None]", write: "Callable[[int, str, int], str]"
) -> "Callable[[Console, list[str]], str]":
    def answer(console: "Console", channel: "Channel") -> str:
        value = pick(_stats(channel))
        if value is None:
            console.app.output.error(STALE, f"{channel.name} has too few good readings yet; ask again later")
            return NOT_A_NUMBER
        return write(value, console.app.output.unit, 4)

    return each(answer)


def _difference(console: "Console", parameters: "list[str]") -> str:
    pair = channels(console.app.channels, parameters or ["(@1,2)"])
    if len(pair) != 2:
        raise Refusal(SYNTAX, "a difference needs two channels; write CALC:DIFF? (@1,2)")
    one, other = pair[0].reading.microcelsius, pair[1].reading.microcelsius
    if one is None or other is None:
        return latest(console, pair[0 if one is None else 1], "C")
    return difference(one - other, console.app.output.unit, 4)


def _addressed_or_all(console: "Console", parameters: "list[str]") -> "list[Channel]":
    return channels(console.app.channels, parameters) if parameters else console.app.channels


def _clear_stats(console: "Console", parameters: "list[str]") -> None:
    for channel in _addressed_or_all(console, parameters):
        _stats(channel).clear()


def _clear_alarms(console: "Console", parameters: "list[str]") -> None:
    for channel in _addressed_or_all(console, parameters):
        console.app.tell_parts("acknowledge", channel)


def _alarms(console: "Console", channel: "Channel") -> str:
    return " ".join([flag[6:] for flag in channel.flags() if flag.startswith("alarm-")]) or "none"


COMMANDS = (
    ("CALCulate:MINimum?", _figure(lambda stats: stats.minimum, temperature)),
    ("CALCulate:MAXimum?", _figure(lambda stats: stats.maximum, temperature)),
    ("CALCulate:MEAN?", _figure(lambda stats: stats.mean(), temperature)),
    ("CALCulate:SDEViation?", _figure(lambda stats: stats.deviation(), difference)),
    ("CALCulate:RATE?", _figure(lambda stats: stats.rate(), difference)),
    ("CALCulate:COUNt?", each(lambda console, channel: str(_stats(channel).count))),
    ("CALCulate:STABle?", each(lambda console, channel: "1" if _stats(channel).stable else "0")),
    ("CALCulate:DIFFerence?", _difference),
    ("CALCulate:CLEar", _clear_stats),
    ("ALARm?", each(_alarms)),
    ("ALARm:CLEar", _clear_alarms),
)
