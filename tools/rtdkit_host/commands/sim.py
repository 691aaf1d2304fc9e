"""`rtdkit sim`: the real firmware against a simulated chip."""

import tempfile
import textwrap
from collections.abc import Callable, Iterable
from contextlib import nullcontext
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

_AT_LEAST_ZERO = Between(0, 1e6)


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
@setting_option("interval")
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
def command(**options: Any) -> None:
    """Run the firmware that goes on a board, against a simulated MAX31865. Type `help` while it runs.

    Flags change both the simulated hardware and the firmware's settings. --set changes only the settings,
    so it shows what a wrong one does.
    """
    if options["celsius"] and options["ohms"]:
        raise click.UsageError("give --celsius or --ohms, not both")
    if 0 < options["fault_until"] <= options["fault_from"]:
        raise click.UsageError("--fault-until must be later than --fault-from")
    if (options["fault_from"] or options["fault_until"]) and not options["fault"]:
        note("no fault is played, since --fault is missing")
    if options["drive"] and options["drive"].is_file():
        raise click.UsageError("--drive names a file; give a folder")
    if options["screen"]:
        if options["screen"].suffix.lower() != ".png" or not options["screen"].parent.is_dir():
            raise click.UsageError("--screen needs the name of a .png file in a folder that exists")
        options["count"] = options["count"] or (None if options["pty"] else 6)
    with tempfile.TemporaryDirectory(prefix="rtdkit-") as temporary:
        scratch = Path(temporary)
        scenario = board.prepare(options, scratch / "drive")
        drive = options["drive"] or scratch / "drive"
        scenario["logins"] = logins.supply(scratch / "drive", options["drive"], scenario["runtime"])
        scenario["frame"] = str(scratch / "frame") if options["screen"] else None
        with (
            installed(scratch / "drive", drive, bool(options["count"])) if options["drive"] else nullcontext()
        ):
            process.run(scenario, drive, scratch, options["pty"], bool(options["board"]))
        if options["screen"]:
            screen.save(scratch / "frame", options["screen"])
