"""`rtdkit sim`: the real firmware against a simulated chip."""

import math
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

import click

from rtdkit import flat
from rtdkit.probefile import curve_from
from rtdkit.text import toml_edit
from rtdkit.text.numbers import nanoohms
from rtdkit_app import settings as board_files
from rtdkit_app.drive import Drive
from rtdkit_app.errors import Refusal
from rtdkit_app.schema import is_file
from rtdkit_sim import faults

from .. import board_settings, simulation
from ..errors import Failure
from ..files import replacing, shipped

_CHIP_SELECTS = (17, 20, 21, 22, 13, 14, 15, 12)  # of the simulated Pico's channels
_DEFAULTS = {"version": "1", "wires": "4", "rref": "430"}
_AT_LEAST_ZERO = click.FloatRange(0, 1e6)


@click.command(epilog=f"Faults with 4 wires: {', '.join(faults.names(4))}.")
@click.option(
    "--celsius",
    type=click.FloatRange(-273, 2000),
    multiple=True,
    metavar="T",
    help="The probe's temperature (default 25). Repeat it for more channels.",
)
@click.option("--ohms", metavar="R", help="A fixed resistor in place of the probe.")
@click.option("--wires", metavar="N", help="2, 3 or 4 (default).")
@click.option("--probe", metavar="P", help="A name or a probe file (default pt100).")
@click.option("--rref", metavar="R", help="The reference resistor (default 430).")
@click.option("--mains", metavar="HZ", help="50 (default) or 60.")
@click.option("--count", type=click.IntRange(1), metavar="N", help="Stop after this many readings a channel.")
@click.option("--format", metavar="F", help="human (default), csv, json, plot or quiet.")
@click.option("--unit", metavar="U", help="C (default), F, K or ohms.")
@click.option("--interval", metavar="S", help="Seconds between readings (default 1).")
@board_settings.set_option
@click.option("--runtime", type=click.Choice(["cpython", "micropython"], False), default="cpython")
@click.option(
    "--swing", type=_AT_LEAST_ZERO, default=0, metavar="K", help="Let the temperature rise and fall."
)
@click.option("--noise", type=_AT_LEAST_ZERO, default=0, metavar="CODES", help="RMS noise of the chip.")
@click.option("--self-heating", type=_AT_LEAST_ZERO, default=0, metavar="K/MW", help="Of the probe.")
@click.option("--response", type=_AT_LEAST_ZERO, default=0, metavar="S", help="The probe's time constant.")
@click.option("--fault", metavar="NAME", help="Play a fault on the first chip.")
@click.option("--fault-from", type=_AT_LEAST_ZERO, default=0, metavar="S", help="When it begins (default 0).")
@click.option("--fault-until", type=_AT_LEAST_ZERO, default=0, metavar="S", help="When it is repaired.")
@click.option("--pty", is_flag=True, help="Serve the console on a new serial port, and print its path.")
@click.option("--screen", type=Path, metavar="FILE.png", help="Attach the display and save its last picture.")
@click.option("--drive", type=Path, metavar="DIR", help="Keep the board's files here, over restarts.")
def command(**options: Any) -> None:
    """Run the firmware that goes on a board, against a simulated MAX31865. Type `help` while it runs.

    The simulated hardware follows the flags. --set reaches only the firmware, so it can get them wrong.
    """
    if options["celsius"] and options["ohms"]:
        raise click.UsageError("give --celsius or --ohms, not both")
    if len(options["celsius"]) > len(_CHIP_SELECTS):
        raise click.UsageError("--celsius is repeated beyond the limit of 8 channels")
    if any(math.isnan(each) for each in (*options.values(), *options["celsius"]) if isinstance(each, float)):
        raise click.UsageError("nan is not a quantity; give a number")
    if options["drive"] and options["drive"].is_file():
        raise click.UsageError("--drive names a file; give a folder")
    if options["screen"]:
        if options["screen"].suffix.lower() != ".png" or not options["screen"].parent.is_dir():
            raise click.UsageError("--screen needs the name of a .png file in a folder that exists")
        options["count"] = options["count"] or (None if options["pty"] else 6)
    with tempfile.TemporaryDirectory(prefix="rtdkit-") as temporary:
        scratch = Path(temporary)
        scenario = _prepare(options, scratch / "drive")
        drive = options["drive"] or scratch / "drive"
        if options["drive"]:
            _install(scratch / "drive", drive)
        scenario["frame"] = str(scratch / "frame") if options["screen"] else None
        simulation.run(scenario, drive, scratch, options["runtime"], options["pty"])
        if options["drive"] and options["count"]:  # copied to a board, the file would stop it
            kept = Drive(f"{drive}/")
            kept.write(board_files.FILE, toml_edit.update(kept.read(board_files.FILE) or "", {"count": None}))
        if options["screen"]:
            _save_screen(scratch / "frame", options["screen"])


