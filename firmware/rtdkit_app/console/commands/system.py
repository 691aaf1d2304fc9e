"""The common commands, errors, the clock, and the settings as a whole."""

import gc
import sys
from binascii import hexlify

from rtdkit import __version__
from rtdkit.text.numbers import decimal, scaled

from ...errors import OUT_OF_RANGE, SETTINGS_LOST, STALE, Refusal
from ...settings.change import Change
from ..session import ask
from ..syntax import exactly

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..session import Commands, Session, Steps


def _identify(session: "Session", parameters: "list[str]") -> str:
    model = session.instrument.plan.settings.profile.get("chip", "unknown") + "-" + sys.implementation.name
    return f"rtdkit,{model},{hexlify(session.serial_number()).decode()},{__version__}"


def _reset(session: "Session", parameters: "list[str]") -> "Steps":
    yield from ask(Change({}, reload=True))
    for record in [channel.record for channel in session.instrument.channels]:
        if record.figures:
            record.figures.restart()
        session.instrument.flow.acknowledge(record)
    session.troubles.clear_unexpected()


def _save(session: "Session", parameters: "list[str]") -> "Steps":
    yield from ask(Change({}, save=True))
    session.confirm("saved")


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
        tail = "" if settings.problems else "; it is mended only until a restart, so send *SAV"
        entries.insert(0, _entry(SETTINGS_LOST, settings.flaw.located() + tail))
    return ",".join(entries) or _entry(0, "No trouble")


def _set_time(session: "Session", parameters: "list[str]") -> None:
    ms = scaled(exactly(1, parameters, "SYST:TIME 1800000000")[0], 3, "the time")
    if not 10**12 <= ms < 4 * 10**12:
        raise Refusal(OUT_OF_RANGE, "the time must be in seconds since 1970, such as 1800000000")
    session.uptime.epoch_ms = ms - session.heard_ms


def _time(session: "Session", parameters: "list[str]") -> str:
    if session.uptime.epoch_ms is None:
        raise Refusal(STALE, "the clock is not set; `rtdkit monitor` and `rtdkit log` set it")
    return decimal(session.uptime.epoch_ms + session.uptime.now_ms, 3, 3)


def _memory(session: "Session", parameters: "list[str]") -> str:
    gc.collect()
    return str(gc.mem_free() if hasattr(gc, "mem_free") else 0)


def _settings(session: "Session", parameters: "list[str]") -> "str | None":
    from rtdkit.text.toml_edit import literal

    settings = session.instrument.plan.settings
    pairs = [key + " = " + literal(settings.values[key]) for key in sorted(settings.values)]
    if not session.human:
        return ", ".join(pairs)
    for line in pairs + [
        f"{each.located()} (or `unset {each.setting}`)" for each in settings.sorted_problems()
    ]:
        session.confirm(line)
    return "not saved yet: " + " ".join(sorted(settings.unsaved)) if settings.unsaved else None


COMMANDS: "Commands" = (
    ("*IDN?", _identify),
    ("*RST", _reset),
    ("*CLS", lambda session, parameters: session.troubles.queue.clear()),
    ("*OPC?", lambda session, parameters: "1"),  # commands run in order, so all before it are done
    ("*SAV", _save),
    ("SYSTem:ERRor?", _next_error),
    ("SYSTem:ERRor:NEXT?", _next_error),
    ("SYSTem:TROUble?", _troubles),
    ("SYSTem:CHANnels?", lambda session, parameters: str(len(session.instrument.channels))),
    ("SYSTem:TIME", _set_time),
    ("SYSTem:TIME?", _time),
    ("SYSTem:MEMory?", _memory),
    ("SETTings?", _settings),
)
