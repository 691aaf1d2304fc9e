"""The files of a board's log as rows of a record."""

from collections.abc import Iterator

from rtdkit.text.numbers import decimal
from rtdkit_app.parts import log_format

from ..outputs import note
from .rows import DAMAGED, GAP, NO_CLOCK, Row, iso_time


def rows(files: dict[int, bytes]) -> Iterator[Row]:
    """Yield the records, with a gap for each channel wherever the board restarted or the log is damaged."""
    last = None
    channels: dict[str, None] = {}  # those with a reading since the last gap, in order
    for row in _records(files):
        if last and (not row or row.run != last.run):
            flags = [NO_CLOCK] * (not last.time) + [DAMAGED] * (not row)
            for name in channels:
                yield last._replace(channel=name, celsius="", fault=GAP, flags=" ".join(flags))
            channels = {}
        if row:
            last = row
            channels[row.channel] = None
            yield row


def _records(files: dict[int, bytes]) -> Iterator[Row | None]:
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
                yield _row(names, *record)
            else:
                if names or good:
                    note(f"log file {number} has a damaged stretch after {good} records, which is left out")
                yield None


def _row(names: list[str], run: int, marks: int, fault: str, seconds: int, microcelsius: int) -> Row:
    number = marks & log_format.CHANNEL_MASK
    dated = marks & log_format.CLOCK_SET
    flags = [NO_CLOCK] * (not dated) + ["extrapolated"] * bool(marks & log_format.EXTRAPOLATED)
    return Row(
        time=iso_time(seconds, "seconds") if dated else "",
        channel=names[number - 1] if 0 < number <= len(names) else f"ch{number}",
        celsius="" if fault else decimal(microcelsius, 6, 4),
        fault=fault,
        flags=" ".join(flags),
        run=str(run),
        seconds="" if dated else str(seconds),
    )
