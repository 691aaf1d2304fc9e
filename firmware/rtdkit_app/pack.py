"""Serves this package's other modules out of one file, as a read-only drive on top of the package's folder.

Under MicroPython a file takes at least 4 KB, which would leave a Pico W no room for its log. Only a build
for so small a drive has this module and a pack.

The pack begins with the length of its index, in two bytes. The index has an ENTRY for each file and folder:
the CRC-32 of its path, its offset and its size. A folder's offset is 0.
"""

import io
import os
import struct
import sys
from binascii import crc32

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FILE = "modules.pack"
ENTRY = "<III"
_ENTRY_BYTES = const(12)
_IS_FILE = const(0x8000)
_IS_FOLDER = const(0x4000)
_os: "Any" = os


class _Slice(io.IOBase):
    """A file of the pack, read bit by bit. That is slow, but needs no large piece of the heap."""

    def __init__(self, file: "Any", at: int, end: int) -> None:
        self.file = file
        self.at = at
        self.end = end

    def readinto(self, buffer: bytearray) -> int:
        self.file.seek(self.at)
        count: int = self.file.readinto(memoryview(buffer)[: self.end - self.at])
        self.at += count
        return count

    def ioctl(self, request: int, argument: int) -> int:
        return 0


class _Pack:
    """The methods are those that MicroPython asks of a file system."""

    def __init__(self, path: str) -> None:
        self.file = open(path, "rb")  # noqa: SIM115  (it stays open, since the mount will hide it)
        (index_bytes,) = struct.unpack("<H", self.file.read(2))
        self.index = self.file.read(index_bytes)

    def mount(self, readonly: bool, mkfs: bool) -> None:
        pass

    def umount(self) -> None:
        self.file.close()

    def stat(self, path: str) -> "tuple[int, ...]":
        _, offset, size = self._entry(path)
        kind = _IS_FILE if offset else _IS_FOLDER
        return kind, 0, 0, 0, 0, 0, size, 0, 0, 0

    def open(self, path: str, mode: str) -> "io.BytesIO | _Slice":
        _, offset, size = self._entry(path)
        if mode != "rb" or not offset:
            raise OSError(1)
        self.file.seek(offset)
        try:
            return io.BytesIO(self.file.read(size))
        except MemoryError:
            return _Slice(self.file, offset, offset + size)

    def _entry(self, path: str) -> "tuple[int, ...]":
        key = struct.pack("<I", crc32(path.encode()))
        at = self.index.find(key)
        while at > 0 and at % _ENTRY_BYTES:  # the same bytes, but within an entry
            at = self.index.find(key, at + 1)
        if at < 0:
            raise OSError(2)
        return struct.unpack_from(ENTRY, self.index, at)


def mount() -> str:
    """Mount the pack, if the path to the modules has one. Return where, or ""."""
    for place in sys.path:
        folder = (place + "/" if place else "") + "rtdkit_app"
        try:
            pack = _Pack(folder + "/" + FILE)
        except OSError:
            continue
        _os.mount(pack, folder)  # not elsewhere: MicroPython 1.20 pays no heed to a package's __path__
        return folder
    return ""


def umount(folder: str) -> None:
    """Leave nothing mounted for the REPL, where someone may call os.sync."""
    _os.umount(folder)
