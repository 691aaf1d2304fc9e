"""READ, MEASure and FETCh: take a reading, or ask about the latest."""

from ...errors import CONFLICT, HARDWARE, NOT_A_NUMBER, OUT_OF_MEMORY, STALE, Refusal
from ...text import rounded_up
from .parameters import addressed, answers, for_each_channel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...channel import Channel
    from ...parts.part import Part
    from ...parts.uncertainty import Uncertainty
    from ..session import Commands, Session, Task


def latest(session: "Session", channel: "Channel", unit: str = "") -> str:
    """Return a channel's reading as a reply. A fault is SCPI's not-a-number, and queues an error."""
    record = channel.record
    unit = unit or session.instrument.plan.unit
    reading = record.value_text(unit)
    if record.fault:
        session.troubles.report_error(HARDWARE, f"{record.name} {record.fault.name}: {record.fault.message}")
    elif not reading:
        session.troubles.report_error(STALE, f"{record.name} has no reading yet; use READ?")
    elif session.human:
        return " ".join([reading, unit] + record.remarks(unit))
    else:
        return reading
    return "no reading" if session.human else NOT_A_NUMBER


def running_part(session: "Session", kind: str) -> "Part | None":
    """Return a part, or None if it is off. Refuse if it is on but does not run."""
    from ...parts.no_memory import NoMemory

    pipeline = session.instrument.pipeline
    part = dict(pipeline.parts).get(kind)
    if isinstance(part, NoMemory):
        raise Refusal(OUT_OF_MEMORY, f"no memory for {kind}; turn off a part or a channel, save and restart")
    if not part and kind in pipeline.lineup.kinds:
        raise Refusal(CONFLICT, f"{kind} could not be started; see SYST:TROU?")
    return part


def _read(session: "Session", parameters: "list[str]", unit: str = "") -> "Task":
    channels = addressed(session, parameters)
    yield from session.new_readings(channels)
    return answers(session, channels, lambda session, channel: latest(session, channel, unit))


def _temperature(session: "Session", parameters: "list[str]") -> "Task":
    unit = session.instrument.plan.unit
    return _read(session, parameters, "C" if unit == "ohms" else unit)


def _resistance(session: "Session", parameters: "list[str]") -> "Task":
    return _read(session, parameters, "ohms")


def _self_test(session: "Session", parameters: "list[str]") -> "Task":
    yield from session.new_readings(session.instrument.channels)
    reply = "0"
    for channel in session.instrument.channels:
        if channel.record.fault:
            latest(session, channel)  # which reports the fault
            reply = "1"
    return reply


def _fault(session: "Session", channel: "Channel") -> str:
    fault = channel.record.fault
    return fault.name if fault else "none"


def _status(session: "Session", channel: "Channel") -> str:
    fault = channel.record.fault
    return str(fault.status) if fault else "0"


def _flags(session: "Session", channel: "Channel") -> str:
    return " ".join(channel.record.flags()) or "none"


def _glitches(session: "Session", channel: "Channel") -> str:
    return str(channel.sensor.glitches()) if channel.sensor else "0"


def _uncertainty_part(session: "Session", channel: "Channel") -> "Uncertainty | None":
    """Return the part, or None after reporting a reading that has no temperature."""
    part = running_part(session, "uncertainty")
    if not part:
        raise Refusal(CONFLICT, "uncertainty is off; turn it on with `uncertainty on`")
    if TYPE_CHECKING:
        assert isinstance(part, Uncertainty)
    if channel.record.microcelsius is None:
        latest(session, channel)
        return None
    if channel.record.uncertainty is None:
        why_not = "see SYST:TROU?"
        if part.accounts:
            why_not = part.accounts[channel.plan.number - 1].why_not
        raise Refusal(CONFLICT, f"{channel.plan.name} has no uncertainty: {why_not}")
    return part


def _uncertainty(session: "Session", channel: "Channel") -> str:
    if not _uncertainty_part(session, channel):
        return NOT_A_NUMBER
    return rounded_up(channel.record.uncertainty or 0)


def _terms(session: "Session", channel: "Channel") -> str:
    """Return the causes of the uncertainty, largest first."""
    part = _uncertainty_part(session, channel)
    if not part:
        return NOT_A_NUMBER
    terms = sorted(part.terms(channel.record), key=lambda name_and_size: -name_and_size[1])
    return " ".join([name + "=" + rounded_up(size) for name, size in terms])


COMMANDS: "Commands" = (
    ("FETCh?", for_each_channel(latest)),
    ("READ?", _read),
    ("MEASure?", _temperature),
    ("MEASure:TEMPerature?", _temperature),
    ("MEASure:RESistance?", _resistance),
    ("FETCh:FAULt?", for_each_channel(_fault)),
    ("FETCh:STATus?", for_each_channel(_status)),
    ("FETCh:FLAGs?", for_each_channel(_flags)),
    ("FETCh:GLITches?", for_each_channel(_glitches)),
    ("FETCh:UNCertainty?", for_each_channel(_uncertainty)),
    ("FETCh:UNCertainty:TERMs?", for_each_channel(_terms)),
    ("*TST?", _self_test),
)
