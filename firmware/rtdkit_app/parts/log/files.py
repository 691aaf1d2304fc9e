"""The log's numbered files, of one flash block each. They are only appended to, and removed oldest first."""

import os
from binascii import crc32

from micropython import const

from ...errors import FULL, Refusal
from ...storage import state
from ...storage.drive import sync
from ...storage.writing import storage_refusal
from .decoding import decode_record, decode_records
from .encoding import RECORD_BYTES
from .reading import LogReader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .decoding import LogRecord
    from .encoding import LogBuffer

_FILE_BYTES = const(4096)
_LEAST_FILE_BYTES = const(512)  # what a smaller file counts for against log_size
_SPARE_BYTES = const(24_576)  # of the drive, so that settings and calibrations can still be saved
_FILES_KEPT = const(2)  # however full the drive is
_PIECE_BYTES = const(512)  # read at a time for a checksum

_ENOENT = const(2)
_ENOSPC = const(28)
_F_BSIZE = const(0)  # in the result of os.statvfs
_F_BFREE = const(3)


class LogFiles(LogReader):
    def checksum(self, number: int) -> int:
        crc = 0
        for offset in range(0, self.size(number), _PIECE_BYTES):
            crc = crc32(self.read(number, offset, _PIECE_BYTES), crc)
        return crc

    def remove(self, number: int) -> None:
        try:
            os.remove(self.path(number))
            sync()
        except OSError as error:
            if error.args[0] != _ENOENT:
                raise storage_refusal(error, "the log") from None

    def last_run(self) -> int:
        """Return the number of the last run that was recorded, even if its records have been erased."""
        run = 0
        for number in reversed(self.numbers()):
            last = self._last_record(number)
            if not last:  # the file's end is torn
                for record in decode_records(self.read(number), 0):
                    last = record or last
            if last:
                run = last.run
                break
        return max(run, self._noted_run())

    def note_run(self, run: int) -> None:
        """Keep a run's number apart from its records, which may be erased."""
        if run > self._noted_run():
            state.remember(self.drive, state.RUN, run)

    def write(self, buffer: "LogBuffer", limit_bytes: int, wraps: bool) -> None:
        """Empty the buffer into the files, or raise Refusal. With `wraps`, old files make room."""
        if buffer.number is None:  # the first write goes on in the last file, if that ends cleanly
            last = max([0] + self.numbers())
            has_same_header = self.read(last, 0, len(buffer.header)) == buffer.header
            if has_same_header and self._last_record(last):
                buffer.size = self.size(last)
            buffer.number = last
        while buffer.waiting:
            is_full = buffer.size + RECORD_BYTES > _FILE_BYTES
            # A size other than the expected one means a torn write, or that the host has erased the file.
            if is_full or self.size(buffer.number) != buffer.size:
                buffer.size = 0
            if not buffer.size:
                buffer.number = self._next_file(buffer.number, limit_bytes, wraps)
            try:
                self._append(buffer.number, buffer)
            except Refusal as refusal:
                numbers = self.numbers()
                if refusal.code != FULL or not wraps or len(numbers) <= _FILES_KEPT:
                    raise
                self.remove(numbers[0])  # the drive has less room than log_size

    def _append(self, number: int, buffer: "LogBuffer") -> None:
        """Move as many records from the buffer to a file as fit into it."""
        header = b""
        if not buffer.size:
            header = buffer.header
        start = buffer.size + len(header)
        count = min(buffer.waiting, (_FILE_BYTES - start) // RECORD_BYTES)
        try:
            if not buffer.size:
                self._make_folder()
            with open(self.path(number), "ab") as file:
                file.write(header)
                file.write(buffer.data[: count * RECORD_BYTES])
            sync()
            if self.size(number) != start + count * RECORD_BYTES:
                raise OSError(_ENOSPC)
        except OSError as error:
            raise storage_refusal(error, "the log") from None
        finally:  # a write that failed may have got part of the way, and no record is to be there twice
            written = min((self.size(number) - start) // RECORD_BYTES, count)
            if written > 0:
                buffer.drop(written)
                buffer.size = start + written * RECORD_BYTES

    def _next_file(self, last: int, limit_bytes: int, wraps: bool) -> int:
        """Make room for a new file, and return its number."""
        numbers = self.numbers()
        if numbers and not self.size(numbers[-1]):
            return numbers[-1]  # left empty by a failed write; a new one each time would push out data
        # Each new name of a channel begins a file. So bytes count, or renaming would wipe out the log.
        while _FILE_BYTES + sum([max(self.size(each), _LEAST_FILE_BYTES) for each in numbers]) > limit_bytes:
            if not wraps:
                raise Refusal(FULL, "the log is full; fetch it with `rtdkit log --erase`, or raise log_size")
            self.remove(numbers.pop(0))
        if wraps and len(numbers) > _FILES_KEPT and self._drive_is_low():
            self.remove(numbers[0])
        return max([last] + numbers) + 1

    def _drive_is_low(self) -> bool:
        if not hasattr(os, "statvfs"):  # Windows
            return False
        stat = os.statvfs(self.drive.root or "/")
        return bool(stat[_F_BSIZE] * stat[_F_BFREE] < _SPARE_BYTES)

    def _make_folder(self) -> None:
        try:
            os.stat(self.root)
        except OSError:
            os.mkdir(self.root)

    def _last_record(self, number: int) -> "LogRecord | None":
        """Return the record that a file ends with, or None if it ends otherwise."""
        offset = max(self.size(number) - RECORD_BYTES, 0)
        return decode_record(self.read(number, offset))

    def _noted_run(self) -> int:
        try:
            return state.recall(self.drive, state.RUN)
        except Refusal:
            return 0  # the records still have the number
