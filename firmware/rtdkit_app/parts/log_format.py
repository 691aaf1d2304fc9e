"""The bytes of a log file, for the board that writes them and the host that reads them.

A file is a header and then records of 16 bytes, each with a CRC-32 of its own. See docs/formats.md.
Version 2 only gave a meaning to bits and numbers that version 1 left unused, so one reader serves both.
"""

import struct
from binascii import crc32

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

VERSION = const(2)
RECORD_BYTES = const(16)
CLOCK_SET = const(0x10)  # seconds count from 1970, not from the start
EXTRAPOLATED = const(0x20)
CHANNEL_MASK = const(0x0F)  # channel 0 is the clock: the run began at these seconds and microseconds
ALARM_SHIFT = const(6)  # of a Record's three alarm bits
GAP = "gap"  # in place of a fault: records were lost from here on

# A record holds a fault's place in this list, so names are only ever added at its end.
FAULTS = (
    "",
    "unknown",
    "no-chip",
    "bus-error",
    "bus-busy",
    "chip-reset",
    "timeout",
    "over-voltage",
    "probe-open",
    "lead-open",
    "lead-grounded",
    "probe-short",
    "above-range",
    "below-range",
    "settings",
    "software-error",
    "unsteady",
    GAP,
    "slow-poll",
)

_MAGIC = b"RTDL"
_RECORD = "<HBBIi"


def _sealed(data: bytes) -> bytes:
    return data + struct.pack("<I", crc32(data))


def header(names: "list[str]") -> bytes:
    text = "\n".join(names).encode()
    return _sealed(_MAGIC + struct.pack("<BH", VERSION, len(text)) + text)


def record(run: int, marks: int, fault: str, seconds: int, microcelsius: int) -> bytes:
    """`marks` is the channel's number with CLOCK_SET, EXTRAPOLATED and the alarms."""
    index = (FAULTS.index(fault) if fault in FAULTS else 1) | marks >> 8 << 7  # its top bit is the ninth mark
    return _sealed(struct.pack(_RECORD, run & 0xFFFF, marks & 0xFF, index, seconds, microcelsius))


def read_header(data: bytes) -> "tuple[list[str], int]":
    """Return the channels' names and where the records begin; no names and 0 if the header is damaged."""
    if len(data) >= 11 and data[:4] == _MAGIC:
        end = 11 + data[5] + (data[6] << 8)
        if _sealed(data[: end - 4]) == data[:end]:
            if data[4] > VERSION:
                raise ValueError(f"the log has format {data[4]}, which needs a newer rtdkit; install one")
            return data[7 : end - 4].decode().split("\n"), end
    return [], 0


def records(data: bytes, start: int) -> "Iterator[tuple[int, int, str, int, int] | None]":
    """Yield what `record` took, or None for each stretch of damaged bytes."""
    damaged = False
    while start < len(data):
        piece = data[start : start + RECORD_BYTES]
        if len(piece) == RECORD_BYTES and _sealed(piece[:-4]) == piece:
            run, marks, index, seconds, microcelsius = struct.unpack(_RECORD, piece[:-4])
            marks, index = marks | index >> 7 << 8, index & 0x7F
            yield run, marks, FAULTS[index if index < len(FAULTS) else 1], seconds, microcelsius
            start += RECORD_BYTES
            damaged = False
        else:
            if not damaged:
                yield None
            damaged = True
            start += 1  # look for the next whole record
