"""The board's file system, reached from the host through the flash file."""

import errno
import struct
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fatfs import RamDisk, create_extended_partition
from littlefs import LittleFS, LittleFSError, UserContext

_SECTOR = 4096
_SUPERBLOCK = struct.Struct("<8x8s4x3I")  # littlefs: magic, version, block size, block count
_BOOT_SECTOR = struct.Struct("<54x3s453x2s")  # FAT: type, signature


def files_in(folder: Path) -> dict[str, bytes]:
    """Return the files below a folder, by their names on the drive."""
    if not folder.is_dir():
        raise NotADirectoryError(folder)
    paths = {path.relative_to(folder): path for path in sorted(folder.rglob("*")) if path.is_file()}
    return {at.as_posix(): path.read_bytes() for at, path in paths.items() if "__pycache__" not in at.parts}


class Drive:
    """FAT for CircuitPython, which takes only ASCII names here, or littlefs. Both end with the flash."""

    def __init__(self, flash_file: Path, runtime: str) -> None:
        self._file = flash_file
        self._is_fat = runtime == "circuitpython"
        self._start = self._version = 0

    def exists(self) -> bool:
        """Return whether the runtime has begun to make its file system, as it does in its first boot."""
        if not self._start:
            self._find(self._file.read_bytes())
        return bool(self._start)

    def read(self, name: str) -> bytes:
        if not self.exists():
            raise FileNotFoundError(name)
        with self._mounted(self._volume()) as system:
            if self._is_fat:
                return bytes(system.read_file("/" + name))
            with system.open(name, "rb") as file:
                return bytes(file.read())

    def write(self, files: Mapping[str, bytes]) -> None:
        """Write all or nothing. The board must be restarted before it runs again."""
        volume = self._volume()
        with self._mounted(volume) as system:
            for name, data in files.items():
                if not self._put(system, name, data):
                    raise OSError(errno.ENOSPC, "the board's drive is full", name)
        with self._file.open("r+b") as flash:
            flash.seek(self._start)
            flash.write(volume)

    def _put(self, system: Any, name: str, data: bytes) -> bool:
        """Return whether the file fitted."""
        try:
            if folder := name.rpartition("/")[0]:
                system.makedirs(folder, exist_ok=True)
            with system.open("/" + name, "w" if self._is_fat else "wb") as file:
                return bool(file.write(data) == len(data))
        except LittleFSError as error:
            if error.code != LittleFSError.Error.LFS_ERR_NOSPC:
                raise
            return False

    def _volume(self) -> bytearray:
        return bytearray(self._file.read_bytes()[self._start :])

    def _find(self, flash: bytes) -> None:
        for at in range(0, len(flash), _SECTOR):
            magic, version, size, count = _SUPERBLOCK.unpack_from(flash, at)
            if self._is_fat and _BOOT_SECTOR.unpack_from(flash, at) == (b"FAT", b"\x55\xaa"):
                self._start = at
                return
            if not self._is_fat and (magic, size) == (b"littlefs", _SECTOR):
                # Not `at`, since this may be the second of the superblock's two copies.
                self._start, self._version = len(flash) - size * count, version
                return

    @contextmanager
    def _mounted(self, volume: bytearray) -> Iterator[Any]:
        if self._is_fat:
            system = create_extended_partition(RamDisk(volume))
        else:
            # The geometry of MicroPython's RP2 port. Its 1.20 cannot mount a newer format than it wrote.
            sizes: dict[str, Any] = {"read_size": 32, "prog_size": 256, "cache_size": 1024}
            sizes |= {"block_size": _SECTOR, "block_count": len(volume) // _SECTOR}
            system = LittleFS(UserContext(buffer=volume), mount=False, disk_version=self._version, **sizes)
        system.mount()
        try:
            yield system
        finally:
            system.unmount()
