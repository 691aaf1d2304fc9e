"""The log as the record that `rtdkit log` writes, with times in UTC."""

import os

from rtdkit.text.dates import iso_time

from ..formats import csv_cell
from ..log.files import LogFiles
from ..log.rows import log_rows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ...storage.drive import Drive
    from ...uptime import Uptime


def pieces(drive: "Drive", uptime: "Uptime") -> "Iterator[bytes]":
    """An empty piece is a chance for the loop to go on."""

    def read(number: int, offset: int, length: int) -> bytes:
        files = LogFiles(drive)
        data: bytes = files.read(number, offset, length)
        if not data:
            os.stat(files.path(number))  # if it has been erased meanwhile, the download must fail
        return data

    current = (uptime.run & 0xFFFF, uptime.epoch_ms) if uptime.run and uptime.epoch_ms else None
    text = "time,channel,celsius,ohms,code,fault,flags,run,seconds\n"
    for row in log_rows(LogFiles(drive).numbers(), read, current):
        if row:
            unix_s, name, celsius, fault, flags, run, seconds = row
            time = "" if unix_s is None else iso_time(unix_s)
            text += f"{time},{csv_cell(name)},{celsius},,,{fault},{flags},{run},{seconds}\n"
        if not row or len(text) > 150:  # a heap in use has few long pieces
            yield text.encode()
            text = ""
    yield text.encode()
