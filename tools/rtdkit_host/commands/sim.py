"""`rtdkit sim`: the real firmware against a simulated chip."""

import tempfile
import textwrap
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from rtdkit_sim import faults, quirks

from .. import board_settings
from ..flag_types import Between
from ..install.options import BOARD_HELP, setting_option
from ..outputs import note
from ..simulation import board, logins, process, screen
from ..simulation.drive import installed
from ..tables.options import Options, untimed_options

_AT_LEAST_ZERO = Between(0, 1e6)
_NOT_WITH_PLAY = {
    **dict.fromkeys(("celsius", "ohms", "swing"), "the file gives the temperatures"),
    **dict.fromkeys(("fault", "fault_from", "fault_until"), "give the file a column headed fault"),
    "pty": "play with --drive DIR first, and then run `rtdkit sim --drive DIR --pty --set log=off`",
}


def _amount(flag: str, metavar: str, text: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Return a flag for a number that is 0 unless it is given."""
    return click.option(flag, type=_AT_LEAST_ZERO, default=0, metavar=metavar, help=text)


def _listed(title: str, names: Iterable[str]) -> str:
    """Return a paragraph for --help. Click's own wrapping would break the names at their hyphens."""
    return f"\b\n{title}\n{textwrap.fill(', '.join(names), 76, break_on_hyphens=False)}\n\n"


@click.command(epilog=_listed("Faults with 4 wires:", faults.names(4)) + _listed("Quirks:", quirks.QUIRKS))
@click.option(
    "--celsius",
    type=Between(-273, 2000),
    multiple=True,
    metavar="T",
    help="The probe's temperature (default 25). Repeat it for more channels.",
)
@click.option("--ohms", metavar="R", help="Use a fixed resistor in place of the probe.")
@click.option("--wires", metavar="N", help="The probe's wires: 2, 3 or 4 (default).")
@setting_option("probe")
@click.option("--rref", metavar="R", help="The reference resistor (default 430).")
@setting_option("mains")
@click.option(
    "--count",
    type=Between(1, 10**9, whole=True),
    metavar="N",
    help="Stop after this many readings of each channel.",
)
@setting_option("format")
@setting_option("unit")
@click.option(
    "--interval",
    "reading_interval",  # the flags for tables would take one that is called interval
    metavar="S",
    help="Seconds between readings (default 1; with --play the file's own, up to 60).",
)
@board_settings.set_option
@click.option("--board", metavar="B", help="The board to simulate (default pico): " + BOARD_HELP)
@click.option(
    "--runtime",
    type=click.Choice(["circuitpython", "cpython", "micropython"], False),
    metavar="NAME",
    help="circuitpython (default; cpython means the same) or micropython.",
)
@click.option("--runtime-version", metavar="X.Y", help="Imitate the bugs of an older runtime, such as 1.20.")
@_amount("--swing", "K", "Let the temperature rise and fall by this many degrees.")
@_amount("--noise", "CODES", "Add noise, in steps of the chip (about 0.03 C each).")
@_amount("--self-heating", "K/MW", "How much a milliwatt of measuring current warms the probe.")
@_amount("--response", "S", "Seconds that the probe needs to follow 63 % of a change.")
@click.option("--fault", metavar="NAME", help="Give the first channel a fault from the list below.")
@_amount("--fault-from", "S", "The second at which the fault begins (default 0).")
@_amount("--fault-until", "S", "The second at which the fault is repaired.")
@click.option(
    "--quirk",
    "quirks",
    type=click.Choice(quirks.QUIRKS),
    multiple=True,
    metavar="NAME",
    help="Let the chip differ from its datasheet, in a way listed below.",
)
@click.option(
    "--press",
    "presses",
    type=(_AT_LEAST_ZERO, _AT_LEAST_ZERO),
    multiple=True,
    metavar="AT FOR",
    help="Press the button at second AT and hold it FOR seconds. Needs --set button=GPIO.",
)
@click.option("--pty", is_flag=True, help="Serve the console on a new serial port, and print its path.")
@click.option("--screen", type=Path, metavar="FILE.png", help="Attach the display and save its last picture.")
@click.option(
    "--drive", type=Path, metavar="DIR", help="Keep the board's files in this folder, for the next run."
)
@click.option(
    "--play",
    type=Path,
    metavar="FILE",
    help="Follow a table of times and temperatures on a virtual clock, and list the alarms. "
    "The flags below settle what that table leaves open.",
)
@untimed_options
def command(options: Options, **flags: Any) -> None:
    """Run the firmware that goes on a board, against a simulated MAX31865. Type `help` while it runs.

    Flags change both the simulated hardware and the firmware's settings. --set changes only the settings,
    so it shows what a wrong one does.

    \b
    rtdkit sim --play fridge.csv --set alarm_high=8 --set alarm_delay=600
    """
    flags["interval"] = flags.pop("reading_interval")
    _check_play(flags, options)
    _check(flags)
    with tempfile.TemporaryDirectory(prefix="rtdkit-") as temporary:
        scratch = Path(temporary)
        if flags["play"]:
            _play(flags, options, scratch)
        else:
            _run(flags, scratch)
        if flags["screen"]:
            screen.save(scratch / "frame", flags["screen"])


def _check(flags: dict[str, Any]) -> None:
    if flags["celsius"] and flags["ohms"]:
        raise click.UsageError("give --celsius or --ohms, not both")
    if 0 < flags["fault_until"] <= flags["fault_from"]:
        raise click.UsageError("--fault-until must be later than --fault-from")
    if (flags["fault_from"] or flags["fault_until"]) and not flags["fault"]:
        note("no fault is played, since --fault is missing")
    if flags["drive"] and flags["drive"].is_file():
        raise click.UsageError("--drive names a file; give a folder")
    if flags["screen"] and (flags["screen"].suffix.lower() != ".png" or not flags["screen"].parent.is_dir()):
        raise click.UsageError("--screen needs the name of a .png file in a folder that exists")


def _check_play(flags: dict[str, Any], options: Options) -> None:
    """Refuse the flags that do not go with --play, or that need it."""
    if not flags["play"]:
        for name, value in vars(options).items():
            if value:
                raise click.UsageError(f"--{name} describes a table, so it needs --play FILE")
        return
    for name, reason in _NOT_WITH_PLAY.items():
        if flags[name]:
            raise click.UsageError(f"--{name.replace('_', '-')} does not go with --play: {reason}")
    if flags["runtime"] == "micropython":
        raise click.UsageError("--play runs on this computer's Python, so leave --runtime out")


def _run(flags: dict[str, Any], scratch: Path) -> None:
    if flags["screen"] and not flags["pty"]:
        flags["count"] = flags["count"] or 6
    scenario = board.prepare(flags, scratch / "drive", {}, None)
    scenario["logins"] = logins.supply(scratch / "drive", flags["drive"], scenario["runtime"])
    with _drive(flags, scenario, scratch) as drive:
        process.run(scenario, drive, scratch, flags["pty"], bool(flags["board"]))


def _play(flags: dict[str, Any], options: Options, scratch: Path) -> None:
    from ..simulation import history, play  # only now, since the reader of tables takes time to load

    interval = board_settings.from_flags({"interval": flags["interval"]}).get("interval")
    played = history.read(flags["play"], options, flags["probe"] or "", float(interval or 0))
    flags["celsius"] = [probe.celsius_at(0) for probe in played.probes]
    suggested = play.suggested_settings(played, bool(flags["drive"]))
    scenario = board.prepare(flags, scratch / "drive", suggested, played.unix_start_s())
    play.check(played, scenario, scratch / "drive")
    if flags["drive"] and any(flags["drive"].glob("log/*")):
        note(f"{flags['drive']} has a log already, so this is a restart of that board, and adds to its log")
    with _drive(flags, scenario, scratch) as drive:
        play.play(played, scenario, drive)


@contextmanager
def _drive(flags: dict[str, Any], scenario: dict[str, Any], scratch: Path) -> Iterator[Path]:
    """Yield the folder that is the board's drive, with the prepared files in it."""
    scenario["frame"] = str(scratch / "frame") if flags["screen"] else None
    if flags["drive"]:
        with installed(scratch / "drive", flags["drive"], bool(flags["count"])):
            yield flags["drive"]
    else:
        yield scratch / "drive"
