"""The log's files as rows, for the board's web page and for `rtdkit log`. It reads them in small pieces."""

from collections import namedtuple

from micropython import const

from rtdkit.text.numbers import decimal

from ...record import alarm_names
from .decoding import decode_header, decode_record
from .encoding import ALARM_SHIFT, CHANNEL_MASK, CLOCK_SET, EXTRAPOLATED, GAP, RECORD_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator

    from .decoding import LogRecord

    Read = Callable[[int, int, int], bytes]  # takes a file's number, an offset and a length
    Place = tuple[int, int]  # a file's number and an offset
    Entry = tuple[Place, list[str], LogRecord | None]  # with the names in the file's header

NO_CLOCK = "no-clock"  # a flag: the board did not know the time
DAMAGED = "damaged"  # a flag of a gap: the log could not be read here

_LONGEST_HEADER_BYTES = const(800)
_PIECE_BYTES = const(256)
_BEGINNING = (0, 0)
_END = (1 << 29, 0)

# All are text but the Unix time. If that is unknown it is None, and `seconds` count from the start.
LogRow = namedtuple("LogRow", ("unix_s", "channel", "celsius", "fault", "flags", "run", "seconds"))


def log_rows(
    numbers: "list[int]", read: "Read", current: "tuple[int, int] | None"
) -> "Iterator[LogRow | None]":
    """Yield the records, with a gap for each channel wherever the board restarted or the log is damaged.

    `current` is the run that is still going, and the Unix time of its start in ms. None is yielded during
    long searches, so that the caller can pause.
    """
    last: LogRow | None = None
    channels: list[str] = []  # those with a reading since the last gap
    start_ms = None  # the Unix time at which the run began
    start_holds_to = _BEGINNING
    for place, names, record in _entries(numbers, read, _BEGINNING):
        if record and _is_clock(record):
            continue
        if last and (not record or str(record.run) != last.run):
            while channels:
                yield _gap_row(last, channels.pop(0), not record)
        if not record:
            yield None
            continue
        if place >= start_holds_to and not record.marks & CLOCK_SET:
            start_ms, start_holds_to = yield from _find_start(_entries(numbers, read, place), record, current)
        last = _reading_row(names, record, start_ms)
        if last.fault == GAP:
            channels = [name for name in channels if name != last.channel]
        elif last.channel not in channels:
            channels.append(last.channel)
        yield last


def _is_clock(record: "LogRecord") -> bool:
    """Return whether a record holds the time of its run's start, in place of a reading."""
    return not record.marks & CHANNEL_MASK


def _find_start(
    entries: "Iterator[Entry]", record: "LogRecord", current: "tuple[int, int] | None"
) -> "Generator[None, None, tuple[int | None, Place]]":
    """Search the entries after an undated record for the Unix time in ms at which its run began.

    Return that time or None, and the place up to which the answer holds.
    """
    for place, _, later in entries:
        if later and later.run != record.run:
            return None, place
        if later and _is_clock(later):
            microseconds = later.microcelsius  # the clock's record has no temperature
            return later.seconds * 1000 + microseconds // 1000, place
        yield None
    if current:
        run, start_ms = current
        if run == record.run:
            return start_ms, _END
    return None, _END


def _entries(numbers: "list[int]", read: "Read", start: "Place") -> "Iterator[Entry]":
    """Yield each record from a place on. The record is None for each byte or file that is unreadable."""
    first_number, first_offset = start
    for number in numbers:
        if number < first_number:
            continue
        data = read(number, 0, _LONGEST_HEADER_BYTES)
        names, offset = decode_header(data)
        if not data and number != numbers[-1]:  # a power cut can leave the last file empty
            yield (number, 0), names, None
        if number == first_number and first_offset:
            offset = first_offset
        data = b""
        while True:
            if len(data) < RECORD_BYTES:
                data += read(number, offset + len(data), _PIECE_BYTES)
            if not data:
                break
            record = decode_record(data[:RECORD_BYTES])
            yield (number, offset), names, record
            step = RECORD_BYTES if record else 1  # after damage, a record may begin anywhere
            offset += step
            data = data[step:]


def _gap_row(last: LogRow, channel: str, damaged: bool) -> LogRow:
    """Return a channel's gap, at the time of the last row before it."""
    flags = []
    if last.unix_s is None:
        flags.append(NO_CLOCK)
    if damaged:
        flags.append(DAMAGED)
    return LogRow(last.unix_s, channel, "", GAP, " ".join(flags), last.run, last.seconds)


def _reading_row(names: "list[str]", record: "LogRecord", start_ms: "int | None") -> LogRow:
    flags = []
    unix_s = None
    seconds = ""
    if record.marks & CLOCK_SET:
        unix_s = record.seconds
    elif start_ms is not None:
        unix_s = (start_ms + 500) // 1000 + record.seconds
    else:
        seconds = str(record.seconds)
        flags.append(NO_CLOCK)
    for name in alarm_names(record.marks >> ALARM_SHIFT):
        flags.append("alarm-" + name)
    if record.marks & EXTRAPOLATED:
        flags.append("extrapolated")
    number = record.marks & CHANNEL_MASK
    channel = f"ch{number}"  # if the header is damaged
    if number <= len(names):
        channel = names[number - 1]
    celsius = ""
    if not record.fault:
        celsius = decimal(record.microcelsius, 6, 4)
    return LogRow(unix_s, channel, celsius, record.fault, " ".join(flags), str(record.run), seconds)
