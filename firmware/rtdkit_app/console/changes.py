"""Getting and setting. Each setting's name is its own command: `wires 3`, `ch2.probe?`, `unset lead`."""

from .. import schema
from ..errors import CONFLICT, ILLEGAL_VALUE, MISSING_PARAMETER, OUT_OF_RANGE, Refusal
from ..settings import FILE
from .syntax import channels, matches, unquoted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..app import App
    from . import Console


def _key(header: str) -> str:
    """Return the setting that a header names, or ""."""
    header = header.lstrip(":")
    if matches(header, "UNIT:TEMPerature"):
        return "unit"
    if header == "form":
        return "format"
    name = header.rpartition(".")[2]
    return header if name in schema.GENERAL or name in schema.PER_CHANNEL else ""


def query(header: str) -> "Callable[[Console, list[str]], str] | None":
    """Return the handler if the header asks for a setting."""
    key = _key(header[:-1]) if header[-1:] == "?" else ""
    if not key:
        return None

    def answer(console: "Console", parameters: "list[str]") -> str:
        channel, name = schema.split_key(key)
        if key in console.app.settings.problems:
            raise Refusal(CONFLICT, console.app.settings.problems[key])
        numbers = (
            [channel] if channel else [each.number for each in channels(console.app.channels, parameters)]
        )
        return ",".join([console.app.settings.get(name, number) or "none" for number in numbers])

    return answer


def collect(app: "App", header: str, text: str, pending: "dict[str, str | None]") -> bool:
    """If the command changes a setting, check it, add it to `pending` and return True."""
    unset = matches(header.lstrip(":"), "UNSet")
    key = text.lower() if unset else _key(header)
    if not unset and not key:
        return False
    if not text:
        raise Refusal(MISSING_PARAMETER, f"{header} needs a value; `help` shows how to get and set")
    if "(@" in text:
        raise Refusal(ILLEGAL_VALUE, f"to set it for one channel, write its number first, as in ch2.{key}")
    if "ch1." + key in app.settings.values:
        pending["ch1." + key] = None  # a bare name always reaches the first channel, as a bare READ? does
    if unset:
        if key not in app.settings.problems and not (key == "file" and app.settings.problems):
            schema.split_key(key)
        pending[key] = None
        return True
    try:
        pending[key] = schema.normalize(key, unquoted(text))
    except ValueError as error:
        ranged = " between " in str(error) or " from " in str(error)
        raise Refusal(OUT_OF_RANGE if ranged else ILLEGAL_VALUE, str(error)) from None
    return True


def apply(app: "App", pending: "dict[str, str | None]") -> None:
    """Put the pending changes in force and empty `pending`; take them all back if they break a channel."""
    if not pending:
        return
    settings = app.settings
    before = settings.snapshot()
    excused = [channel.number for channel in app.channels if channel.problem]
    count = len(app.channels)
    mending = bool(settings.problems)
    rebuild = mending or bool([key for key in pending if key not in schema.PRESENTATION])
    if "count" in pending:
        for channel in app.channels:
            channel.rows = 0
    while pending:
        settings.set(*pending.popitem())
    app.adopt(rebuild)
    for channel in app.channels:
        problem = channel.problem
        # A new channel may still lack a setting. No change may add any other problem.
        unfinished = channel.number > count and " is not set;" in problem
        if problem and not mending and channel.number not in excused and not unfinished:
            settings.restore(before)
            app.adopt(True)
            cause = problem.partition(": ")[2] if problem.startswith(FILE) else problem  # no line is to blame
            raise Refusal(CONFLICT, "not changed: " + cause)
