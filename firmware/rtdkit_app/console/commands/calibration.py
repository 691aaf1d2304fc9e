"""Shows and clears a probe's calibration."""

from rtdkit.text import toml_edit, toml_read
from rtdkit.text.quoting import printable

from ..session import each
from .calibration_files import LATER, NO_TRIM, is_trimmed, probe_text, store_probe
from .points import target

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...channel import Channel
    from ..session import Commands, Session, Steps


def _clear(session: "Session", parameters: "list[str]") -> "Steps | None":
    number = target(session, parameters, 0, "CAL:CLEAR (@1)").plan.number
    if not is_trimmed(session, number):
        session.confirm(f"ch{number} has no trim")
        return None
    return store_probe(
        session, number, "cleared", toml_edit.update(probe_text(session, number), NO_TRIM), False
    )


def _describe(session: "Session", channel: "Channel") -> str:
    values = toml_read.loads(probe_text(session, channel.plan.number))
    values["gain"] = session.instrument.plan.settings.get("gain", channel.plan.number)
    # Programs take each pair for a key of a probe file of version 1.
    return _pairs(values, [key for key in values if key not in LATER + ("version",)])


def _history(session: "Session", channel: "Channel") -> str:
    values = toml_read.loads(probe_text(session, channel.plan.number))
    return _pairs(values, [key for key in values if key in LATER]) or "none"


def _pairs(values: "dict[str, str]", keys: "list[str]") -> str:
    return " ".join([f"{key}={toml_edit.literal(printable(values[key]))}" for key in sorted(keys)])


COMMANDS: "Commands" = (
    ("CALibration?", each(_describe)),
    ("CALibration:CLEar", _clear),
    ("CALibration:HISTory?", each(_history)),
)
