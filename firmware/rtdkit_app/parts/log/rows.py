"""The log's files as rows, for the board's web page and for `rtdkit log`. It reads them in small pieces."""

from collections import namedtuple

from micropython import const

from rtdkit.text.numbers import decimal

from ...record import alarm_names
from .decoding import LONGEST_HEADER_BYTES, decode_header, decode_record
from .encoding import (
    ALARM_SHIFT,
    CHANNEL_MASK,
    CLOCK_AGREED,
    CLOCK_SET,
    CLOCK_STEP,
    CLOCK_UNSURE,
    CROSSING,
    EXTRAPOLATED,
    GAP,
    PEAK,
    RECORD_BYTES,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator

    from .decoding import LogRecord

    Read = Callable[[int, int, int], bytes]  # takes a file's number, an offset and a length
    Place = tuple[int, int]  # a file's number and an offset
    # Where a record is, where the next may be, the names in its file's header, and the record.
    Entry = tuple[Place, Place, list[str], LogRecord | None]

NO_CLOCK = "no-clock"  # a flag: the board did not know the time
CLOCK_DOUBT = "clock-doubt"  # a flag: the clock that gave the time was moved a long way, before or after
DAMAGED = "damaged"  # a flag of a gap: the log could not be read here

_PIECE_BYTES = const(256)
_BEGINNING = (0, 0)
_END = (1 << 29, 0)
_PAST_THE_END = (1 << 29, 1)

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
    follows_step = False  # the clock has been moved, and not found right since
    in_doubt = False  # the times of the records before `judged_to`
    judged_to = _BEGINNING
    judging_at = _BEGINNING  # the search that decides `in_doubt` has got to this place


def log_rows(
    numbers: "list[int]", read: "Read", current: "tuple[int, int] | None", mark: "Bookmark | None" = None
) -> "Iterator[LogRow | None]":
    """Yield the records, with a gap for each channel at a restart, at a step of the clock, and at damage.

    `current` is the run that is still going, and the Unix time of its start in ms. None is yielded during
    long searches, so that the caller can pause. With the same `mark`, a new call goes on after any yield.
    """
    mark = mark or Bookmark()
    for place, after, names, record in _entries(numbers, read, mark.place):
        mark.place = place
        yield from _gaps_before(record, mark)
        if not record:
            mark.place = after
            yield None
        elif _is_clock(record):
            mark.follows_step |= record.fault in (CLOCK_STEP, CLOCK_UNSURE)
        else:
            yield from _date(lambda start: _entries(numbers, read, start), place, record, current, mark)
            row = _reading_row(names, record, mark)
            _remember(row, record, mark)
            mark.place = after
            yield row


def _gaps_before(record: "LogRecord | None", mark: Bookmark) -> "Iterator[LogRow]":
    """Yield a gap for each channel, at the time of the last row, if a record does not follow on from that."""
    last = mark.last
    if not last:
        return
    flags = []
    if last.unix_s is None:
        flags.append(NO_CLOCK)
    elif mark.in_doubt:
        flags.append(CLOCK_DOUBT)
    if not record:
        flags.append(DAMAGED)
    elif record.fault == CLOCK_STEP:
        flags.append(CLOCK_STEP)
    elif str(record.run) == last.run:
        return
    while mark.channels:
        channel = mark.channels[0]
        mark.channels = mark.channels[1:]
        yield LogRow(last.unix_s, channel, "", GAP, " ".join(flags), last.run, last.seconds)


def _remember(row: LogRow, record: "LogRecord", mark: Bookmark) -> None:
    if row.fault == GAP:
        mark.channels = tuple([name for name in mark.channels if name != row.channel])
    elif row.channel not in mark.channels:
        mark.channels += (row.channel,)
    last = mark.last
    is_late_peak = record.fault == PEAK and last and _seconds_of(row) < _seconds_of(last)
    if not is_late_peak:  # it may follow later rows of other channels
        mark.last = row


def _seconds_of(row: LogRow) -> int:
    return int(row.unix_s or row.seconds)


def _date(
    entries_from: "Callable[[Place], Iterator[Entry]]",
    place: "Place",
    record: "LogRecord",
    current: "tuple[int, int] | None",
    mark: Bookmark,
) -> "Iterator[None]":
    """Look ahead, as far as is still needed, for a record's time and whether that is in doubt."""
    if not record.marks & CLOCK_SET:
        mark.follows_step = False  # that clock has stopped
        if place >= mark.holds_to:
            entries = entries_from(max(place, mark.searched))
            mark.start_ms, mark.holds_to = yield from _find_start(entries, record, current, mark)
        if mark.start_ms is None:
            return
        place = mark.holds_to  # it has its time from the clock that was set there
    if place >= mark.judged_to:
        entries = entries_from(max(place, mark.judging_at))
        mark.in_doubt, mark.judged_to = yield from _judge_clock(entries, mark)


def _judge_clock(entries: "Iterator[Entry]", mark: Bookmark) -> "Generator[None, None, tuple[bool, Place]]":
    """Return whether the times from a place on are in doubt, and up to which place that holds.

    Nobody can say which side of a step is the wrong one. So a step puts all of the clock's earlier times in
    doubt, and the later ones too unless the clock is found right afterwards.
    """
    for place, after, _, later in entries:
        if later and later.fault == CLOCK_STEP:
            return True, place
        if later and later.fault in (CLOCK_AGREED, CLOCK_UNSURE):
            mark.follows_step = later.fault == CLOCK_UNSURE
        if later and not later.marks & CLOCK_SET:  # the board has restarted without this clock
            return mark.follows_step, place
        mark.judging_at = after
        yield None
    return mark.follows_step, _PAST_THE_END


def _is_clock(record: "LogRecord") -> bool:
    """Return whether a record is about the clock, in place of a reading."""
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
        if later and _is_clock(later) and not later.fault:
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
        data = read(number, 0, LONGEST_HEADER_BYTES)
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


def _reading_row(names: "list[str]", record: "LogRecord", mark: Bookmark) -> LogRow:
    flags = []
    unix_s = None
    seconds = ""
    if record.marks & CLOCK_SET:
        unix_s = record.seconds
    elif mark.start_ms is not None:
        unix_s = (mark.start_ms + 500) // 1000 + record.seconds
    else:
        seconds = str(record.seconds)
        flags.append(NO_CLOCK)
    if unix_s is not None and mark.in_doubt:
        flags.append(CLOCK_DOUBT)
    for name in alarm_names(record.marks >> ALARM_SHIFT):
        flags.append("alarm-" + name)
    if record.marks & EXTRAPOLATED:
        flags.append("extrapolated")
    number = record.marks & CHANNEL_MASK
    channel = f"ch{number}"  # if the header is damaged
    if number <= len(names):
        channel = names[number - 1]
    fault = record.fault
    if fault in (CROSSING, PEAK):
        flags.append(fault)
        fault = ""
    celsius = ""
    if not fault:
        celsius = decimal(record.microcelsius, 6, 4)
    return LogRow(unix_s, channel, celsius, fault, " ".join(flags), str(record.run), seconds)