def _prepare(options: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Write the board's files into a new folder, and return the scenario that goes with them."""
    flags = board_settings.from_flags(
        {
            key: options[key]
            for key in ("wires", "probe", "rref", "mains", "format", "unit", "interval", "count")
        }
        | {f"ch{n}.cs": _CHIP_SELECTS[n - 1] for n in range(2, len(options["celsius"]) + 1)}
        | {"display": "true" if options["screen"] else None}
    )
    extra = board_settings.from_flags({}, options["assignments"])
    folder.mkdir()
    kept = None
    if options["drive"]:
        for path in options["drive"].glob("*.toml"):
            shutil.copy(path, folder)
        kept = Drive(f"{options['drive']}/").read(board_files.FILE)
    for name, data in (
        board_settings.take_probe_files(flags) | board_settings.take_probe_files(extra)
    ).items():
        (folder / name).write_bytes(data)
    shutil.copy(shipped("boards") / "pico.toml", folder / board_files.PROFILE)
    changes: dict[str, str | None] = {"count": None}  # an earlier run's --count must not end this one
    text = toml_edit.update(kept or "", {**changes, **(_DEFAULTS if kept is None else {}), **flags})
    hardware = board_files.Settings(text, {})
    text = toml_edit.update(text, {**extra})
    if text.strip() != (kept or "").strip() or not (folder / board_files.FILE).exists():
        (folder / board_files.FILE).write_bytes(text.encode())
    if kept is None:  # a file that the user wrote is for the firmware to complain about
        try:
            board_settings.check(folder, options["runtime"])
        except Failure as error:
            raise Failure(re.sub(r"^rtdkit.toml line \d+: ", "", str(error))) from None
    wired = board_files.load(Drive(f"{folder}/"))
    channels = [_channel(options, hardware, wired, number, folder) for number in wired.channels()]
    if options["fault"] and options["fault"] not in faults.names(channels[0]["wires"]):
        known = ", ".join(faults.names(channels[0]["wires"]))
        raise click.UsageError(
            f"no fault {options['fault']!r} with {channels[0]['wires']} wires; use {known}"
        )
    return {key: options[key] for key in ("swing", "noise", "self_heating", "response")} | {
        "main": str(shipped("firmware/main.py").resolve()),
        "channels": channels,
        "fault": options["fault"] and (options["fault"], options["fault_from"], options["fault_until"]),
    }


def _channel(
    options: dict[str, Any],
    hardware: board_files.Settings,
    wired: board_files.Settings,
    number: int,
    folder: Path,
) -> dict[str, Any]:
    def setting(name: str) -> str:
        # What --set says of one channel alone describes its hardware too: no flag could.
        return wired.values.get(f"ch{number}.{name}") or hardware.get(name, number) or _DEFAULTS[name]

    probe = setting("probe")
    try:
        curve = flat.loads(Drive(f"{folder}/").read(probe) or "") if is_file(probe) else {"curve": probe}
        curve_from(curve)
    except ValueError:  # in a user's own settings, for the firmware to complain about
        probe, curve = "pt100", {}
    iec = re.fullmatch(r"pt(\d+)", probe)
    temperatures = options["celsius"] or (25,)
    pins = {name: wired.get(name, number) for name in ("cs", "drdy", "adc")}
    return {
        **{name: int(gpio) if gpio else None for name, gpio in pins.items()},
        "celsius": temperatures[min(number, len(temperatures)) - 1],
        "ohms": nanoohms(options["ohms"], "--ohms") / 1e9 if options["ohms"] else None,
        "r0": int(iec[1]) if iec else None,
        "curve": curve,
        "rref": float(setting("rref")),
        "wires": int(setting("wires")),
    }


def _install(prepared: Path, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    drive = Drive(f"{folder}/")
    for path in prepared.iterdir():
        data = path.read_bytes()
        if drive.raw(path.name) != data:
            try:
                drive.write(path.name, data.decode())
            except Refusal as refusal:
                raise Failure(refusal.text) from None


def _save_screen(frame: Path, picture: Path) -> None:
    import numpy as np
    from matplotlib.image import imsave

    if not frame.exists():
        raise Failure("the display showed nothing; let the simulation run for a reading or more")
    pages = np.frombuffer(frame.read_bytes(), np.uint8).reshape(8, 1, 128)
    pixels = np.unpackbits(pages, axis=1, bitorder="little").reshape(64, 128)
    with replacing(picture) as scratch:
        imsave(scratch, np.kron(np.pad(pixels, 3), np.ones((3, 3))), cmap="gray")
