"""Checks a setting's change, such as `wires 3` or `unset lead`, and adds it to the line's pending ones."""

from ..errors import ILLEGAL_VALUE, MISSING_PARAMETER, Refusal
from ..settings.normalize import normalize
from ..settings.schema import describe
from .syntax import unquoted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .session import Session


def add_pending(session: "Session", header: str, text: str) -> None:
    """The header is the setting's key, or "unset". The text is all that follows it."""
    key = text.lower() if header == "unset" else header
    if not text:
        raise Refusal(MISSING_PARAMETER, f"{header} needs a value; `help` shows how to get and set")
    if "(@" in text:
        raise Refusal(ILLEGAL_VALUE, f"to set it for one channel, write its number first, as in ch2.{key}")
    problems = session.instrument.plan.settings.problems
    if header == "unset":
        gives_up_file = key == "file" and problems
        if key not in problems and not gives_up_file:
            describe(key)  # which refuses an unknown key
        session.pending[key] = None
    else:
        session.pending[key] = normalize(key, unquoted(text))
    if key not in problems:  # mending one line of the file touches no other
        _unset_outdated(session, key)


def _unset_outdated(session: "Session", key: str) -> None:
    """Remove the settings that would contradict the change of this one."""
    settings = session.instrument.plan.settings
    pending = session.pending
    own_key = "ch1." + key  # a bare name always reaches the first channel, as a bare READ? does
    if own_key in settings.values or own_key in pending:
        pending[own_key] = None
    if key.rpartition(".")[2] == "gain":  # one that is typed in does not come from CAL:REF
        origin_key = settings.key("gain_for", describe(key).channel or 1)
        if origin_key in settings.values and origin_key not in pending:
            pending[origin_key] = None
