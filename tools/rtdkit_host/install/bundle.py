"""All the files of a board, from a profile and settings, checked by the firmware's own code."""

import re
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import click

from rtdkit import flat
from rtdkit.text import toml_edit
from rtdkit_app import pins
from rtdkit_app.settings import FILE, PROFILE, Settings

from .. import board_settings
from ..errors import Failure
from ..files import shipped
from ..outputs import note
from . import manifest, modules, profiles

START = {"micropython": "main.py", "circuitpython": "code.py"}


@dataclass
class Choices:
    """What the user asked for."""

    settings: dict[str, str]
    probe_files: dict[str, bytes]


def assemble(
    profile: profiles.Profile, runtime: str, writable: bool, choices: Choices, kept: Mapping[str, bytes]
) -> dict[str, bytes]:
    """Return the files by their path on the board. `kept` holds the settings and probe files it has now."""
    if runtime not in profile.get("runtimes", runtime).lower().split():
        raise Failure(f"the profile of the {profile['name']} does not list {runtime}; use another runtime")
    if writable and runtime != "circuitpython":
        raise Failure("--writable is for CircuitPython; leave it out, since MicroPython can always write")
    if writable and "rescue" not in profile:
        raise Failure("--writable needs a way back; give the board's profile a rescue pin")
    files = {PROFILE: profiles.for_board(profile, writable), **choices.probe_files}
    files[FILE] = _settings(kept.get(FILE), choices.settings)
    _check({**kept, **files}, runtime, choices)
    settings = Settings(flat.decode(files[FILE]), dict(profile))
    _check_against_kept(settings, choices, kept)
    for key, gpio in pins.in_use(settings).items():
        if writable and gpio == int(profile["rescue"]):
            raise Failure(
                f"{key} = {gpio} cannot work: it is the rescue pin of --writable; choose another pin"
            )
    files[START[runtime]] = shipped("firmware/main.py").read_bytes()
    if writable:
        files["boot.py"] = shipped("firmware/boot.py").read_bytes()
    files |= modules.library(runtime)
    return files | {manifest.NAME: manifest.dumps(files)}


def wiring(profile: profiles.Profile, files: Mapping[str, bytes]) -> str:
    """Return the pins that a build uses, by their labels."""
    used = pins.in_use(Settings(flat.decode(files[FILE]), dict(profile)))
    return ", ".join(f"{key} {profiles.label(profile, gpio)}" for key, gpio in used.items())


def _settings(old: bytes | None, changes: Mapping[str, str]) -> bytes:
    try:
        text = flat.decode(old or b"")
    except ValueError as error:
        raise Failure(f"the board's {FILE}: {error}") from None
    values = Settings(text, {})
    if old and not values.problems and changes.items() <= values.values.items():
        return old
    return toml_edit.update(text if text.strip() else "version = 1\n", {**changes}).encode()


def _check(files: Mapping[str, bytes], runtime: str, choices: Choices) -> None:
    with tempfile.TemporaryDirectory(prefix="rtdkit-") as folder:
        for name, data in files.items():
            Path(folder, name).write_bytes(data)
        try:
            warnings = board_settings.check(Path(folder), runtime)
        except Failure as error:
            raise _reworded(str(error), flat.decode(files[FILE]), choices) from None
    for warning in warnings:
        note("warning: " + warning)


def _check_against_kept(settings: Settings, choices: Choices, kept: Mapping[str, bytes]) -> None:
    for key, value in settings.values.items():
        if key in choices.settings:
            continue
        name = key.rpartition(".")[2]
        new = choices.probe_files.get(value)
        if name == "probe" and new and kept.get(value, new) != new:
            raise Failure(
                f"the board has another {value}, which {key} uses; rename your file, or --set {key} to it too"
            )
        if name in choices.settings and value != choices.settings[name]:
            note(f"warning: the board's {key} = {value} outranks {name}; change it with --set {key}=...")


def _reworded(problem: str, text: str, choices: Choices) -> Exception:
    """Speak of flags where the firmware speaks of a line that a flag wrote."""
    keys = {number: key for number, key, _ in flat.entries(text)}
    line = re.match(rf"{FILE} line (\d+): ", problem)
    cause = problem[line.end() :] if line else problem
    if re.match("(wires|rref) is not set", cause):
        flags = " and ".join(f"--{name}" for name in ("wires", "rref") if name not in keys.values())
        return click.UsageError(f"give {flags}: a guess would lead to a believable wrong temperature")
    if line and keys.get(int(line[1])) not in choices.settings:
        return Failure(f"the board's {problem} (mend it with a flag, on the console or in the file)")
    return Failure(cause)
