"""CALCulate and ALARm: the statistics and the alarms."""

from ...errors import CONFLICT, NOT_A_NUMBER, STALE, SYNTAX, Refusal
from ...record import HIGH, alarm_names
from ...text import difference, temperature
from .parameters import addressed, answers, for_each_channel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...channel import Channel
    from ...interfaces import Stats
    from ..session import Commands, Handler, Session


def _stats(session: "Session", channel: "Channel") -> "Stats":
    if channel.record.stats:
        return channel.record.stats
    from .measure import running_part

    if running_part(session, "statistics"):
        raise Refusal(CONFLICT, "statistics could not be started; see SYST:TROU?")
    raise Refusal(CONFLICT, "statistics are off; turn them on with `stats on`")


def _statistic(pick: "Callable[[Stats], int | None]", write: "Callable[[int, str, int], str]") -> "Handler":
    """Return a handler that picks a figure from each channel's statistics, and writes it in the unit."""

    def answer(session: "Session", channel: "Channel") -> str:
        figure = pick(_stats(session, channel))
        if figure is None:
            text = f"{channel.plan.name} has too few good readings yet; ask again later"
            session.troubles.report_error(STALE, text)
            return NOT_A_NUMBER
        return write(figure, session.instrument.plan.unit, 4)

    return for_each_channel(answer)


def _count(session: "Session", channel: "Channel") -> str:
    return str(_stats(session, channel).count)


def _stable(session: "Session", channel: "Channel") -> str:
    return "1" if _stats(session, channel).stable else "0"


def _difference(session: "Session", parameters: "list[str]") -> str:
    channels = addressed(session, parameters or ["(@1,2)"])
    if len(channels) != 2:
        raise Refusal(SYNTAX, "a difference needs two channels; write CALC:DIFF? (@1,2)")
    temperatures = []
    for channel in channels:
        if channel.record.microcelsius is None:
            from .measure import latest

            return latest(session, channel)  # which says why there is none
        temperatures.append(channel.record.microcelsius)
    first, second = temperatures
    return difference(first - second, session.instrument.plan.unit, 4)


def _addressed_or_all(session: "Session", parameters: "list[str]") -> "list[Channel]":
    if parameters:
        return addressed(session, parameters)
    return session.instrument.channels


def _clear_stats(session: "Session", parameters: "list[str]") -> None:
    for channel in _addressed_or_all(session, parameters):
        _stats(session, channel).clear()


def _alarms_of(session: "Session", channel: "Channel") -> str:
    return " ".join(alarm_names(channel.record.alarms)) or "none"


def _alarms(session: "Session", parameters: "list[str]") -> "str | None":
    if not parameters:  # a person would take the first channel's "none" for that of the whole thermometer
        for channel in session.instrument.channels[1:]:
            if channel.record.alarms:
                session.confirm(f"{channel.plan.name} is in alarm: {_alarms_of(session, channel)}")
    return answers(session, addressed(session, parameters), _alarms_of)


def _clear_alarms(session: "Session", parameters: "list[str]") -> None:
    for channel in _addressed_or_all(session, parameters):
        session.instrument.pipeline.acknowledge(channel.record)
    for channel in session.instrument.channels:
        if channel.record.alarms:
            text = f"{channel.plan.name} is still in alarm: {_alarms_of(session, channel)}"
            session.troubles.print_notice(
                text + _why_it_stays(session, channel) + _about_pin(session, channel), True
            )


def _why_it_stays(session: "Session", channel: "Channel") -> str:
    record = channel.record
    if record.fault:
        return ", because of " + record.fault.name
    side = channel.plan.side(record.microcelsius)
    if not side:  # it was not among the channels that were cleared
        return ""
    name = "alarm_high" if side == HIGH else "alarm_low"
    limit = session.instrument.plan.settings.get(name, record.number)
    return f", because {record.value_text('C', 2)} C is beyond {name} = {limit} C"


def _about_pin(session: "Session", channel: "Channel") -> str:
    plan = session.instrument.plan
    if plan.wiring.alarm_pin is None:
        return ""
    if channel.record.muted:
        return f"; the pin is released for {plan.settings.get('alarm_mute')} s"
    if plan.settings.get("alarm_mute") == "0":
        return "; set alarm_mute to silence the pin"
    return ""


COMMANDS: "Commands" = (
    ("CALCulate:MINimum?", _statistic(lambda stats: stats.minimum, temperature)),
    ("CALCulate:MAXimum?", _statistic(lambda stats: stats.maximum, temperature)),
    ("CALCulate:MEAN?", _statistic(lambda stats: stats.mean(), temperature)),
    ("CALCulate:SDEViation?", _statistic(lambda stats: stats.deviation(), difference)),
    ("CALCulate:RATE?", _statistic(lambda stats: stats.rate(), difference)),
    ("CALCulate:COUNt?", for_each_channel(_count)),
    ("CALCulate:STABle?", for_each_channel(_stable)),
    ("CALCulate:DIFFerence?", _difference),
    ("CALCulate:CLEar", _clear_stats),
    ("ALARm?", _alarms),
    ("ALARm:CLEar", _clear_alarms),
)
