"""Finds the command or the setting that a header names."""

from rtdkit.text.quoting import quoted

from ..errors import UNKNOWN_HEADER, Refusal
from .syntax import matches, pick

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .session import Commands, Session


def _common() -> "Commands":
    from .commands.common import COMMANDS

    return COMMANDS


def _uncertainty() -> "Commands":
    from .commands.uncertainty import COMMANDS

    return COMMANDS


def _measure() -> "Commands":
    from .commands.measure import COMMANDS

    return COMMANDS


def _system() -> "Commands":
    from .commands.system import COMMANDS

    return COMMANDS


def _calculate() -> "Commands":
    from .commands.calculate import COMMANDS

    return COMMANDS


def _trim() -> "Commands":
    from .commands.trim import COMMANDS

    return COMMANDS


def _upkeep() -> "Commands":
    from .commands.upkeep import COMMANDS

    return COMMANDS


def _doubts() -> "Commands":
    from .commands.doubts import COMMANDS

    return COMMANDS


def _undo() -> "Commands":
    from .commands.undo import COMMANDS

    return COMMANDS


def _probe() -> "Commands":
    from .commands.probe import COMMANDS

    return COMMANDS


def _boiling() -> "Commands":
    from .commands.boiling import COMMANDS

    return COMMANDS


def _reference() -> "Commands":
    from .commands.reference import COMMANDS

    return COMMANDS


def _calibration() -> "Commands":
    from .commands.calibration import COMMANDS

    return COMMANDS


def _status() -> "Commands":
    from .commands.status import COMMANDS

    return COMMANDS


def _logbook() -> "Commands":
    from .commands.logbook import COMMANDS

    return COMMANDS


def _diagnostic() -> "Commands":
    from .commands.diagnostic import COMMANDS

    return COMMANDS


def _manual() -> "Commands":
    from .commands.manual import COMMANDS

    return COMMANDS


def settings_commands() -> "Any":
    from .commands import settings

    return settings


# The commands for each beginning of a header. The first that fits has it.
GROUPS = (
    (_common, "*IDN *RST *CLS *OPC *WAI *SAV SYSTem:ERRor SYSTem:TROUble"),
    (_uncertainty, "FETCh:UNCertainty"),
    (_measure, "READ FETCh MEASure *TST"),
    (_system, "SYSTem SETTings"),
    (_calculate, "CALCulate ALARm"),
    (_trim, "CALibration:ICE CALibration:POINt CALibration:LOW CALibration:HIGH"),
    (_upkeep, "CALibration:CHECk CALibration:DUE"),
    (_doubts, "CALibration:DOUBts"),
    (_undo, "CALibration:UNDO"),
    (_probe, "CALibration:PROBe"),
    (_boiling, "CALibration:BOIL"),
    (_reference, "CALibration:REFerence"),
    (_calibration, "CALibration"),
    (_status, "*STB *SRE *ESR *ESE STATus"),
    (_logbook, "LOG"),
    (_diagnostic, "DIAGnostic"),
    (_manual, "HELP"),
)


def find(session: "Session", header: str, path: str) -> "tuple[Any, str]":
    """Return a header's handler, and the path that the next one may leave out."""
    relative = [path + header] if path and header[0] not in ":*" else []
    for full in relative + [header.lstrip(":")]:
        key = setting(session, full[:-1]) if full[-1:] == "?" else ""
        after = path if full[:1] == "*" else full[: full.rfind(":") + 1]
        handler = settings_commands().query(key) if key and key != "unset" else pick(_commands(full), full)
        if handler:
            return handler, after
    raise Refusal(UNKNOWN_HEADER, f"unknown command {quoted(header)}; a query ends in ?, and help lists all")


def _commands(header: str) -> "Commands":
    words = header.rstrip("?").split(":")
    for commands, beginnings in GROUPS:
        for beginning in beginnings.split():
            if matches(":".join(words[: beginning.count(":") + 1]), beginning):
                return commands()
    return ()


def setting(session: "Session", header: str) -> str:
    """Return the key that a header names, "unset", or ""."""
    header = header.lstrip(":")
    for pattern, key in (("UNIT:TEMPerature", "unit"), ("FORMat", "format"), ("UNSet", "unset")):
        if matches(header, pattern):
            return key
    known = ":" not in header and header.rpartition(".")[2] in session.instrument.plan.settings.defaults
    return header if known else ""
