"""Gives the simulated board its logins. A user's drive gets none, and keeps its own as they are."""

from pathlib import Path

from rtdkit_app.settings.files import load_settings
from rtdkit_app.storage.drive import Drive

from ..install import logins

_NAMES = dict(zip(logins.FILES, ("FILE", "AUTHORITY"), strict=True))


def supply(prepared: Path, drive: Path | None, runtime: str) -> dict[str, str]:
    """Return the files to read in place of the drive's, by the names that secrets.py has for them."""
    kept = logins.in_folder(drive) if drive else {}
    files = logins.for_simulation(load_settings(Drive(f"{prepared}/").read), runtime, kept)
    paths = {}
    for name in logins.FILES:
        if files.get(name) != kept.get(name):
            path = (prepared.parent if drive else prepared) / name
            if name in files:
                path.touch(0o600)
                path.write_bytes(files[name])
            if drive:
                paths[_NAMES[name]] = str(path)
    return paths
