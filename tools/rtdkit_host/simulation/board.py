"""The simulated board's files and hardware, from the flags."""

import hashlib
import os
import re
import shutil
import time
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import click

from rtdkit.parsing import nanoohms
from rtdkit.probefile import curve_from
from rtdkit.text import toml_edit, toml_read
from rtdkit_app.settings import pins
from rtdkit_app.settings import values as board_files
from rtdkit_app.settings.files import load_settings, parse_settings
from rtdkit_app.settings.values import is_file
from rtdkit_app.storage.drive import Drive
from rtdkit_app.storage.journal import read_bytes
from rtdkit_sim import faults, traits

from .. import board_settings, code_pages
from ..errors import Failure
from ..files import shipped
from ..install import profiles
from ..install.modules import OLDEST, check_heap

_PICO_SELECTS = [17, 20, 21, 22, 13, 14, 15, 12]
_DEFAULTS = {"version": "1", "wires": "4", "rref": "430"}


def prepare(
    options: dict[str, Any], folder: Path, suggested: dict[str, str], unix_s: float | None
) -> dict[str, Any]:
    """Write the board's files into a new folder, and return the scenario that goes with them.

    The `suggested` settings give way to the flags and to the drive's. `unix_s` is the time, if it is not now.
    """
    profile = _profile(options)
    runtime = _runtime(options, profile)
    version = _version(options["runtime_version"], runtime)
    if runtime == "micropython":
        check_heap(traits.Traits(profile["chip"], runtime, tuple(version)).heap_kb)
    selects = _chip_selects(profile)
    if len(options["celsius"]) > len(selects):
        cause = "the file goes" if options["play"] else "--celsius is repeated"
        raise click.UsageError(f"{cause} beyond the limit of {len(selects)} channels")
    kept = _copy_drive(options["drive"], folder)
    set_already = parse_settings(kept or "", {}).values
    more = {f"ch{n}.cs": selects[n - 1] for n in range(2, len(options["celsius"]) + 1)}
    flags = board_settings.from_flags(
        {
            key: options[key]
            for key in ("wires", "probe", "rref", "mains", "format", "unit", "interval", "count")
        }
        | {key: pin for key, pin in more.items() if not {key, key.replace(".cs", ".adc")} & set(set_already)}
        | {"display": "true" if options["screen"] else None}
    )
    flags = {key: value for key, value in suggested.items() if key not in set_already} | flags
    extra = board_settings.from_flags({}, options["assignments"])
    if kept is None and extra.get("web") == "true":
        flags["web_port"] = "8080"  # a computer keeps port 80 for its administrator
    for name, data in (
        board_settings.take_probe_files(flags) | board_settings.take_probe_files(extra)
    ).items():
        (folder / name).write_bytes(data)
    _write_profile(profile, folder / board_files.PROFILE)
    changes: dict[str, str | None] = {"count": None}  # an earlier run's --count must not end this one
    text = toml_edit.update(kept or "", {**changes, **(_DEFAULTS if kept is None else {}), **flags})
    hardware = parse_settings(text, {})
    text = toml_edit.update(text, {**extra})
    if text.strip() != (kept or "").strip() or not (folder / board_files.FILE).exists():
        (folder / board_files.FILE).write_bytes(text.encode())
    if kept is None:  # a file that the user wrote is for the firmware to complain about
        files = {path.name: path.read_bytes() for path in folder.iterdir()}
        if problem := board_settings.first_problem(board_settings.plan(files, runtime)):
            raise Failure(problem.text)
    wired = load_settings(Drive(f"{folder}/").read)
    channels = [_channel(options, hardware, wired, number, folder) for number in wired.channels()]
    _check_what_is_played(options, wired, channels)
    date = datetime.fromtimestamp(unix_s or time.time(), UTC)
    return {key: options[key] for key in ("swing", "noise", "self_heating", "response", "quirks")} | {
        "chip": profile["chip"],
        "runtime": runtime,
        "version": version,
        "main": str(shipped("firmware/main.py").resolve()),
        "serial": _serial_number(options["drive"]),
        "date": [int(each) for each in date.strftime("%S %M %H %u %d %m %y").split()],
        "button": wired.optional("button"),
        "presses": options["presses"],
        "alarm_pin": wired.optional("alarm_pin"),
        "channels": channels,
        "fault": options["fault"] and (options["fault"], options["fault_from"], options["fault_until"]),
    }


