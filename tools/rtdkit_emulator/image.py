"""Interpreter images in UF2 format."""

import re
import struct
from pathlib import Path

from .errors import EmulatorError

_FLASH_START = 0x1000_0000
_FLASH_BYTES = 2 << 20
_BLOCK = struct.Struct("<8s4xII8xI476s4x")  # magic, address, size, family, data
_MAGIC = b"UF2\nWQ]\x9e"
_RP2040 = 0xE48BFF56
_BANNER = re.compile(rb"(MicroPython|CircuitPython) v?(\d+\.\d+\S*) on ")


def program(image: Path, flash_file: Path) -> tuple[str, str]:
    """Write the image into the flash file, keeping any file system there; return runtime and version."""
    uf2 = image.read_bytes()
    if not uf2 or len(uf2) % _BLOCK.size:
        raise EmulatorError(f"{image} is not a UF2 file")
    flash = bytearray(flash_file.read_bytes() if flash_file.exists() else b"\xff" * _FLASH_BYTES)
    if len(flash) != _FLASH_BYTES:
        raise EmulatorError(f"{flash_file} is not a flash file of {_FLASH_BYTES} bytes")

    end = 0
    for magic, address, size, family, data in _BLOCK.iter_unpack(uf2):
        offset = address - _FLASH_START
        if magic != _MAGIC or family != _RP2040 or not 0 <= offset <= _FLASH_BYTES - size:
            raise EmulatorError(f"{image} is not a UF2 file for the Raspberry Pi Pico (RP2040)")
        flash[offset : offset + size] = data[:size]
        end = max(end, offset + size)

    banner = _BANNER.search(flash, 0, end)
    if not banner:
        raise EmulatorError(f"{image} holds neither MicroPython nor CircuitPython")
    flash_file.write_bytes(flash)
    return banner[1].decode().lower(), banner[2].decode()
