"""Finds and reads the log's numbered files. files.py adds all that changes them."""

import os

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...storage.drive import Drive

_FILE_BYTES = const(4096)  # the most that files.py puts into one
_ST_SIZE = const(6)  # in the result of os.stat


class LogReader:
    def __init__(self, drive: "Drive") -> None:
        self.drive = drive
        self.root = drive.root + "log"

    def path(self, number: int) -> str:
        return "%s/%08d.rtl" % (self.root, number)

    def numbers(self) -> "list[int]":
        """Return the numbers of the files, oldest first."""
        try:
            names = os.listdir(self.root)
        except OSError:
            return []
        numbers = []
        for name in names:
            digits = name[:8]
            if digits.isdigit() and name[8:].lower() == ".rtl":
                numbers.append(int(digits, 10))
        return sorted(numbers)

    def size(self, number: int) -> int:
        """Return a file's size, or 0 if it is gone."""
        try:
            return int(os.stat(self.path(number))[_ST_SIZE])
        except OSError:
            return 0

    def read(self, number: int, offset: int = 0, length: int = _FILE_BYTES) -> bytes:
        """Return part of a file, or nothing if it is gone."""
        length = min(length, self.size(number) - offset)  # a read allocates all that it is asked for
        if length <= 0:
            return b""
        with open(self.path(number), "rb") as file:
            file.seek(offset)
            return file.read(length)