def _check_what_is_played(
    options: dict[str, Any], wired: board_files.Settings, channels: list[dict[str, Any]]
) -> None:
    """Refuse a press or a fault that this board has no hardware for."""
    if options["presses"] and not wired.get("button"):
        raise click.UsageError("--press needs a button; add --set button=14, or another free pin")
    if options["fault"] and all(channel["adc"] is not None for channel in channels):
        raise click.UsageError("--fault plays on a MAX31865, and every channel has adc")
    if options["fault"] and options["fault"] not in faults.names(channels[0]["wires"]):
        known = ", ".join(faults.names(channels[0]["wires"]))
        raise click.UsageError(
            f"no fault {options['fault']!r} with {channels[0]['wires']} wires; use {known}"
        )


def _copy_drive(drive: Path | None, folder: Path) -> str | None:
    """Return the text of its settings, if it has any."""
    folder.mkdir()
    if not drive:
        return None
    settings = Drive(f"{drive}/").read(board_files.FILE)  # first, since it finishes an interrupted save
    for path in drive.glob("*.toml"):
        shutil.copyfile(path, folder / path.name)
        if ".kept-" not in path.name:
            code_pages.tell_of_guesses(path, path.read_bytes())
    return settings


def _write_profile(profile: profiles.Profile, path: Path) -> None:
    """Leave the same board's file as it is, with its comments and its rescue pin."""
    data = profiles.for_board(profile, False)
    if not path.exists() or profiles.for_board(profiles.kept(path.read_bytes()), False) != data:
        path.write_bytes(data)


def _profile(options: dict[str, Any]) -> profiles.Profile:
    """Return the profile that was named, or else the one on the drive, or else the Pico's."""
    kept = options["drive"] and read_bytes(Drive(f"{options['drive']}/"), board_files.PROFILE)
    if options["board"] or not kept:
        profile = profiles.load(options["board"] or "pico")
    else:
        try:
            profile = profiles.parse(kept)
        except ValueError as error:
            raise Failure(f"{options['drive'] / board_files.PROFILE}: {error} (or give --board)") from None
    if profile["chip"] not in traits.CHIPS:
        raise Failure(f"the simulator has no {profile['chip']}; it plays {', '.join(traits.CHIPS)}")
    return profile


def _runtime(options: dict[str, Any], profile: profiles.Profile) -> str:
    listed = profile.get("runtimes", "circuitpython micropython").lower()
    runtime = options["runtime"] or ("circuitpython" if "circuitpython" in listed else "micropython")
    runtime = runtime.replace("cpython", "circuitpython")
    if runtime not in listed:
        raise Failure(f"the profile of the {profile['name']} does not list {runtime}; use another runtime")
    return str(runtime)


def _version(text: str | None, runtime: str) -> list[int]:
    if text and not (re.fullmatch(r"[0-9]{1,2}\.[0-9]{1,2}", text) and _numbers(text) >= OLDEST[runtime]):
        oldest = ".".join(map(str, OLDEST[runtime]))
        raise click.UsageError(f"--runtime-version must be like {oldest}, and no older, for {runtime}")
    return list(_numbers(text)) if text else []


def _numbers(text: str) -> tuple[int, ...]:
    return tuple(map(int, text.split(".")))


def _chip_selects(profile: profiles.Profile) -> list[int]:
    """Return pins for up to eight channels, with the ADC's last."""
    if profile["name"].startswith("Raspberry Pi Pico") and profile["cs"] == "17":
        return _PICO_SELECTS
    taken = [int(profile[key]) for key in ("sck", "mosi", "miso", "cs", "sda", "scl") if key in profile]
    taken += pins.listed(profile, "strapping")
    free = [
        gpio
        for gpio in pins.listed(profile, "pins")
        if gpio not in taken and not pins.objection(profile, "cs", gpio)
    ]
    return [int(profile["cs"]), *sorted(free, key=lambda gpio: gpio in pins.listed(profile, "analog"))][:8]


def _serial_number(drive: Path | None) -> list[int]:
    """Each simulation is another board, unless it has the drive of an earlier one."""
    return list(hashlib.sha256(os.fsencode(drive.resolve())).digest()[:8] if drive else os.urandom(8))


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
        curve = toml_read.loads(Drive(f"{folder}/").read(probe) or "") if is_file(probe) else {"curve": probe}
        curve_from(curve)
    except ValueError:  # in a user's own settings, for the firmware to complain about
        probe, curve = "pt100", {}
    iec = re.fullmatch(r"pt(\d+)", probe)
    temperatures = options["celsius"] or (25,)
    gpios = {name: wired.get(name, number) for name in ("cs", "drdy", "adc")}
    return {
        **{name: int(gpio) if gpio else None for name, gpio in gpios.items()},
        "celsius": temperatures[min(number, len(temperatures)) - 1],
        "ohms": nanoohms(options["ohms"], "--ohms") / 1e9 if options["ohms"] else None,
        "r0": int(iec[1]) if iec else None,
        "curve": curve,
        "rref": float(setting("rref")),
        "wires": int(setting("wires")),
    }
