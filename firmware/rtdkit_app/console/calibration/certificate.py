"""Enters a probe's certificate, and the date on which the next one is due."""

from rtdkit.text.quoting import quoted

from ...errors import MISSING_PARAMETER, SYNTAX, Refusal
from ..commands.parameters import for_each_channel, one_channel
from ..syntax import unquoted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...channel import Channel
    from ..session import Commands, Session, Task


def _enter(session: "Session", parameters: "list[str]") -> "Task":
    values = _values(parameters)
    addresses = [parameter for parameter in parameters if "=" not in parameter]
    plan = one_channel(session, addresses, 0, "CAL:PROBE ...,(@1)").plan
    yield None  # editing the file is a step of its own
    from rtdkit.text.toml_edit import update

    from ...settings.conditions import trim_conditions
    from .store import VERSION_3_KEYS, store_probe

    if "trim_for" not in values and ("trim_gain" in values or "trim_ohms" in values):
        values["trim_for"] = trim_conditions(session.instrument.plan.settings, plan.number)
    version = 1  # the oldest that has all the keys
    if any([key in values for key in VERSION_3_KEYS]):
        version = 3
    elif "trim_for" in values:
        version = 2
    done = "calibrated"
    if plan.probe and plan.probe.trimmed:
        done = "calibrated in place of its trim,"
    return store_probe(session, plan.number, done, update(f"version = {version}", values), is_new=True)


def _values(parameters: "list[str]") -> "dict[str, str | None]":
    """Return the parameters that are key=value. Refuse a decimal comma, and a comma that is left out."""
    values: dict[str, str | None] = {}
    previous = ""
    for at, parameter in enumerate(parameters):
        key, equals, value = parameter.partition("=")
        key = key.strip().lower()
        value = value.strip()
        if _is_decimal_comma(previous, key, at == len(parameters) - 1):
            raise Refusal(SYNTAX, f"in {previous},{key} use a decimal point, or (@2) for a channel")
        holds_another_pair = "=" in value and value == unquoted(value) and key != "trim_for"
        if key in values or holds_another_pair:
            raise Refusal(SYNTAX, f"give {quoted(key)} one value, with a comma after it")
        if equals:
            values[key] = unquoted(value)
        previous = parameter
    if not values:
        raise Refusal(MISSING_PARAMETER, "write CAL:PROBE curve=cvd,r0=100.02,a=3.91e-3,b=-5.8e-7,serial=A17")
    return values


def _is_decimal_comma(previous: str, text: str, is_last: bool) -> bool:
    """Return whether two parameters are more likely one number, as in r0=100,02."""
    previous_value = previous.partition("=")[2].strip()
    if not (previous_value.lstrip("-").isdigit() and text[:1].isdigit()):
        return False
    follows_ohms = previous[0].lower() == "r"
    may_be_channel = is_last and len(text) == 1 and not follows_ohms
    return not may_be_channel


def _set_due(session: "Session", parameters: "list[str]") -> "Task":
    number = one_channel(session, parameters, 1, "CAL:DUE 2027-01-31,(@1)").plan.number
    due = _date_or_none(parameters[0])
    if not session.uptime.today():
        session.confirm("`overdue` needs today's date; `rtdkit monitor` or SYST:TIME sets the clock")
    yield None  # editing the file is a step of its own
    from rtdkit.text.toml_edit import update

    from .store import probe_text, store_probe

    text = update(probe_text(session, number), {"version": "3", "due": due})
    return store_probe(session, number, "has its due date set", text)


def _date_or_none(text: str) -> "str | None":
    from rtdkit.text.dates import date_of, day_of

    if text.lower() == "none":
        return None
    return date_of(day_of(text, "the due date"))


def _due(session: "Session", channel: "Channel") -> str:
    from rtdkit.text.dates import date_of

    probe = channel.plan.probe
    if probe and probe.curve.due:
        return date_of(probe.curve.due)
    return "none"


COMMANDS: "Commands" = (
    ("CALibration:PROBe", _enter),
    ("CALibration:DUE", _set_due),
    ("CALibration:DUE?", for_each_channel(_due)),
)
