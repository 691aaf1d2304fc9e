"""Checks a calibration without changing it, and says when the next is due."""

from rtdkit.text import toml_edit
from rtdkit.text.dates import date_of, day_of
from rtdkit.text.numbers import decimal, scaled

from ..session import each
from .points import target
from .watching import steady

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...channel import Channel
    from ..session import Commands, Session, Steps


def _check(session: "Session", parameters: "list[str]") -> "Steps":
    channel = target(session, parameters, 1, "CAL:CHECK? 0,(@1)")
    true_uk = scaled(parameters[0], 6, "the temperature")
    _, reads_uk, _ = yield from steady(session, channel, "checked")
    error = decimal(reads_uk - true_uk, 6, 4)
    return f"{channel.plan.name} is off by {error} K; nothing was changed" if session.human else error


def _set_due(session: "Session", parameters: "list[str]") -> "Steps":
    from .calibration_files import probe_text, store_probe

    number = target(session, parameters, 1, "CAL:DUE 2027-01-31,(@1)").plan.number
    due = None if parameters[0].lower() == "none" else date_of(day_of(parameters[0], "the due date"))
    if not session.uptime.today():
        session.confirm("`overdue` needs today's date; `rtdkit monitor` or SYST:TIME sets the clock")
    text = toml_edit.update(probe_text(session, number), {"version": "3", "due": due})
    return store_probe(session, number, "has its due date set", text, False)


def _due(session: "Session", channel: "Channel") -> str:
    probe = channel.plan.probe
    return date_of(probe.curve.due) if probe and probe.curve.due else "none"


COMMANDS: "Commands" = (
    ("CALibration:CHECk?", _check),
    ("CALibration:DUE", _set_due),
    ("CALibration:DUE?", each(_due)),
)
