"""Joins a MicroPython image for an RP2040 and a file system with our files into one UF2 file."""

import re
import struct
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from littlefs import LittleFS, LittleFSError, UserContext

from ..errors import Failure
from .modules import OLDEST

_BLOCK = struct.Struct("<8s6I476s4s")  # magic, flags, address, size, number, count, family, data, magic
_START, _END = b"UF2\nWQ]\x9e", b"0o\xb1\n"
_HAS_FAMILY = 0x2000
_RP2040 = 0xE48BFF56
_FLASH = range(0x1000_0000, 0x1100_0000)
_PAGE, _SECTOR = 256, 4096

# The Pico SDK's "binary info": a table of pointers between two marks, each to an entry with a type.
_INFO = re.compile(rb"\xf2\xeb\x88\x71(.{8}).{4}\x90\xa3\x1a\xe7", re.DOTALL)
_BLOCK_DEVICE = b"\x07\x00MP"


def join(base: Path, files: Mapping[str, bytes]) -> bytes:
    """Return the image with the files where it says that its file system lies."""
    flash, start, size = _examined(base)
    # The boot ROM writes an image with gaps correctly only if all its sectors are whole (erratum E14).
    sectors = {at: flash[at : at + _SECTOR].ljust(_SECTOR, b"\xff") for at in range(0, len(flash), _SECTOR)}
    sectors |= {start + at: data for at, data in _file_system(files, size).items()}
    pages = [
        (_FLASH.start + at + offset, sectors[at][offset : offset + _PAGE])
        for at in sorted(sectors)
        for offset in range(0, _SECTOR, _PAGE)
    ]
    return b"".join(
        _BLOCK.pack(_START, _HAS_FAMILY, address, _PAGE, number, len(pages), _RP2040, data, _END)
        for number, (address, data) in enumerate(pages)
    )


def drive_bytes(base: Path) -> int:
    """Return the size of the image's file system."""
    return _examined(base)[2]


def _examined(base: Path) -> tuple[bytes, int, int]:
    try:
        flash = _read(base)
        _check_version(flash)
        return flash, *_file_system_place(flash)
    except ValueError as error:
        raise Failure(f"{base} {error}; use the board's own .uf2 from micropython.org") from None


def holds(image: Path, text: bytes) -> bool:
    """Return whether this is an image with that text in it."""
    try:
        return image.is_file() and text in _read(image)
    except (OSError, ValueError):
        return False


def _read(base: Path) -> bytes:
    with base.open("rb") as file:
        image = file.read(2 * len(_FLASH))
    if not image.startswith(_START):
        raise ValueError("is not a UF2 file")
    if len(image) % _BLOCK.size:
        raise ValueError("is cut short")
    flash = bytearray()
    for magic, _, address, size, _, count, family, data, end in _BLOCK.iter_unpack(image):
        if (magic, end) != (_START, _END):
            raise ValueError("is damaged")
        if family != _RP2040 or address not in _FLASH or size != _PAGE:
            raise ValueError("is not for an RP2040")
        if count != len(image) // _BLOCK.size:
            raise ValueError("is cut short, or joined from several")
        at = address - _FLASH.start
        flash += b"\xff" * (at - len(flash))
        flash[at : at + size] = data[:size]
    return bytes(flash)


def _check_version(flash: bytes) -> None:
    banner = re.search(rb"MicroPython v(\d+)\.(\d+)", flash)
    if not banner:
        raise ValueError("holds CircuitPython" if b"CircuitPython" in flash else "holds no MicroPython")
    if (int(banner[1]), int(banner[2])) < OLDEST["micropython"]:
        oldest = ".".join(map(str, OLDEST["micropython"]))
        raise ValueError(f"holds {banner[0].decode()}, and rtdkit needs {oldest} or later")


def _file_system_place(flash: bytes) -> tuple[int, int]:
    def at(address: int, size: int) -> bytes:
        return flash[address - _FLASH.start :][:size].ljust(size) if address in _FLASH else bytes(size)

    info = _INFO.search(flash, 0, _SECTOR)
    first, last = struct.unpack("<2I", info[1]) if info else (0, 0)
    for pointer in range(first, min(last, first + _SECTOR), 4):
        kind, name, address, size = struct.unpack("<4s3I", at(int.from_bytes(at(pointer, 4), "little"), 16))
        if kind == _BLOCK_DEVICE and at(name, 12) == b"MicroPython\0":
            if (address | size) % _SECTOR or not _FLASH.start <= address < address + size <= _FLASH.stop:
                break
            if address - _FLASH.start < len(flash):
                raise ValueError("already holds a file system")
            return address - _FLASH.start, size
    raise ValueError("does not say where its file system lies")


class _Flash(UserContext):
    """Notes the sectors that littlefs looks at, even blank ones: old data there could outrank ours."""

    def __init__(self, size: int) -> None:
        super().__init__(buffer=bytearray(b"\xff" * size))
        self.seen: set[int] = set()

    def read(self, cfg: Any, block: int, off: int, size: int) -> bytearray:
        self.seen.add(block * _SECTOR)
        return super().read(cfg, block, off, size)


def _file_system(files: Mapping[str, bytes], size: int) -> dict[int, bytes]:
    """Return the sectors in use, by their offset."""
    flash = _Flash(size)
    # The geometry of MicroPython's RP2 port, in the format that all its versions mount.
    geometry: dict[str, Any] = {"block_size": _SECTOR, "block_count": size // _SECTOR, "prog_size": _PAGE}
    system = LittleFS(flash, mount=False, read_size=32, cache_size=1024, disk_version=0x2_0000, **geometry)
    try:
        system.format()
        system.mount()
        for name, data in files.items():
            if "/" in name:
                system.makedirs(str(PurePosixPath(name).parent), exist_ok=True)
            with system.open(name, "wb") as file:
                file.write(data)
        system.unmount()
        system.mount()
        for name, data in files.items():
            with system.open(name, "rb") as file:
                if file.read() != data:
                    raise LittleFSError(LittleFSError.Error.LFS_ERR_NOSPC)
    except LittleFSError:
        raise Failure(f"the files do not fit the image's {size // 1024} KB; use another board") from None
    return {at: bytes(flash.buffer[at : at + _SECTOR]) for at in flash.seen}
