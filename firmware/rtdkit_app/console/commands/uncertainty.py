"""Asks how right the latest reading is, and why it is no better."""

from ...errors import CONFLICT, NOT_A_NUMBER, Refusal
from ...text import rounded_up
from ..session import each
from .measure import latest

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ...channel import Channel
    from ..session import Commands, Session


def _part(session: "Session", channel: "Channel") -> "Any":
    """Return the part, or None after reporting a reading that has no temperature."""
    part: Any = dict(session.instrument.pipeline.parts).get("uncertainty")
    if not part:
        raise Refusal(CONFLICT, "uncertainty is off; turn it on with `uncertainty on`")
    if not hasattr(part, "terms"):
        raise MemoryError  # it found no room at the start
    if channel.record.microcelsius is None:
        latest(session, channel)
        return None
    if channel.record.uncertainty is None:
        why_not = part.accounts[channel.plan.number - 1].why_not if part.accounts else "see SYST:TROU?"
        raise Refusal(CONFLICT, f"{channel.plan.name} has no uncertainty: {why_not}")
    return part


def _total(session: "Session", channel: "Channel") -> str:
    return rounded_up(channel.record.uncertainty or 0) if _part(session, channel) else NOT_A_NUMBER


def _terms(session: "Session", channel: "Channel") -> str:
    part = _part(session, channel)
    if not part:
        return NOT_A_NUMBER
    terms = sorted(part.terms(channel.record), key=lambda term: -term[1])
    return " ".join([name + "=" + rounded_up(size) for name, size in terms])


COMMANDS: "Commands" = (("FETCh:UNCertainty?", each(_total)), ("FETCh:UNCertainty:TERMs?", each(_terms)))
