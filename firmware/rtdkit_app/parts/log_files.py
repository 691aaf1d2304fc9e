"""The log's numbered files. They are only ever appended to, and removed oldest first."""

import os
from binascii import crc32

from ..errors import Refusal
from ..storage import state
from ..storage.drive import sync
from ..storage.writing import storage_refusal
from . import log_format

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..storage.drive import Drive


class LogFiles:
    def __init__(self, drive: "Drive") -> None:
        self.drive = drive
        self.root = drive.root + "log"

    def path(self, number: int) -> str:
        return "%s/%08d.rtl" % (self.root, number)

    def numbers(self) -> "list[int]":
        try:
            names = os.listdir(self.root)
        except OSError:
            return []
        return sorted(
            [int(name[:8], 10) for name in names if name[:8].isdigit() and name[8:].lower() == ".rtl"]
        )

    def size(self, number: int) -> int:
        try:
            return os.stat(self.path(number))[6]
        except OSError:
            return 0

    def read(self, number: int, offset: int = 0, length: int = 4096) -> bytes:
        """Return part of a file; nothing if it is gone."""
        length = min(length, self.size(number) - offset)  # a read takes that much RAM in one piece
        if length <= 0:
            return b""
        with open(self.path(number), "rb") as file:
            file.seek(offset)
            return file.read(length)

    def checksum(self, number: int) -> int:
        crc = 0
        for offset in range(0, self.size(number), 512):
            crc = crc32(self.read(number, offset, 512), crc)
        return crc

    def last_record(self, number: int) -> "tuple[int, int, str, int, int] | None":
        """Return the record that a file ends with, or None if it ends otherwise."""
        tail = self.read(number, max(self.size(number) - log_format.RECORD_BYTES, 0))
        return next(log_format.records(tail, 0)) if tail else None

    def last_run(self) -> int:
        """Return the number of the last run that was recorded, even if its records have been erased."""
        for number in reversed(self.numbers()):
            last = self.last_record(number)
            if not last:
                for found in log_format.records(self.read(number), 0):
                    last = found or last
            if last:
                return max(last[0], self._noted_run())
        return self._noted_run()

    def note_run(self, run: int) -> None:
        """Keep a run's number apart from its records."""
        if run > self._noted_run():
            state.remember(self.drive, state.RUN, run)

    def _noted_run(self) -> int:
        try:
            return state.recall(self.drive, state.RUN)
        except Refusal:
            return 0  # the records still tell

    def append(self, number: int, head: bytes, data: memoryview) -> None:
        try:
            size = self.size(number)
            if not size:
                self.mkdir()
            with open(self.path(number), "ab") as file:
                file.write(head)
                file.write(data)
            sync()
            if self.size(number) != size + len(head) + len(data):
                raise OSError(28)
        except OSError as error:
            raise storage_refusal(error, "the log") from None

    def remove(self, number: int) -> None:
        try:
            os.remove(self.path(number))
            sync()
        except OSError as error:
            if error.args[0] != 2:
                raise storage_refusal(error, "the log") from None

    def mkdir(self) -> None:
        try:
            os.stat(self.root)
        except OSError:
            os.mkdir(self.root)
