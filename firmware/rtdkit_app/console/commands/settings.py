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


def getter(key: str) -> "Handler":
    """Return the handler that asks for a setting."""

    def handler(session: "Session", parameters: "list[str]") -> str:
        from .parameters import addressed

        setting = schema.describe(key)
        settings = session.instrument.plan.settings
        if key in settings.problems:
            raise Refusal(CONFLICT, settings.problems[key].located())
        if setting.channel:
            parameters = [str(setting.channel)]
        values = []
        for channel in addressed(session, parameters):
            if setting.name == "name":
                values.append(channel.plan.name)
            else:
                values.append(settings.get(setting.name, channel.plan.number) or "none")
        return ",".join(values)

    return handler


def setter(header: str) -> "Handler":
    """Return the handler that checks a setting's change, and adds it to the pending ones.

    The header is the setting's key, or "unset". The one parameter is all the text after it.
    """

    def handler(session: "Session", parameters: "list[str]") -> None:
        text = parameters[0]
        key = text.lower() if header == "unset" else header
        if not text:
            raise Refusal(MISSING_PARAMETER, f"{header} needs a value; `help` shows how to get and set")
        if "(@" in text:
            advice = f"to set it for one channel, write its number first, as in ch2.{key}"
            raise Refusal(ILLEGAL_VALUE, advice)
        problems = session.instrument.plan.settings.problems
        if header == "unset":
            gives_up_file = key == "file" and problems
            if key not in problems and not gives_up_file:
                schema.describe(key)  # which refuses an unknown key
            session.pending[key] = None
        else:
            session.pending[key] = normalize(key, unquoted(text))
        if key not in problems:  # mending one line of the file touches no other
            _unset_outdated(session, key)

    return handler


def _unset_outdated(session: "Session", key: str) -> None:
    """Remove the settings that would contradict the change of this one."""
    settings = session.instrument.plan.settings
    pending = session.pending
    own_key = "ch1." + key  # a bare name always reaches the first channel, as a bare READ? does
    if own_key in settings.values or own_key in pending:
        pending[own_key] = None
    if key.rpartition(".")[2] == "gain":  # one that is typed in does not come from CAL:REF
        origin_key = settings.key("gain_for", schema.describe(key).channel or 1)
        if origin_key in settings.values and origin_key not in pending:
            pending[origin_key] = None


def confirm(session: "Session", changes: "dict[str, str | None]", before: "list[ChannelPlan]") -> None:
    """Tell a person what they may not have expected of a change: its unit, or the loss of a trim."""
    plan = session.instrument.plan
    for key in sorted(changes):
        value = changes[key]
        if not value:
            continue
        unit = schema.describe(key).unit
        text = f"{key} = {value} {unit}"
        if unit == "C" and plan.unit in ("F", "K"):
            text += f", which is {temperature(scaled(value, 6), plan.unit, 2)} {plan.unit}"
        elif unit == "K" and plan.unit == "F":
            text += f", which is {difference(scaled(value, 6), plan.unit, 2)} {plan.unit}"
        if unit in ("C", "K"):
            session.confirm(text)
    for old, new in zip(before, plan.channels):
        if old.probe and old.probe.trimmed and new.probe and new.probe.name != old.probe.name:
            session.confirm(f"{new.name} no longer uses its trim, which stays in {old.probe.name}")
