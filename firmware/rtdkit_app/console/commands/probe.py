"""Enters a probe's certificate."""

from rtdkit.text import toml_edit
from rtdkit.text.quoting import quoted

from ...errors import MISSING_PARAMETER, SYNTAX, Refusal
from ...settings.conditions import trim_conditions
from ..syntax import unquoted
from .calibration_files import LATER, store_probe
from .points import target

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..session import Commands, Session, Steps


def _define(session: "Session", parameters: "list[str]") -> "Steps":
    values: dict[str, str | None] = {}
    for at, parameter in enumerate(parameters):
        key, equals, value = [part.strip() for part in parameter.partition("=")]
        key = key.lower()
        last = parameters[at - 1] if at else ""
        # At the end of the line, a bare number is a channel unless it follows whole ohms.
        split = key[:1].isdigit() and last.partition("=")[2].strip().lstrip("-").isdigit()
        if split and (at < len(parameters) - 1 or last[0].lower() == "r" or key[1:]):
            raise Refusal(SYNTAX, f"in {last},{key} use a decimal point, or (@2) for a channel")
        if key in values or ("=" in value and value == unquoted(value) and key != "trim_for"):
            raise Refusal(SYNTAX, f"give {quoted(key)} one value, with a comma after it")
        if equals:
            values[key] = unquoted(value)
    if not values:
        raise Refusal(MISSING_PARAMETER, "write CAL:PROBE curve=cvd,r0=100.02,a=3.91e-3,b=-5.8e-7,serial=A17")
    number = target(
        session, [each for each in parameters if "=" not in each], 0, "CAL:PROBE ...,(@1)"
    ).plan.number
    if "trim_for" not in values and ("trim_gain" in values or "trim_ohms" in values):
        values["trim_for"] = trim_conditions(session.instrument.plan.settings, number)
    newest = [key for key in LATER[1:] if key in values]
    text = toml_edit.update(f"version = {3 if newest else 2 if 'trim_for' in values else 1}", values)
    old = session.instrument.plan.channels[number - 1].probe
    done = "calibrated in place of its trim," if old and old.trimmed else "calibrated"
    return store_probe(session, number, done, text, True)


COMMANDS: "Commands" = (("CALibration:PROBe", _define),)
