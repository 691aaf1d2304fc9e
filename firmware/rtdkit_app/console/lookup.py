"""Finds the command or the query that a header names, and loads its code."""

from rtdkit.text.quoting import quoted

from ..errors import UNKNOWN_HEADER, Refusal
from .syntax import matches, values

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .session import Commands, Handler, Session


def _measure() -> "Commands":
    from .commands.measure import COMMANDS

    return COMMANDS


def _calculate() -> "Commands":
    from .commands.calculate import COMMANDS

    return COMMANDS


def _status() -> "Commands":
    from .commands.status import COMMANDS

    return COMMANDS


def _system() -> "Commands":
    from .commands.system import COMMANDS

    return COMMANDS


def _log() -> "Commands":
    from .commands.log import COMMANDS

    return COMMANDS


def _diagnostic() -> "Commands":
    from .commands.diagnostic import COMMANDS

    return COMMANDS


def _help() -> "Commands":
    from .commands.help import COMMANDS

    return COMMANDS


def _show() -> "Commands":
    from .calibration.show import COMMANDS

    return COMMANDS


def _steady_reading() -> "Commands":
    from .calibration.steady_reading import COMMANDS

    return COMMANDS


def _trim() -> "Commands":
    from .calibration.trim import COMMANDS

    return COMMANDS


def _reference() -> "Commands":
    from .calibration.reference import COMMANDS

    return COMMANDS


def _certificate() -> "Commands":
    from .calibration.certificate import COMMANDS

    return COMMANDS


def _undo() -> "Commands":
    from .calibration.undo import COMMANDS

    return COMMANDS


# Each module of commands, and how its headers begin, in their short forms. The longest match has the header.
SUBSYSTEMS = (
    (_measure, "read fetc meas *tst"),
    (_calculate, "calc alar"),
    (_status, "*cls *opc *wai *stb *sre *ese *esr stat syst:err syst:trou"),
    (_system, "*idn *rst *sav syst sett"),
    (_log, "log"),
    (_diagnostic, "diag"),
    (_help, "help"),
    (_show, "cal"),
    (_steady_reading, "cal:chec"),
    (_trim, "cal:ice cal:poin cal:low cal:high cal:boil"),
    (_reference, "cal:ref"),
    (_certificate, "cal:prob cal:due"),
    (_undo, "cal:undo cal:cle"),
)


class Command:
    """`path` is the beginning that the next header may leave out."""

    def __init__(self, handler: "Handler", parameters: "list[str]", path: str) -> None:
        self.handler = handler
        self.parameters = parameters
        self.path = path


def find(session: "Session", header: str, text: str, path: str) -> Command:
    """Return the command with this header, below `path` or else from the root. Or raise Refusal."""
    parameters = values(text)
    candidates = [header.lstrip(":")]
    if path and header[0] not in ":*":
        candidates.insert(0, path + header)
    for full_header in candidates:
        next_path = path
        if not full_header.startswith("*"):
            next_path = full_header[: full_header.rfind(":") + 1]
        key = session.setting_key(full_header[:-1])
        if full_header.endswith("?") and key and key != "unset":
            from .commands.settings import getter

            return Command(getter(key), parameters, next_path)
        load_commands = _subsystem(full_header)
        for pattern, handler in load_commands():
            if matches(full_header, pattern):
                return Command(handler, parameters, next_path)
    raise Refusal(UNKNOWN_HEADER, f"unknown command {quoted(header)}; a query ends in ?, and help lists all")


def _subsystem(header: str) -> "Callable[[], Commands]":
    """Return the function that loads the commands among which a header must be."""
    first_word, _, rest = header.partition(":")
    best: Callable[[], Commands] = tuple  # no commands
    longest = (0, 0)  # the first word counts first, or calc:cle would go to cal:cle
    for load_commands, beginnings in SUBSYSTEMS:
        if header[:3] not in beginnings:  # saves most of the time
            continue
        for beginning in beginnings.split():
            first, _, second = beginning.partition(":")
            lengths = (len(first), len(second))
            if lengths > longest and first_word.startswith(first) and rest.startswith(second):
                best = load_commands
                longest = lengths
    return best
