"""`help settings`, and `help` with a name. The schema comes after a yield, when help.py has left."""

from rtdkit.text.numbers import decimal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..session import Session, Steps, Task


def explain_one(session: "Session", key: str) -> "Task":
    yield None
    return _explain(session, key)


def explain_all(session: "Session") -> "Steps":
    yield None
    from ...settings.schema import names

    for name in sorted(names(False)):
        yield from session.confirm_slowly(_explain(session, name))
    for name in sorted(names(True)):
        yield from session.confirm_slowly("[chN.]" + _explain(session, name))


def _explain(session: "Session", key: str) -> str:
    """Return a line with a setting's value, the values that it takes, and its meaning."""
    from ...settings.meanings import meaning
    from ...settings.schema import describe

    setting = describe(key)
    unit = " " + setting.unit if setting.unit else ""
    number = setting.channel or 1
    if number > len(session.instrument.channels):
        from .parameters import addressed

        addressed(session, [str(number)])  # which refuses it
    value = session.instrument.plan.settings.get(setting.name, number)
    shown = value + unit if value else "none"
    if setting.choices:
        allowed = "|".join(setting.choices) + unit
    elif setting.length:
        allowed = f"up to {setting.length} characters"
    else:
        allowed = f"{decimal(setting.low, setting.places)} to {decimal(setting.high, setting.places)}{unit}"
    if setting.default:
        allowed += ", default " + setting.default
    return f"{key} = {shown}  ({allowed})  {meaning(setting.name)}"
