"""Turns readings into the bytes of a log file, and holds those bytes until they are written.

A file is a header and then records of 16 bytes, each with a CRC-32 of its own. See docs/formats.md.
"""

import struct
from binascii import crc32

from micropython import const

MAGIC = b"RTDL"
VERSION = const(3)
RECORD_BYTES = const(16)
RECORD_LAYOUT = "<HBBIi"  # run, marks, fault, seconds, micro-degrees; the checksum follows

# A record's marks are nine bits. The ninth is stored as the top bit of the fault's byte.
CHANNEL_MASK = const(
    0x0F
)  # channel 0 is the clock; with no fault, the run began at these seconds and microseconds
CLOCK_SET = const(0x10)  # seconds count from 1970, not from the start
EXTRAPOLATED = const(0x20)
ALARM_SHIFT = const(6)  # of a Record's three alarm bits

# These stand in place of a fault.
GAP = "gap"  # records were lost from here on
CROSSING = "crossing"  # a reading that is recorded only because it has crossed a limit
PEAK = "peak"  # the reading that was furthest beyond a limit since the channel's last record
CLOCK_AGREED = "clock-ok"  # the clock was told the time, and was right
CLOCK_STEP = "clock-step"  # it was moved, by as many minutes as stand in place of the micro-degrees
CLOCK_UNSURE = "clock-unsure"  # it was moved, perhaps in an earlier file, and has not been found right since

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
    CROSSING,
    PEAK,
    CLOCK_AGREED,
    CLOCK_STEP,
    CLOCK_UNSURE,
)

_CAPACITY = const(80)  # records


def with_checksum(data: bytes) -> bytes:
    return data + struct.pack("<I", crc32(data))


def encode_header(names: "list[str]") -> bytes:
    """Return the beginning of a file whose channels have these names."""
    text = "\n".join(names).encode()
    return with_checksum(MAGIC + struct.pack("<BH", VERSION, len(text)) + text)


def encode_record(run: int, marks: int, fault: str, seconds: int, microcelsius: int) -> bytes:
    """Return a record. `marks` is the channel's number with CLOCK_SET, EXTRAPOLATED and the alarms."""
    if fault not in FAULTS:
        fault = "unknown"
    ninth_mark = marks >> 8
    fault_byte = FAULTS.index(fault) | (ninth_mark << 7)
    data = struct.pack(RECORD_LAYOUT, run & 0xFFFF, marks & 0xFF, fault_byte, seconds, microcelsius)
    return with_checksum(data)


class LogBuffer:
    """The records that wait in RAM, and the file that they go to. Those that the drive refuses stay here."""

    def __init__(self) -> None:
        self.data = memoryview(bytearray(_CAPACITY * RECORD_BYTES))
        self.waiting = 0  # how many records
        self.header = b""  # under which the records belong
        self.number: int | None = None  # of the file that is appended to; None until the first write
        self.size = 0  # which that file should have; 0 if the next record needs a new file

    def add(self, header: bytes, record: bytes) -> bool:
        """Add a record that belongs under a header, and return whether there was room."""
        if header != self.header:
            if self.waiting:
                return False
            self.header = header
            self.size = 0
        if self.waiting == _CAPACITY:
            return False
        start = self.waiting * RECORD_BYTES
        self.data[start : start + RECORD_BYTES] = record
        self.waiting += 1
        return True

    def drop(self, count: int) -> None:
        """Remove the oldest records. It goes byte by byte, since a slice would need memory."""
        self.waiting -= count
        for at in range(self.waiting * RECORD_BYTES):
            self.data[at] = self.data[at + count * RECORD_BYTES]

    def seal(self) -> None:
        """Append no more to the files that are there, so that the host can copy and erase them."""
        self.number = self.number or 0
        self.size = 0
