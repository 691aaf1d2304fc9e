"""Finds the command or the setting that a header names."""

from rtdkit.text.quoting import quoted

from ..errors import UNKNOWN_HEADER, Refusal
from ..memory import load
from .syntax import matches

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .session import Handler, Session

# The module for each beginning of a header. The first that fits has it.
GROUPS = (
    ("common", "*IDN *RST *CLS *OPC *WAI *SAV SYSTem:ERRor SYSTem:TROUble"),
    ("uncertainty", "FETCh:UNCertainty"),
    ("measure", "READ FETCh MEASure *TST"),
    ("system", "SYSTem SETTings"),
    ("calculate", "CALCulate ALARm"),
    ("trim", "CALibration:ICE CALibration:POINt CALibration:LOW CALibration:HIGH"),
    ("upkeep", "CALibration:CHECk CALibration:DUE"),
    ("doubts", "CALibration:DOUBts"),
    ("undo", "CALibration:UNDO"),
    ("boiling", "CALibration:BOIL"),
    ("reference", "CALibration:REFerence"),
    ("calibration", "CALibration"),
    ("status", "*STB *SRE *ESR *ESE STATus"),
    ("logbook", "LOG"),
    ("diagnostic", "DIAGnostic"),
    ("manual", "HELP"),
)


def find(session: "Session", header: str, path: str) -> "tuple[Handler, str]":
    """Return a header's handler, and the path that the next one may leave out."""
    relative = [path + header] if path and header[0] not in ":*" else []
    for full in relative + [header.lstrip(":")]:
        handler = _handler(session, full)
        if handler:
            return handler, path if full[0] == "*" else full[: full.rfind(":") + 1]
    raise Refusal(UNKNOWN_HEADER, f"unknown command {quoted(header)}; a query ends in ?, and help lists all")


def _handler(session: "Session", header: str) -> "Handler | None":
    key = setting(session, header[:-1]) if header[-1:] == "?" else ""
    if key and key != "unset":
        return load("console.commands.settings").query(key)  # type: ignore[no-any-return]
    words = header.rstrip("?").split(":")
    for module, beginnings in GROUPS:
        for beginning in beginnings.split():
            if matches(":".join(words[: beginning.count(":") + 1]), beginning):
                commands = load("console.commands." + module).COMMANDS
                found = [each for pattern, each in commands if matches(header, pattern)]
                return found[0] if found else None
    return None


def setting(session: "Session", header: str) -> str:
    """Return the key that a header names, "unset", or ""."""
    header = header.lstrip(":")
    for pattern, key in (("UNIT:TEMPerature", "unit"), ("FORMat", "format"), ("UNSet", "unset")):
        if matches(header, pattern):
            return key
    return header if header.rpartition(".")[2] in session.instrument.plan.settings.defaults else ""
