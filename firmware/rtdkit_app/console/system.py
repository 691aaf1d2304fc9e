"""The common commands, errors, the clock, and the settings as a whole."""

import gc
import sys
from binascii import hexlify

from rtdkit import __version__
from rtdkit.text.numbers import decimal, scaled

from .. import settings
from ..errors import OUT_OF_RANGE, STALE, Refusal
from .syntax import exactly

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import Console


def _identify(console: "Console", parameters: "list[str]") -> str:
    model = console.app.settings.profile.get("chip", "unknown") + "-" + sys.implementation.name
    return f"rtdkit,{model},{hexlify(console.app.platform.serial_number()).decode()},{__version__}"


def _reset(console: "Console", parameters: "list[str]") -> None:
    """Go back to the saved settings. The format stays, or a program would lose its quiet line."""
    app = console.app
    format = app.output.format
    app.settings = settings.load(app.drive)
    if app.settings.get("format") != format:
        app.settings.set("format", format)
    for channel in app.channels:
        channel.stats = None
        channel.alarms = 0
    app.adopt(True)


def _clear(console: "Console", parameters: "list[str]") -> None:
    console.app.output.errors = []


def _save(console: "Console", parameters: "list[str]") -> None:
    from ..saving import save

    save(console.app.settings, console.app.drive)
    console.confirm("saved")


def _next_error(console: "Console", parameters: "list[str]") -> str:
    errors = console.app.output.errors
    code, text = errors.pop(0) if errors else (0, "No error")
    return '{},"{}"'.format(code, text.replace(",", ";").replace('"', "'"))  # clients split at commas


def _set_time(console: "Console", parameters: "list[str]") -> None:
    ms = scaled(exactly(1, parameters, "SYST:TIME 1800000000")[0], 3, "the time")
    if not 10**12 <= ms < 4 * 10**12:
        raise Refusal(OUT_OF_RANGE, "the time must be in seconds since 1970, such as 1800000000")
    console.app.epoch_ms = ms - console.app.now_ms


def _time(console: "Console", parameters: "list[str]") -> str:
    if console.app.epoch_ms is None:
        raise Refusal(STALE, "the clock is not set; `rtdkit monitor` and `rtdkit log` set it")
    return decimal(console.app.epoch_ms + console.app.now_ms, 3, 3)


def _memory(console: "Console", parameters: "list[str]") -> str:
    gc.collect()
    return str(gc.mem_free() if hasattr(gc, "mem_free") else 0)


def _settings(console: "Console", parameters: "list[str]") -> "str | None":
    from rtdkit.text.toml_edit import literal

    current = console.app.settings
    pairs = [key + " = " + literal(current.values[key]) for key in sorted(current.values)]
    if not console.human:
        return ", ".join(pairs)
    for line in pairs + [f"{current.problems[key]} (or `unset {key}`)" for key in sorted(current.problems)]:
        console.confirm(line)
    return "not saved yet: " + " ".join(sorted(current.unsaved)) if current.unsaved else None


COMMANDS = (
    ("*IDN?", _identify),
    ("*RST", _reset),
    ("*CLS", _clear),
    ("*OPC?", lambda console, parameters: "1"),  # commands run in order, so all before it are done
    ("*SAV", _save),
    ("SYSTem:ERRor?", _next_error),
    ("SYSTem:ERRor:NEXT?", _next_error),
    ("SYSTem:CHANnels?", lambda console, parameters: str(len(console.app.channels))),
    ("SYSTem:TIME", _set_time),
    ("SYSTem:TIME?", _time),
    ("SYSTem:MEMory?", _memory),
    ("SETTings?", _settings),
)
