"""`rtdkit log`: downloads the board's own log, and erases it when asked."""

import contextlib
import os
import sys
from pathlib import Path

import click

from ..device import Device, connect
from ..errors import Failure
from ..files import replacing
from ..outputs import note
from ..ports import port_option
from ..recording import board_log, log_rows, signals
from ..recording.rows import GAP, HEADER, NO_CLOCK


@click.command()
@port_option
@click.option("-o", "--output", type=Path, metavar="FILE", help="A new file; by default, standard output.")
@click.option("--erase", is_flag=True, help="Erase from the board what is verified and saved. Needs -o.")
def command(port: str | None, output: Path | None, erase: bool) -> None:
    """Download the board's own log as CSV, and set its clock."""
    output = None if str(output) == "-" else output
    if erase and not output:
        raise click.UsageError("--erase needs -o FILE, since only a file can be checked once it is saved")
    if output:
        _check_new(output)
    with signals.as_interrupts(), connect(port) as device:
        device.set_clock()
        files = _download(device, erase)
        rows = list(log_rows.rows(files))
        data = HEADER + b"".join(row.line() for row in rows)
        if output:
            _save(data, output)
        else:
            sys.stdout.buffer.write(data)
        records = [row for row in rows if row.fault != GAP]
        undated = sum(NO_CLOCK in row.flags for row in records)
        note(f"records copied: {len(records)}" + (f", of which {undated} have no time" if undated else ""))
        if not records and device.query("log?") != "true":
            note("logging is off; type `log true` and `*SAV` on the console to turn it on")
        if erase:
            _erase(device, files, output)


def _download(device: Device, seal: bool) -> dict[int, bytes]:
    numbers = board_log.catalog(device, seal)
    with click.progressbar(numbers, label="Copying", file=sys.stderr, hidden=not sys.stderr.isatty()) as bar:
        return {number: board_log.copy(device, number) for number in bar}


def _erase(device: Device, files: dict[int, bytes], output: Path | None) -> None:
    try:
        for number, data in files.items():
            if data:
                board_log.erase(device, number, data)
    except Failure as failure:
        raise Failure(f"the copy in {output} is whole, but the log is not all erased: {failure}") from None
    note("erased what was copied")


def _check_new(path: Path) -> None:
    if not path.parent.is_dir():
        raise Failure(f"the folder {path.parent} does not exist; create it or choose another")
    if os.path.lexists(path):
        raise Failure(f"{path} exists, and may hold records that the board no longer has; choose a new name")


def _save(data: bytes, path: Path) -> None:
    """Return only when the file would outlast a power cut, and reads back as written."""
    with replacing(path) as scratch:
        with scratch.open("wb") as file:
            file.write(data)
            file.flush()
            _sync(file.fileno())
        if scratch.read_bytes() != data:
            raise Failure(f"{path} does not read back as it was written; choose another drive")
        _check_new(path)  # the download took a while
    if sys.platform == "win32":  # which cannot open a folder
        with path.open("r+b") as renamed:
            _sync(renamed.fileno())
    else:
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            _sync(folder)
        finally:
            os.close(folder)


def _sync(descriptor: int) -> None:
    os.fsync(descriptor)
    if sys.platform == "darwin":  # where fsync stops at the drive's cache
        import fcntl

        with contextlib.suppress(OSError):  # not every file system has it
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
