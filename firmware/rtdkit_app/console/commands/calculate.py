"""Commands for statistics and alarms."""

from ...errors import CONFLICT, NOT_A_NUMBER, STALE, SYNTAX, Refusal
from ...record import alarm_names
from ...text import difference, temperature
from ..session import each
from .measure import latest

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...channel import Channel
    from ...interfaces import Stats
    from ..session import Commands, Handler, Session


def _figures(channel: "Channel") -> "Stats":
    if not channel.record.stats:
        raise Refusal(CONFLICT, "statistics are off; turn them on with `stats on`")
    return channel.record.stats


def _figure(pick: "Callable[[Stats], int | None]", write: "Callable[[int, str, int], str]") -> "Handler":
    def answer(session: "Session", channel: "Channel") -> str:
        value = pick(_figures(channel))
        if value is None:
            session.troubles.report_error(
                STALE, f"{channel.plan.name} has too few good readings yet; ask again later"
            )
            return NOT_A_NUMBER
        return write(value, session.instrument.plan.unit, 4)

    return each(answer)


def _difference(session: "Session", parameters: "list[str]") -> str:
    pair = session.channels(parameters or ["(@1,2)"])
    if len(pair) != 2:
        raise Refusal(SYNTAX, "a difference needs two channels; write CALC:DIFF? (@1,2)")
    one, other = pair[0].record.microcelsius, pair[1].record.microcelsius
    if one is None or other is None:
        return latest(session, pair[0 if one is None else 1])
    return difference(one - other, session.instrument.plan.unit, 4)


def _addressed_or_all(session: "Session", parameters: "list[str]") -> "list[Channel]":
    return session.channels(parameters) if parameters else session.instrument.channels


def _clear_figures(session: "Session", parameters: "list[str]") -> None:
    for channel in _addressed_or_all(session, parameters):
        _figures(channel).clear()


def _clear_alarms(session: "Session", parameters: "list[str]") -> None:
    for channel in _addressed_or_all(session, parameters):
        session.instrument.pipeline.acknowledge(channel.record)
    _tell(session, session.instrument.channels, " is still in alarm: ")


def _alarms(session: "Session", parameters: "list[str]") -> "str | None":
    if not parameters:  # or a person would take "none" for the whole thermometer
        _tell(session, session.instrument.channels[1:], " is in alarm: ")
    return session.answers(session.channels(parameters), _names)


def _names(session: "Session", channel: "Channel") -> str:
    return " ".join(alarm_names(channel.record.alarms)) or "none"


def _tell(session: "Session", channels: "list[Channel]", words: str) -> None:
    for channel in channels:
        if channel.record.alarms:
            session.confirm(channel.plan.name + words + _names(session, channel))


COMMANDS: "Commands" = (
    ("CALCulate:MINimum?", _figure(lambda figures: figures.minimum, temperature)),
    ("CALCulate:MAXimum?", _figure(lambda figures: figures.maximum, temperature)),
    ("CALCulate:MEAN?", _figure(lambda figures: figures.mean(), temperature)),
    ("CALCulate:SDEViation?", _figure(lambda figures: figures.deviation(), difference)),
    ("CALCulate:RATE?", _figure(lambda figures: figures.rate(), difference)),
    ("CALCulate:COUNt?", each(lambda session, channel: str(_figures(channel).count))),
    ("CALCulate:STABle?", each(lambda session, channel: "1" if _figures(channel).stable else "0")),
    ("CALCulate:DIFFerence?", _difference),
    ("CALCulate:CLEar", _clear_figures),
    ("ALARm?", _alarms),
    ("ALARm:CLEar", _clear_alarms),
)
