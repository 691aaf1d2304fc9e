"""The files of a board's log as rows of a record."""

from collections.abc import Iterator

from rtdkit.text.numbers import decimal
from rtdkit_app.parts import log_format
from rtdkit_app.record import alarm_names

from ..outputs import note
from .rows import DAMAGED, GAP, NO_CLOCK, Row, iso_time

_Record = tuple[int, int, str, int, int]  # as log_format has it: run, marks, fault, seconds, micro-degrees
_Entry = tuple[list[str], _Record]  # with the names of its file


def rows(files: dict[int, bytes], current: tuple[int, float] | None = None) -> Iterator[Row]:
    """Yield the records, with a gap for each channel wherever the board restarted or the log is damaged.

    `current` is the number of the run that is still going, and the Unix time of its start.
    """
    last = None
    channels: dict[str, None] = {}  # those with a reading since the last gap, in order
    for row in _dated(list(_records(files)), current):
        if last and (not row or row.run != last.run):
            flags = [NO_CLOCK] * (not last.time) + [DAMAGED] * (not row)
            for name in channels:
                yield last._replace(channel=name, celsius="", fault=GAP, flags=" ".join(flags))
            channels = {}
        if row:
            last = row
            if row.fault == GAP:
                channels.pop(row.channel, None)
            else:
                channels[row.channel] = None
            yield row


def _dated(entries: list[_Entry | None], current: tuple[int, float] | None) -> list[Row | None]:
    """Date the records from before the clock was set, where a later part of their run knows its start."""
    run, start_s = current or (None, None)
    found: list[Row | None] = []
    for entry in reversed(entries):
        if not entry:
            found.append(None)
            continue
        names, record = entry
        if record[0] != run:
            run, start_s = record[0], None
        if record[1] & log_format.CHANNEL_MASK:
            found.append(_row(names, record, start_s))
        else:
            start_s = record[3] + record[4] / 1e6
    return found[::-1]


def _records(files: dict[int, bytes]) -> Iterator[_Entry | None]:
    """Yield None for each stretch that cannot be read, and tell the user."""
    for number, data in files.items():
        if not data and number != max(files):  # a power cut can leave the last file empty
            note(f"log file {number} is empty or gone, so its records are missing")
            yield None
        names, start = log_format.read_header(data)
        if data and not names:
            note(f"log file {number} has a damaged header, so its channels go by their numbers")
        good = 0
        for record in log_format.records(data, start):
            if record:
                good += 1
                yield names, record
            else:
                if names or good:
                    note(f"log file {number} has a damaged stretch after {good} records, which is left out")
                yield None


def _row(names: list[str], record: _Record, start_s: float | None) -> Row:
    run, marks, fault, seconds, microcelsius = record
    number = marks & log_format.CHANNEL_MASK
    dated = bool(marks & log_format.CLOCK_SET)
    if not dated and start_s is not None:
        dated, seconds = True, round(start_s + seconds)
    flags = [NO_CLOCK] * (not dated) + [
        "alarm-" + name for name in alarm_names(marks >> log_format.ALARM_SHIFT)
    ]
    flags += ["extrapolated"] * bool(marks & log_format.EXTRAPOLATED)
    return Row(
        time=iso_time(seconds, "seconds") if dated else "",
        channel=names[number - 1] if 0 < number <= len(names) else f"ch{number}",
        celsius="" if fault else decimal(microcelsius, 6, 4),
        fault=fault,
        flags=" ".join(flags),
        run=str(run),
        seconds="" if dated else str(seconds),
    )
