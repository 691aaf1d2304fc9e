"""Finds the USB drives that boards show to the computer."""

import re
import string
import sys
from pathlib import Path

from ..errors import Failure

_MOUNTS = ("Volumes", "media", "media/*", "run/media/*", "mnt")


def describe(drive: Path) -> tuple[str, str, str]:
    """Return the version, machine and unique id that CircuitPython has noted on its drive."""
    note = drive / "boot_out.txt"
    text = note.read_text("utf-8", "replace") if note.is_file() else ""
    banner = re.search(r"CircuitPython (\S+) on [^;]*; (.*)", text)
    if not banner:
        raise Failure(f"{drive} has no boot_out.txt of CircuitPython's; name the CIRCUITPY drive itself")
    uid = re.search(r"^UID:(\w+)", text, re.MULTILINE)
    return banner[1], banner[2].strip(), uid[1].lower() if uid else ""


def circuitpy(uid: str) -> Path | None:
    """Return the drive of the board with this id, if it is mounted."""
    for drive in _mounted("CIRCUITPY*"):
        try:
            if describe(drive)[2] == uid:
                return drive
        except (Failure, OSError):
            continue
    return None


def boot_loader_waits() -> bool:
    """Return whether an RP2 is waiting for an image, as a new one does."""
    for drive in _mounted("RP[I2]*"):
        try:
            if "RP" in (drive / "INFO_UF2.TXT").read_text("utf-8", "replace"):
                return True
        except OSError:
            continue
    return False


def _mounted(label: str) -> list[Path]:
    if sys.platform == "win32":
        return [Path(f"{letter}:/") for letter in string.ascii_uppercase[3:]]
    return [drive for mounts in _MOUNTS for drive in Path("/").glob(f"{mounts}/{label}")]
