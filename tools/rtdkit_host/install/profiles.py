"""The board profiles: finding one by name or by what a board calls itself, and checking it."""

import re
from collections.abc import Mapping
from pathlib import Path

import click

from rtdkit.text import toml_edit, toml_read
from rtdkit_app.errors import Refusal
from rtdkit_app.settings import pins

from ..errors import Failure
from ..files import shipped

Profile = Mapping[str, str]

_BUS = ("sck", "mosi", "miso", "cs")
_NUMBERS = ("spi", *_BUS, "sda", "scl", "rescue")
_LISTS = ("pins", "analog", "input_only", "strapping", "reserved.")
_ON_BOARD = ("name", "chip", "console", *_NUMBERS, *_LISTS)
_HARDWARE = ("radio", "small_drive")
_HOST_ONLY = ("version", "runtimes", "detect", "label", "label.", *_HARDWARE)
_CHIPS = re.compile(r"rp2040|rp2350|esp32(?:[schp]\d)?")


def names() -> list[str]:
    return sorted(path.stem for path in shipped("boards").glob("*.toml"))


def load(board: str) -> Profile:
    """Return the profile that ships under this name, or the one in this file."""
    if board.lower().endswith(".toml"):
        path = Path(board)
    elif board.lower() in names():
        path = shipped("boards") / f"{board.lower()}.toml"
    else:
        raise click.UsageError(f"no board {board!r}; use {', '.join(names())}, or a profile's .toml file")
    with path.open("rb") as file:
        data = file.read(toml_read.MAX_BYTES + 1)
    try:
        return parse(data)
    except ValueError as error:
        raise Failure(f"{board}: {error}") from None


def parse(data: bytes) -> Profile:
    """Return a profile, or raise ValueError."""
    profile = {key: value.strip() for key, value in toml_read.loads(toml_read.decode(data)).items()}
    if profile.get("version", "1") != "1":
        raise ValueError(f"version {profile['version']} of a profile needs a newer rtdkit; install one")
    for key, value in profile.items():
        if _kind(key) not in _ON_BOARD + _HOST_ONLY:
            raise ValueError(f"unknown key {key}; a profile has {', '.join(_ON_BOARD + _HOST_ONLY)}")
        if key in _NUMBERS and not re.fullmatch(r"[0-9]{1,2}", value):
            raise ValueError(f"{key} must be a number below 100, not {value!r}")
        if key in _HARDWARE and value not in ("true", "false"):
            raise ValueError(f"{key} must be true or false, not {value!r}")
        if _kind(key) in _LISTS and not re.fullmatch(r"([0-9]{1,2}(-[0-9]{1,2})?( +|$))*", value):
            raise ValueError(f'{key} must list GPIO numbers like "0-3 6 8", not {value!r}')
    for key in ("name", "chip", "spi", *_BUS, "pins"):
        if not profile.get(key):
            raise ValueError(f"{key} is missing; add it to the profile")
    if profile.get("console", "usb") not in ("uart", "usb"):
        raise ValueError(f"console must be uart or usb, not {profile['console']!r}")
    profile["chip"] = profile["chip"].lower()
    try:
        pins.check(profile, {key: int(profile[key]) for key in _NUMBERS[1:] if key in profile})
    except Refusal as refusal:
        raise ValueError(refusal.text) from None
    return profile


def for_board(profile: Profile, writable: bool) -> bytes:
    """Return the keys that the board reads. Only a writable CircuitPython drive needs the rescue pin."""
    keys = [key for key in profile if _kind(key) in _ON_BOARD and (writable or key != "rescue")]
    return "".join(f"{key} = {toml_edit.literal(profile[key])}\n" for key in keys).encode()


def kept(data: bytes | None) -> Profile:
    """Return the profile that an earlier flash left on a board, or an empty one."""
    try:
        return parse(data or b"")
    except ValueError:
        return {}


def choose(named: Profile | None, on_board: bytes | None, machine: str) -> Profile:
    """Return the profile that was named, or else the one flashed last, or else the one that fits."""
    last = kept(on_board)
    same_name = (profile for profile in map(load, names()) if profile["name"] == last.get("name"))
    # An edited copy of a profile may still bear its name, and the board is wired by the copy.
    wiring = last.keys() - {"console"}
    updated = next((each for each in same_name if all(each.get(key) == last[key] for key in wiring)), last)
    profile = named or updated or detect(machine)
    if not profile:
        raise click.UsageError(f"no profile is known for {machine}; give --board with {', '.join(names())}")
    if chip(machine) not in ("", chip(profile["chip"])):
        raise Failure(f"the {profile['name']} has an {profile['chip']}, unlike {machine}; check --board")
    # A Pico W may be wired by the Pico's profile or by a copy, and is still a Pico W.
    return {**profile, **{key: value for key, value in (detect(machine) or {}).items() if key in _HARDWARE}}


def detect(machine: str) -> Profile | None:
    """Return the one profile for a board whose runtime calls it `machine`, like "Pico with RP2040"."""
    name = _letters(machine)
    # The longest phrase counts, since a Pico W's name holds the Pico's.
    fits: dict[int, Profile | None] = {}
    for profile in map(load, names()):
        lengths = [len(word) for word in map(_letters, profile.get("detect", "").split()) if word in name]
        if lengths and chip(profile["chip"]) == chip(machine):
            fits[max(lengths)] = None if max(lengths) in fits else profile
    return fits[max(fits)] if fits else None


def chip(text: str) -> str:
    """Return the chip that a text names last, in one spelling, or ""."""
    return str(("", *_CHIPS.findall(_letters(text.rpartition(" with ")[2])))[-1])


def has_usb_drive(profile: Profile) -> bool:
    """Return whether CircuitPython offers the computer a drive. If not, the firmware can always write."""
    return chip(profile["chip"]) != "esp32" and not chip(profile["chip"]).startswith(("esp32c", "esp32h"))


def label(profile: Profile, gpio: int) -> str:
    """Return what is printed beside a pin."""
    return profile.get(f"label.{gpio}") or f"{profile.get('label', 'GPIO')}{gpio}"


def _kind(key: str) -> str:
    return "".join(key.partition(".")[:2])


def _letters(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", text.lower())
