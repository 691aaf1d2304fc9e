"""`help`."""

from rtdkit.text.numbers import decimal

from ...settings import schema

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ..session import Commands, Session, Steps

_TEXT = __file__.replace("\\", "/").rpartition("/")[0] + "/help.txt"


def _lines() -> "Iterator[str]":
    """Read the text bit by bit, so that it may be longer than the heap has room for."""
    rest = b""
    with open(_TEXT, "rb") as file:
        while piece := file.read(128):
            lines = (rest + piece).split(b"\n")
            rest = lines.pop()
            for line in lines:
                yield line.decode().rstrip()


def _help(session: "Session", parameters: "list[str]") -> "Steps":
    key = parameters[0].lower() if parameters else ""
    if key.rpartition(".")[2] in session.instrument.plan.settings.defaults:
        return _explain(session, key)
    if not session.human:
        return "help is for the human format; send: format human"
    key = key if key.startswith("set") else ""  # any other topic gets the commands
    general = sorted(schema.names(False)) if key else []
    for each in general + sorted(schema.names(True)) if key else _lines():
        session.confirm(("" if each in general else "[chN.]") + _explain(session, each) if key else each)
        yield None
        yield lambda: not session.output.congested
    return None


def _explain(session: "Session", key: str) -> str:
    setting = schema.describe(key)
    number, name, default, meaning = setting.channel, setting.name, setting.default, setting.meaning
    unit = " " + setting.unit if setting.unit else ""
    value = session.instrument.plan.settings.get(name, session.channels([str(number or 1)])[0].plan.number)
    if setting.choices:
        values = "|".join(setting.choices) + unit
    elif setting.length:
        values = f"up to {setting.length} characters"
    else:
        values = f"{decimal(setting.low, setting.places)} to {decimal(setting.high, setting.places)}{unit}"
    tail = ", default " + default if default else ""
    return f"{key} = {value + unit if value else 'none'}  ({values}{tail})  {meaning}"


COMMANDS: "Commands" = (("HELP", _help), ("HELP?", _help))
