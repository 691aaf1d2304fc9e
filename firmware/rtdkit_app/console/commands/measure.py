"""Commands that take a reading or ask about the latest."""

from ...errors import HARDWARE, NOT_A_NUMBER, STALE
from ..session import each, fresh

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...channel import Channel
    from ..session import Commands, Session, Steps


def latest(session: "Session", channel: "Channel", unit: str = "") -> str:
    """Return a channel's reading as a reply. A fault is SCPI's not-a-number, and queues an error."""
    record = channel.record
    unit = unit or session.instrument.plan.unit
    value = record.value_text(unit)
    if record.fault:
        session.troubles.report_error(HARDWARE, f"{record.name} {record.fault.name}: {record.fault.message}")
    elif not value:
        session.troubles.report_error(STALE, f"{record.name} has no reading yet; use READ?")
    elif session.human:
        return " ".join([value, unit] + record.remarks(unit))
    return value or ("no reading" if session.human else NOT_A_NUMBER)


def _measure(session: "Session", parameters: "list[str]", unit: str = "") -> "Steps":
    wanted = session.channels(parameters)
    yield from fresh(wanted)
    return session.answers(wanted, lambda session, channel: latest(session, channel, unit))


def _temperature(session: "Session", parameters: "list[str]") -> "Steps":
    return _measure(session, parameters, "C" if session.instrument.plan.unit == "ohms" else "")


def _self_test(session: "Session", parameters: "list[str]") -> "Steps":
    yield from fresh(session.instrument.channels)
    faulty = [channel for channel in session.instrument.channels if channel.record.fault]
    for channel in faulty:
        latest(session, channel)
    return "1" if faulty else "0"


def _fault(session: "Session", channel: "Channel") -> str:
    return channel.record.fault.name if channel.record.fault else "none"


def _status(session: "Session", channel: "Channel") -> str:
    return str(channel.record.fault.status if channel.record.fault else 0)


COMMANDS: "Commands" = (
    ("READ?", _measure),
    ("MEASure?", _temperature),
    ("MEASure:TEMPerature?", _temperature),
    ("MEASure:RESistance?", lambda session, parameters: _measure(session, parameters, "ohms")),
    ("FETCh?", each(latest)),
    ("FETCh:FAULt?", each(_fault)),
    ("FETCh:STATus?", each(_status)),
    ("FETCh:FLAGs?", each(lambda session, channel: " ".join(channel.record.flags()) or "none")),
    (
        "FETCh:GLITches?",
        each(lambda session, channel: str(channel.sensor.glitches() if channel.sensor else 0)),
    ),
    ("*TST?", _self_test),
)
