"""The files of a board's log as rows of a record."""

from collections.abc import Iterator

from rtdkit_app.parts.log.decoding import decode_header, decode_records
from rtdkit_app.parts.log.rows import log_rows

from ..outputs import note
from .rows import Row, iso_time


def rows(files: dict[int, bytes], current: tuple[int, float] | None = None) -> Iterator[Row]:
    """Yield the records, with a gap for each channel wherever the board restarted or the log is damaged.

    `current` is the number of the run that is still going, and the Unix time of its start.
    """
    for number, data in files.items():
        _tell_of_damage(number, data, last=number == max(files))
    running = (current[0], round(1000 * current[1])) if current else None
    found = log_rows(list(files), lambda number, at, size: files[number][at : at + size], running)
    for unix_s, channel, celsius, fault, flags, run, seconds in filter(None, found):
        time = "" if unix_s is None else iso_time(unix_s, "seconds")
        yield Row(time, channel, celsius, fault=fault, flags=flags, run=run, seconds=seconds)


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
