"""Writes a build into a folder: whole or not at all, and never over a file of the user's."""

import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from zlib import crc32

from rtdkit_app.parts.network import secrets
from rtdkit_app.settings.values import PROFILE

from ..errors import Failure
from ..keeping import keep
from ..outputs import note
from . import backup, logins, manifest

_SCRATCH = ".rtdkit-unfinished-"
_LITTER = (".DS_Store", "Thumbs.db", "__pycache__")


def write(files: Mapping[str, bytes], folder: Path) -> None:
    """Put the files in a folder that is new, empty or holds an unchanged build."""
    if folder.exists() and not folder.is_dir():
        raise Failure(f"{folder} is a file; give the name of a folder")
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    _refuse_other_files(folder)
    _keep_calibrations(files, folder)
    old = list(folder.iterdir())
    scratch = Path(tempfile.mkdtemp(prefix=_SCRATCH, dir=folder))
    moved: list[tuple[Path, Path]] = []
    try:
        for name, data in files.items():
            (scratch / "new" / name).parent.mkdir(parents=True, exist_ok=True)
            (scratch / "new" / name).touch(0o600 if name == secrets.FILE else 0o666)
            (scratch / "new" / name).write_bytes(data)
        moves = [(path, scratch / f"old-{path.name}") for path in old]
        for source, target in moves + [(path, folder / path.name) for path in (scratch / "new").iterdir()]:
            moved.append((source.rename(target), source))
    except BaseException:
        for target, source in reversed(moved):
            target.rename(source)
        shutil.rmtree(folder if is_new else scratch)
        raise
    shutil.rmtree(scratch)


def _keep_calibrations(files: Mapping[str, bytes], folder: Path) -> None:
    """Keep the settings and probe files that would go, outside the folder, which holds only the build."""
    place = folder.resolve()
    for path in sorted(folder.glob("*.toml")):
        if path.name != PROFILE and (data := path.read_bytes()) != files.get(path.name):
            try:
                kept = keep(path, named_after=place.parent / f"{place.name}-{path.name}")
            except OSError:  # the folder may be all that can be written, as the top of a drive is
                kept = backup.save({path.name: data}, backup.default_folder(), "build") / path.name
            note(f"the earlier {path} is kept as {kept}")


def _refuse_other_files(folder: Path) -> None:
    listing = folder / manifest.NAME
    built = manifest.loads(listing.read_bytes() if listing.is_file() else None)
    for path in folder.rglob("*"):
        name = path.relative_to(folder)
        if name.parts[0].startswith(_SCRATCH) or (built and set(name.parts) & set(_LITTER)):
            continue
        if path.is_dir() and any(Path(each).is_relative_to(name) for each in built):
            ours = True
        elif name.as_posix() in logins.FILES:  # they have no checksum, and the new build has taken them over
            ours = bool(built) and path.is_file()
        else:
            ours = name.as_posix() in built and crc32(path.read_bytes()) == built[name.as_posix()]
        if path.is_symlink() or not (ours or path.name == ".DS_Store"):
            what = "was changed since it was built" if name.as_posix() in built else "is not part of a build"
            raise Failure(f"{path} {what}; move it away, or choose a new or empty folder")
