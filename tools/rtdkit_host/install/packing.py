"""Joins the firmware's files into the one that rtdkit_app/pack.py serves."""

import struct
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from zlib import crc32

from rtdkit_app import pack

from .bytecode import compiled
from .strip import strip

_HOME = "lib/rtdkit_app"
_LOOSE = ("/__init__.mpy", "/licenses.txt")


def packed(library: Mapping[str, bytes]) -> dict[str, bytes]:
    """Return MicroPython's files with rtdkit_app packed. lib/rtdkit stays as it is, since users import it."""
    ours = {name.removeprefix(_HOME): data for name, data in library.items() if name.startswith(_HOME + "/")}
    inside = {path: data for path, data in ours.items() if path not in _LOOSE}
    files = {name: data for name, data in library.items() if name.removeprefix(_HOME) not in inside}
    files[f"{_HOME}/pack.mpy"] = compiled("rtdkit_app/pack.py", strip(Path(pack.__file__).read_text("utf-8")))
    return files | {f"{_HOME}/{pack.FILE}": _joined(inside)}


def _joined(files: Mapping[str, bytes]) -> bytes:
    folders = sorted({str(folder) for path in files for folder in PurePosixPath(path).parents})
    index = [struct.pack(pack.ENTRY, crc32(folder.encode()), 0, 0) for folder in folders]
    index_bytes = (len(folders) + len(files)) * struct.calcsize(pack.ENTRY)
    offset = 2 + index_bytes
    for path, data in files.items():
        index.append(struct.pack(pack.ENTRY, crc32(path.encode()), offset, len(data)))
        offset += len(data)
    return b"".join([struct.pack("<H", index_bytes), *index, *files.values()])
