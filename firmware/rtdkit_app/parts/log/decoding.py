"""Reads the bytes of a log file, on the board and on the host.

Each version only gave a meaning to bits and numbers that were unused before, so one reader serves all.
"""

import struct
from collections import namedtuple

from micropython import const

from .encoding import FAULTS, MAGIC, RECORD_BYTES, RECORD_LAYOUT, VERSION, with_checksum

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

LONGEST_HEADER_BYTES = const(800)
_NAMES_AT = const(7)  # in a header: after the magic, the version and the length of the names
_CHECKSUM_BYTES = const(4)

# What `encode_record` was given.
LogRecord = namedtuple("LogRecord", ("run", "marks", "fault", "seconds", "microcelsius"))


def decode_header(data: bytes) -> "tuple[list[str], int]":
    """Return the channels' names and where the records begin; no names and 0 if the header is damaged."""
    if len(data) < _NAMES_AT + _CHECKSUM_BYTES or not data.startswith(MAGIC):
        return [], 0
    version, length = struct.unpack("<BH", data[len(MAGIC) : _NAMES_AT])
    names_end = _NAMES_AT + length
    end = names_end + _CHECKSUM_BYTES
    if with_checksum(data[:names_end]) != data[:end]:
        return [], 0
    if version > VERSION:
        raise ValueError(f"the log has format {version}, which needs a newer rtdkit; install one")
    return data[_NAMES_AT:names_end].decode().split("\n"), end


def decode_record(data: bytes) -> "LogRecord | None":
    """Return the record that these bytes are, or None if they are no whole record."""
    body = data[:-_CHECKSUM_BYTES]
    if len(data) != RECORD_BYTES or with_checksum(body) != data:
        return None
    run, marks, fault_byte, seconds, microcelsius = struct.unpack(RECORD_LAYOUT, body)
    ninth_mark = fault_byte >> 7
    index = fault_byte & 0x7F
    fault = "unknown"  # a newer firmware may know more faults
    if index < len(FAULTS):
        fault = FAULTS[index]
    return LogRecord(run, marks | (ninth_mark << 8), fault, seconds, microcelsius)


def decode_records(data: bytes, start: int) -> "Iterator[LogRecord | None]":
    """Yield the records from an offset on, and None once for each stretch of damaged bytes."""
    in_damage = False
    while start < len(data):
        record = decode_record(data[start : start + RECORD_BYTES])
        if record or not in_damage:
            yield record
        in_damage = record is None
        if in_damage:
            start += 1  # the next whole record may begin anywhere
        else:
            start += RECORD_BYTES
