"""Tells of settings: answers a query such as `ch2.probe?`, and confirms a change."""

from rtdkit.parsing import scaled

from ...errors import CONFLICT, Refusal
from ...text import difference, temperature

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...settings.plan import ChannelPlan
    from ..session import Handler, Session, Task


def getter(key: str) -> "Handler":
    """Return the handler that asks for a setting."""

    def handler(session: "Session", parameters: "list[str]") -> "Task":
        yield None  # the code that found this command can leave
        from ...settings.schema import describe
        from .parameters import addressed

        setting = describe(key)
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


def confirm(session: "Session", changes: "dict[str, str | None]", before: "list[ChannelPlan]") -> None:
    """Tell a person what they may not have expected of a change: its unit, or the loss of a trim."""
    from ...settings.schema import describe

    plan = session.instrument.plan
    for key in sorted(changes):
        value = changes[key]
        if not value:
            continue
        unit = describe(key).unit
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
