"""The commands that every SCPI instrument has."""

import sys
from binascii import hexlify

from rtdkit import __version__

from ...errors import SETTINGS_LOST
from ...settings.change import Change
from ...status import STANDARD

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..session import Commands, Session, Steps


def _identify(session: "Session", parameters: "list[str]") -> str:
    model = session.instrument.plan.settings.profile.get("chip", "unknown") + "-" + sys.implementation.name
    return f"rtdkit,{model},{hexlify(session.platform.serial_number()).decode()},{__version__}"


def _reset(session: "Session", parameters: "list[str]") -> "Steps":
    yield from session.ask(Change({}, reload=True))
    for record in [channel.record for channel in session.instrument.channels]:
        if record.stats:
            record.stats.restart()
        session.instrument.pipeline.acknowledge(record)
    session.troubles.clear_unexpected()


def _save(session: "Session", parameters: "list[str]") -> "Steps":
    return session.ask(Change({}, save=True), "saved")


def _clear(session: "Session", parameters: "list[str]") -> None:
    session.troubles.queue.clear()
    session.troubles.status.events[:] = [0, 0, 0]


def _complete(session: "Session", parameters: "list[str]") -> None:
    session.troubles.status.events[STANDARD] |= 1


def _entry(code: int, text: str) -> str:
    return '{},"{}"'.format(code, text.replace(",", ";").replace('"', "'"))  # clients split at commas


def _next_error(session: "Session", parameters: "list[str]") -> str:
    queue = session.troubles.queue
    reply = _entry(*queue[0]) if queue else _entry(0, "No error")
    del queue[:1]
    return reply


def _troubles(session: "Session", parameters: "list[str]") -> str:
    """List what is still wrong, which unlike the error queue no reading or *CLS takes away."""
    entries = [_entry(trouble.code, trouble.text) for trouble in session.troubles.standing()]
    settings = session.instrument.plan.settings
    if settings.flaw:
        tail = "" if settings.problems else "; your fix lasts only until a restart, so send *SAV"
        entries.insert(0, _entry(SETTINGS_LOST, settings.flaw.located() + tail))
    return ",".join(entries) or _entry(0, "No trouble")


COMMANDS: "Commands" = (
    ("*IDN?", _identify),
    ("*RST", _reset),
    ("*CLS", _clear),
    # Commands run in order, so all before these three are done.
    ("*OPC", _complete),
    ("*OPC?", lambda session, parameters: "1"),
    ("*WAI", lambda session, parameters: None),
    ("*SAV", _save),
    ("SYSTem:ERRor?", _next_error),
    ("SYSTem:ERRor:NEXT?", _next_error),
    ("SYSTem:TROUble?", _troubles),
)
