"""Puts the simulated board's files into a user's folder, and keeps those that they replace."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rtdkit.text import toml_edit, toml_read
from rtdkit_app.errors import Refusal
from rtdkit_app.settings.files import parse_settings
from rtdkit_app.settings.values import FILE
from rtdkit_app.storage.drive import Drive
from rtdkit_app.storage.journal import put, read_bytes
from rtdkit_app.storage.writing import write

from ..errors import Failure
from ..keeping import keep
from ..outputs import note


@contextmanager
def installed(prepared: Path, folder: Path, counted: bool) -> Iterator[None]:
    """A `counted` run's count is in the settings only meanwhile: copied to a board, it would stop it."""
    folder.mkdir(parents=True, exist_ok=True)
    drive = Drive(f"{folder}/")
    before = read_bytes(drive, FILE)
    during = (prepared / FILE).read_bytes()
    only_count = counted and before is not None and _values(before) == _values(during, but="count")
    for path in prepared.iterdir():
        old, new = read_bytes(drive, path.name), path.read_bytes()
        if old != new:
            if old and not (only_count and path.name == FILE):
                note(f"the earlier {folder / path.name} is kept as {keep(folder / path.name)}")
            _write(drive, path.name, new.decode())
    try:
        yield
    finally:
        if before and only_count and read_bytes(drive, FILE) == during:
            put(drive, FILE, before)
        elif counted:
            _write(drive, FILE, toml_edit.update(drive.read(FILE) or "", {"count": None}))


def _values(settings: bytes, but: str = "") -> dict[str, str]:
    values = parse_settings(toml_read.decode(settings), {}).values
    return {key: value for key, value in values.items() if key != but}


def _write(drive: Drive, name: str, text: str) -> None:
    try:
        write(drive, name, text)
    except Refusal as refusal:
        raise Failure(refusal.text) from None
