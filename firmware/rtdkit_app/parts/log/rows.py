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
    # Where a record is, where the next may be, the names in its file's header, and the record.
    Entry = tuple[Place, Place, list[str], LogRecord | None]

NO_CLOCK = "no-clock"  # a flag: the board did not know the time
DAMAGED = "damaged"  # a flag of a gap: the log could not be read here

_LONGEST_HEADER_BYTES = const(800)
_PIECE_BYTES = const(256)
_BEGINNING = (0, 0)
_END = (1 << 29, 0)

# All are text but the Unix time. If that is unknown it is None, and `seconds` count from the start.
LogRow = namedtuple("LogRow", ("unix_s", "channel", "celsius", "fault", "flags", "run", "seconds"))


class Bookmark:
    """How far `log_rows` has got. It has no methods, since they would keep this module in a board's RAM."""

    place = _BEGINNING  # of the first record that is not done with
    last: "LogRow | None" = None
    channels: "tuple[str, ...]" = ()  # those with a reading since the last gap
    start_ms: "int | None" = None  # the Unix time at which the run began
    holds_to = _BEGINNING  # `start_ms` is right for the records before this place
    searched = _BEGINNING  # the search for `start_ms` has got to this place


def log_rows(
    numbers: "list[int]", read: "Read", current: "tuple[int, int] | None", mark: "Bookmark | None" = None
) -> "Iterator[LogRow | None]":
    """Yield the records, with a gap for each channel wherever the board restarted or the log is damaged.

    `current` is the run that is still going, and the Unix time of its start in ms. None is yielded during
    long searches, so that the caller can pause. With the same `mark`, a new call goes on after any yield.
    """
    mark = mark or Bookmark()
    for place, after, names, record in _entries(numbers, read, mark.place):
        if record and _is_clock(record):
            continue
        mark.place = place
        if mark.last and (not record or str(record.run) != mark.last.run):
            while mark.channels:
                channel = mark.channels[0]
                mark.channels = mark.channels[1:]
                yield _gap_row(mark.last, channel, not record)
        if not record:
            mark.place = after
            yield None
            continue
        if place >= mark.holds_to and not record.marks & CLOCK_SET:
            entries = _entries(numbers, read, max(place, mark.searched))
            mark.start_ms, mark.holds_to = yield from _find_start(entries, record, current, mark)
        row = _reading_row(names, record, mark.start_ms)
        if row.fault == GAP:
            mark.channels = tuple([name for name in mark.channels if name != row.channel])
        elif row.channel not in mark.channels:
            mark.channels += (row.channel,)
        mark.last = row
        mark.place = after
        yield row


def _is_clock(record: "LogRecord") -> bool:
    """Return whether a record holds the time of its run's start, in place of a reading."""
    return not record.marks & CHANNEL_MASK


def _find_start(
    entries: "Iterator[Entry]", record: "LogRecord", current: "tuple[int, int] | None", mark: Bookmark
) -> "Generator[None, None, tuple[int | None, Place]]":
    """Search the entries after an undated record for the Unix time in ms at which its run began.

    Return that time or None, and the place up to which the answer holds.
    """
    for place, after, _, later in entries:
        if later and later.run != record.run:
            return None, place
        if later and _is_clock(later):
            microseconds = later.microcelsius  # the clock's record has no temperature
            return later.seconds * 1000 + microseconds // 1000, place
        mark.searched = after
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
            yield (number, 0), (number + 1, 0), names, None
        if number == first_number and first_offset:
            offset = first_offset
        data = b""
        while True:
            if len(data) < RECORD_BYTES:
                data += read(number, offset + len(data), _PIECE_BYTES)
            if not data:
                break
            record = decode_record(data[:RECORD_BYTES])
            step = RECORD_BYTES if record else 1  # after damage, a record may begin anywhere
            yield (number, offset), (number, offset + step), names, record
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
