"""Getting and setting. Each setting's name is its own command: `wires 3`, `ch2.probe?`, `unset lead`."""

from rtdkit.text.numbers import scaled

from ...errors import CONFLICT, ILLEGAL_VALUE, MISSING_PARAMETER, Refusal
from ...settings import schema
from ...settings.normalize import normalize
from ...text import difference, temperature
from ..syntax import unquoted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...settings.plan import ChannelPlan
    from ..session import Handler, Session


def query(key: str) -> "Handler":
    """Return the handler that asks for a setting."""

    def answer(session: "Session", parameters: "list[str]") -> str:
        setting = schema.describe(key)
        number, name = setting.channel, setting.name
        settings = session.instrument.plan.settings
        if key in settings.problems:
            raise Refusal(CONFLICT, settings.problems[key].located())
        plans = [each.plan for each in session.channels([str(number)] if number else parameters)]
        return ",".join(
            [plan.name if name == "name" else settings.get(name, plan.number) or "none" for plan in plans]
        )

    return answer


def collect(session: "Session", header: str, text: str, pending: "dict[str, str | None]") -> None:
    """Check the change of a setting, and add it to `pending`. The header is its key, or "unset"."""
    unset = header == "unset"
    key = text.lower() if unset else header
    if not text:
        raise Refusal(MISSING_PARAMETER, f"{header} needs a value; `help` shows how to get and set")
    if "(@" in text:
        raise Refusal(ILLEGAL_VALUE, f"to set it for one channel, write its number first, as in ch2.{key}")
    settings = session.instrument.plan.settings
    if not unset:
        pending[key] = normalize(key, unquoted(text))
    else:
        if key not in settings.problems and not (key == "file" and settings.problems):
            schema.describe(key)
        pending[key] = None
    if key in settings.problems:
        return  # this mends one line of the file, and no other
    if "ch1." + key in settings.values or "ch1." + key in pending:
        pending["ch1." + key] = None  # a bare name always reaches the first channel, as a bare READ? does
    if key.rpartition(".")[2] == "gain":  # by hand, so not from CAL:REF
        made_for = settings.key("gain_for", schema.describe(key).channel or 1)
        if made_for in settings.values and made_for not in pending:
            pending[made_for] = None


def confirm(session: "Session", pending: "dict[str, str | None]", before: "list[ChannelPlan]") -> None:
    """Tell a person what they may not have expected of a change."""
    plan = session.instrument.plan
    for key in sorted(pending):
        value = pending[key]
        unit = schema.describe(key).unit if value else ""
        if value and unit in ("C", "K"):
            shown = (temperature if unit == "C" else difference)(scaled(value, 6), plan.unit, 2)
            other = plan.unit == "F" or (plan.unit == "K" and unit == "C")
            session.confirm(f"{key} = {value} {unit}" + (f", which is {shown} {plan.unit}" if other else ""))
    for old, new in zip(before, plan.channels):
        if old.probe and old.probe.trimmed and new.probe and new.probe.name != old.probe.name:
            session.confirm(f"{new.name} no longer uses its trim, which stays in {old.probe.name}")
