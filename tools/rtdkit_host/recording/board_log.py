"""Copies and erases the files of a board's log, through its console."""

import binascii
import re
import sys
from pathlib import Path

import click

from rtdkit_app.errors import FULL, STORAGE, WRITE_PROTECTED

from ..errors import Failure
from ..link.device import Device
from ..outputs import note

_TRIES = 3


def catalog(device: Device, seal: bool) -> range:
    """Return the files' numbers. With `seal`, the board adds to none of them from now on."""
    # Listing writes what is pending, which may begin a file; hence the second seal.
    first, last = _pair(device, "LOG:SEAL;:LOG:CAT?;:LOG:SEAL" if seal else "LOG:CAT?")
    return range(first, last + 1)


def copy(device: Device, number: int) -> bytes:
    """Return a file as far as it went when asked, verified by its CRC; nothing if it is gone."""
    for _ in range(_TRIES):
        size, checksum = _pair(device, f"LOG:CHECK? {number}")
        data = b""
        while len(data) < size and (piece := _piece(device, number, len(data))):
            data += piece
        if len(data) >= size and binascii.crc32(data[:size]) == checksum:
            return data[:size]
    raise Failure(f"log file {number} arrived damaged {_TRIES} times; try another cable or USB port")


def erase(device: Device, number: int, data: bytes) -> None:
    """Erase a file. The board refuses unless it holds just this data."""
    if _pair(device, f"LOG:CHECK? {number}")[0]:  # a full log may have dropped it meanwhile
        device.command(f"LOG:ERASE {number},{binascii.crc32(data)}")


def _piece(device: Device, number: int, offset: int) -> bytes:
    reply = device.query(f"LOG:DATA? {number},{offset}")
    try:
        return b"" if reply == "none" else binascii.a2b_base64(reply, strict_mode=True)
    except ValueError:
        return b""


def _pair(device: Device, question: str) -> tuple[int, int]:
    for _ in range(_TRIES):
        if found := re.fullmatch(r"(\d+),(\d+)", device.query(question)):
            return int(found[1]), int(found[2])
    raise Failure(f"the board on {device.port} cannot read its log; run `rtdkit doctor`")


def download(device: Device, seal: bool) -> dict[int, bytes]:
    numbers = catalog(device, seal)
    with click.progressbar(numbers, label="Copying", file=sys.stderr, hidden=not sys.stderr.isatty()) as bar:
        return {number: copy(device, number) for number in bar}


def erase_all(device: Device, files: dict[int, bytes], output: Path | None) -> None:
    try:
        for number, data in files.items():
            if data:
                erase(device, number, data)
    except Failure as failure:
        raise Failure(f"the copy in {output} is whole, but the log is not all erased: {failure}") from None
    note("erased what was copied")


def current_run(device: Device) -> tuple[int, float] | None:
    """Return the number of the run that is being logged, and the Unix time of its start."""
    found = re.fullmatch(r"([1-9]\d*),([1-9][\d.]*)", device.query_if_known("LOG:RUN?"))
    return (int(found[1]), float(found[2])) if found else None


def count_overwritten(device: Device, files: dict[int, bytes]) -> int:
    """Return how many files the log has dropped that no earlier download had whole."""
    copied = device.query_if_known("LOG:COPIED?")
    if not (files and copied.isdigit()):
        return 0
    return max(0, min(files) - 1 - int(copied))


def note_copied(device: Device, files: dict[int, bytes], sealed: bool) -> bool:
    """Tell the board which files are safe, and return whether it could keep that.

    Unless the log was `sealed`, its last file may still grow.
    """
    if not files:
        return True
    last = max(files) if sealed else max(files) - 1
    try:
        device.command(f"LOG:COPIED {last}")
    except Failure:  # an older firmware, or a drive that is full or read-only
        return False
    return True


def why_stopped(device: Device) -> str:
    """Return why the board cannot add to its log, or "". Ask before erasing, which may end that."""
    full = [each.text for each in device.troubles() if each.code == FULL]
    return full[0] if full else ""


def check_health(device: Device) -> None:
    """Raise Failure if the board cannot write, and tell of any other trouble."""
    troubles = device.troubles()
    if any(each.code == FULL for each in troubles):
        troubles = device.troubles(flush=True)  # erasing may have made room
    losing = [each for each in troubles if each.code in (STORAGE, FULL, WRITE_PROTECTED)]
    for trouble in troubles:
        if trouble not in losing[:1]:
            note("the board reports: " + trouble.text)
    if losing:
        raise Failure("the board reports: " + losing[0].text)
