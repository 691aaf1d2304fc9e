"""The log for the web, as `rtdkit log` writes it, with times in UTC."""

import os

from micropython import const

from rtdkit.text.dates import iso_time

from ..log.reading import LogReader
from ..log.rows import Bookmark, log_rows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..log.rows import LogRow
    from .http import Client
    from .task import Task

_PIECE_LETTERS = const(150)  # a text that has grown beyond this is a piece
_ROUND_PIECES = const(6)
_ROUND_MS = const(60)  # at least; or as long as it took to load the code and find the place again
_MOST_CELLS = const(16)


class Download(Bookmark):
    """What a download keeps between its rounds."""

    numbers: "list[int]"  # of the files that there were at its start
    current: "tuple[int, int] | None" = None  # this run as the log numbers it, and when it began
    cells: "dict[str, str]"  # by a channel's name, so that most rounds need not load formats.py
    text = "time,channel,celsius,ohms,code,fault,flags,run,seconds\n"  # what the next piece begins with


def add_pieces(part: "Task", client: "Client") -> None:
    """Make the next rows. The first round has flushed the log, and the second only lists its files."""
    files = LogReader(part.drive)
    uptime = part.uptime
    if client.rounds == 1:
        client.download = _begin(part, files.numbers())
        client.pieces.append(b"")  # lets the header go
        return

    def read(number: int, offset: int, length: int) -> bytes:
        data = files.read(number, offset, length)
        if not data:
            os.stat(files.path(number))  # if it has been erased meanwhile, the download must fail
        return data

    download: Download = client.download
    since_ms = uptime.now_ms  # the clock was last read before this code was loaded
    until_ms = None
    for row in log_rows(download.numbers, read, download.current, download):
        if until_ms is None:
            now_ms = uptime.tick()
            until_ms = now_ms + max(_ROUND_MS, now_ms - since_ms)
        if row:
            if row.channel not in download.cells:
                until_ms = 0  # there may be no room for more rows beside formats.py
            download.text += _line(row, download.cells)
        if download.text and (not row or len(download.text) > _PIECE_LETTERS):
            client.pieces.append(download.text.encode())
            download.text = ""
        if len(client.pieces) == _ROUND_PIECES or uptime.tick() >= until_ms:
            return
    client.pieces.append(download.text.encode())
    client.is_whole = True


def _begin(part: "Task", numbers: "list[int]") -> Download:
    uptime = part.uptime
    download = Download()
    download.numbers = numbers
    download.cells = {}
    if uptime.run and uptime.epoch_ms:
        download.current = (uptime.run & 0xFFFF, uptime.epoch_ms)
    return download


def _line(row: "LogRow", cells: "dict[str, str]") -> str:
    if row.channel not in cells:
        from ..formats import csv_cell

        if len(cells) == _MOST_CELLS:
            cells.clear()
        cells[row.channel] = csv_cell(row.channel)
    text = ""
    if row.unix_s is not None:
        text = iso_time(row.unix_s)
    text += f",{cells[row.channel]},{row.celsius},,,"  # the log has no ohms and no code
    return text + f"{row.fault},{row.flags},{row.run},{row.seconds}\n"
