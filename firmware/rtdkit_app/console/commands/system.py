"""SYSTem, and the commands for the thermometer as a whole: its name, its clock, and all its settings."""

import sys
from binascii import hexlify

from rtdkit import __version__
from rtdkit.parsing import scaled
from rtdkit.text.numbers import decimal

from ...errors import OUT_OF_RANGE, STALE, Refusal
from ...settings.change import Change

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..session import Commands, Session, Steps, Task


def _identify(session: "Session", parameters: "list[str]") -> str:
    instrument = session.instrument
    chip = instrument.plan.settings.profile.get("chip", "unknown")
    serial_number = hexlify(instrument.platform.serial_number()).decode()
    return f"rtdkit,{chip}-{sys.implementation.name},{serial_number},{__version__}"


def _save(session: "Session", parameters: "list[str]") -> "Steps":
    return session.ask(Change({}, save=True), "saved")


def _set_time(session: "Session", parameters: "list[str]") -> None:
    from .parameters import exactly

    seconds = exactly(1, parameters, "SYST:TIME 1800000000")[0]
    unix_ms = scaled(seconds, 3, "the time")
    if not 10**12 <= unix_ms < 4 * 10**12:  # the years 2001 to 2096
        raise Refusal(OUT_OF_RANGE, "the time must be in seconds since 1970, such as 1800000000")
    session.uptime.set_clock(unix_ms - session.notes.line_received_ms)


def _time(session: "Session", parameters: "list[str]") -> str:
    if session.uptime.epoch_ms is None:
        raise Refusal(STALE, "the clock is not set; `rtdkit monitor` and `rtdkit log` set it")
    return decimal(session.uptime.epoch_ms + session.uptime.now_ms, 3, 3)


def _sleep(session: "Session", parameters: "list[str]") -> str:
    if not session.instrument.plan.sleep:
        return "off"
    return session.instrument.why_awake() or "on"


def _network(session: "Session", parameters: "list[str]") -> str:
    states = [part.state() for _, part in session.instrument.pipeline.parts]
    return ",".join([state for state in states if state]) or "off"


def _settings(session: "Session", parameters: "list[str]") -> "Task":
    """List the settings that are set. A person also hears of the file's mistakes, and what is not saved."""
    yield None  # the code that found this command can leave
    from rtdkit.text.toml_edit import literal

    settings = session.instrument.plan.settings
    lines = [key + " = " + literal(settings.values[key]) for key in sorted(settings.values)]
    if not session.human:
        return ", ".join(lines)
    for problem in settings.sorted_problems():
        lines.append(f"{problem.located()} (or `unset {problem.setting}`)")
    for line in lines:
        session.confirm(line)
    if settings.unsaved:
        return "not saved yet: " + " ".join(sorted(settings.unsaved))
    return None


COMMANDS: "Commands" = (
    ("*IDN?", _identify),
    ("*RST", lambda session, parameters: session.reset()),
    ("*SAV", _save),
    ("SYSTem:CHANnels?", lambda session, parameters: str(len(session.instrument.channels))),
    ("SYSTem:TIME", _set_time),
    ("SYSTem:TIME?", _time),
    ("SYSTem:MEMory?", lambda session, parameters: str(session.memory.free())),
    ("SYSTem:SLEep?", _sleep),
    ("SYSTem:NETwork?", _network),
    ("SYSTem:VERSion?", lambda session, parameters: "1999.0"),  # of SCPI
    ("SETTings?", _settings),
)
