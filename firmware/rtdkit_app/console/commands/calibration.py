"""Shows, enters and clears a probe's calibration."""

from rtdkit.text import toml_edit, toml_read

from ...errors import MISSING_PARAMETER, Refusal
from ...settings.conditions import trim_conditions
from ..session import each
from ..syntax import unquoted
from .calibration_files import NO_TRIM, is_trimmed, probe_text, store_probe
from .points import target

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...channel import Channel
    from ..session import Commands, Session, Steps

_LATER = ("trim_for", "uncertainty", "due", "trim_at", "trim_date")  # the key of version 2, and those of 3


def _clear(session: "Session", parameters: "list[str]") -> "Steps | None":
    number = target(session, parameters, 0, "CAL:CLEAR (@1)").plan.number
    if not is_trimmed(session, number):
        return None
    return store_probe(
        session, number, "cleared", toml_edit.update(probe_text(session, number), NO_TRIM), False
    )


def _define(session: "Session", parameters: "list[str]") -> "Steps":
    values: dict[str, str | None] = {}
    for key, equals, value in [parameter.partition("=") for parameter in parameters]:
        if equals:
            values[key.strip().lower()] = unquoted(value.strip())
    if not values:
        raise Refusal(MISSING_PARAMETER, "write CAL:PROBE curve=cvd,r0=100.02,a=3.91e-3,b=-5.8e-7,serial=A17")
    number = target(
        session, [each for each in parameters if "=" not in each], 0, "CAL:PROBE ...,(@1)"
    ).plan.number
    if "trim_for" not in values and ("trim_gain" in values or "trim_ohms" in values):
        values["trim_for"] = trim_conditions(session.instrument.plan.settings, number)
    newest = [key for key in _LATER[1:] if key in values]
    text = toml_edit.update(f"version = {3 if newest else 2 if 'trim_for' in values else 1}", values)
    return store_probe(session, number, "calibrated", text, True)


def _describe(session: "Session", channel: "Channel") -> str:
    values = toml_read.loads(probe_text(session, channel.plan.number))
    values["gain"] = session.instrument.plan.settings.get("gain", channel.plan.number)
    # Programs take each pair for a key of a probe file of version 1.
    return _pairs(values, [key for key in values if key not in _LATER + ("version",)])


def _history(session: "Session", channel: "Channel") -> str:
    values = toml_read.loads(probe_text(session, channel.plan.number))
    return _pairs(values, [key for key in values if key in _LATER]) or "none"


def _pairs(values: "dict[str, str]", keys: "list[str]") -> str:
    return " ".join([f"{key}={toml_edit.literal(values[key])}" for key in sorted(keys)])


COMMANDS: "Commands" = (
    ("CALibration?", each(_describe)),
    ("CALibration:CLEar", _clear),
    ("CALibration:HISTory?", each(_history)),
    ("CALibration:PROBe", _define),
)
