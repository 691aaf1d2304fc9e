"""The files of a board's log as rows of a record."""

from collections.abc import Iterator
from datetime import datetime

from rtdkit_app.parts.log.decoding import decode_header, decode_records
from rtdkit_app.parts.log.encoding import CLOCK_STEP
from rtdkit_app.parts.log.rows import CLOCK_DOUBT, NO_CLOCK, log_rows

from ..outputs import note
from .rows import GAP, Row, iso_time

OVERWRITTEN = "overwritten"  # a flag of a gap: the log dropped rows that nobody had downloaded
_RECORDS_IN_A_FILE = 255


def rows(files: dict[int, bytes], current: tuple[int, float] | None = None) -> Iterator[Row]:
    """Yield the records, with a gap for each channel at a restart, at a step of the clock, and at damage.

    `current` is the number of the run that is still going, and the Unix time of its start.
    """
    for number, data in files.items():
        _tell_of_damage(number, data, last=number == max(files))
        _tell_of_steps(data)
    running = (current[0], round(1000 * current[1])) if current else None
    found = log_rows(list(files), lambda number, at, size: files[number][at : at + size], running)
    for unix_s, channel, celsius, fault, flags, run, seconds in filter(None, found):
        time = "" if unix_s is None else iso_time(unix_s, "seconds")
        yield Row(time, channel, celsius, fault=fault, flags=flags, run=run, seconds=seconds)


def after_loss(rows: list[Row], lost_files: int) -> list[Row]:
    """Say that the log has dropped its oldest files, and return the rows with a gap before each channel's."""
    firsts: dict[str, Row] = {}
    for row in rows:
        firsts.setdefault(row.channel, row)
    gaps = []
    for first in firsts.values():
        flags = [flag for flag in first.flags.split() if flag in (NO_CLOCK, CLOCK_DOUBT)] + [OVERWRITTEN]
        gaps.append(first._replace(celsius="", fault=GAP, flags=" ".join(flags)))
    before = f" from before {rows[0].time}" if rows and rows[0].time else ""
    note(
        f"warning: up to {lost_files * _RECORDS_IN_A_FILE} records{before} are lost: the log was full, "
        "and dropped them before they were downloaded. Download more often, or raise log_size or log_interval"
    )
    return gaps + rows


def before_loss(rows: list[Row], cause: str, now_s: float) -> list[Row]:
    """Say that the log has stopped, and return the rows with a gap after each channel's, up to now."""
    lasts = {row.channel: row for row in rows}
    gaps = []
    for last in lasts.values():
        flags = [flag for flag in last.flags.split() if flag in (NO_CLOCK, CLOCK_DOUBT)]
        gap = last._replace(celsius="", fault=GAP, flags=" ".join(flags))
        if last.time and datetime.fromisoformat(last.time).timestamp() < now_s:
            gap = gap._replace(time=iso_time(now_s, "seconds"))
        gaps.append(gap)
    since = f" at {rows[-1].time}" if rows and rows[-1].time else ""
    note(f"warning: the log has stopped{since}, so later readings may be lost: {cause}")
    return rows + gaps


def _tell_of_steps(data: bytes) -> None:
    for record in decode_records(data, decode_header(data)[1]):
        if record and record.fault == CLOCK_STEP:
            minutes = record.microcelsius
            way = "forward" if minutes > 0 else "back"
            when = iso_time(record.seconds, "seconds")
            note(f"the log has a step: the board's clock was put {way} by {abs(minutes)} min, to {when}")


def _tell_of_damage(number: int, data: bytes, last: bool) -> None:
    if not data and not last:  # a power cut can leave the last file empty
        note(f"log file {number} is empty or gone, so its records are missing")
    names, start = decode_header(data)
    if data and not names:
        note(f"log file {number} has a damaged header, so its channels go by their numbers")
    good = 0
    for record in decode_records(data, start):
        good += bool(record)
        if not record and (names or good):
            note(f"log file {number} is damaged after its record {good}, and that part is left out")
