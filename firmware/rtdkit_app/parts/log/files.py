"""The log's numbered files, of one flash block each. They are only appended to, and removed oldest first."""

import os
from binascii import crc32

from micropython import const

from ...errors import FULL, Refusal
from ...storage import state, sync
from .decoding import LONGEST_HEADER_BYTES, decode_header, decode_record, decode_records
from .encoding import RECORD_BYTES
from .reading import LogReader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...settings.plan import Plan
    from .decoding import LogRecord
    from .encoding import LogBuffer

_FILE_BYTES = const(4096)
_LEAST_FILE_BYTES = const(512)  # what a smaller file counts for against log_size
_SPARE_BYTES = const(24_576)  # of the drive, so that settings and calibrations can still be saved
_FILES_KEPT = const(2)  # however full the drive is
_SHORT_RUNS = const(12)  # in a row, which show that the board keeps restarting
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
                raise _refusal(error) from None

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
        return max(run, self.noted(state.RUN))

    def ends_in_short_runs(self) -> bool:
        """Return whether the last file ends with many runs that left next to nothing."""
        number = max([0] + self.numbers())
        names, start = decode_header(self.read(number, 0, LONGEST_HEADER_BYTES))
        short_run_bytes = (len(names) + 2) * RECORD_BYTES  # a reading of each channel, and the clock
        offset = max(start, self.size(number) - _SHORT_RUNS * short_run_bytes)
        earlier = decode_record(self.read(number, offset, RECORD_BYTES))
        last = self._last_record(number)
        return bool(earlier and last and last.run - earlier.run >= _SHORT_RUNS - 1)

    def note_run(self, run: int) -> None:
        """Keep a run's number apart from its records, which may be erased."""
        if run > self.noted(state.RUN):
            state.remember(self.drive, state.RUN, run)

    def write(self, buffer: "LogBuffer", plan: "Plan") -> None:
        """Empty the buffer into the files, or raise Refusal. Old files make room if the plan allows."""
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
                buffer.number = self._next_file(buffer.number, plan)
            try:
                self._append(buffer.number, buffer)
            except Refusal as refusal:
                numbers = self.numbers()
                if refusal.code != FULL or not _may_remove(plan) or len(numbers) <= _FILES_KEPT:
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
            raise _refusal(error) from None
        finally:  # a write that failed may have got part of the way, and no record is to be there twice
            written = min((self.size(number) - start) // RECORD_BYTES, count)
            if written > 0:
                buffer.drop(written)
                buffer.size = start + written * RECORD_BYTES

    def _next_file(self, last: int, plan: "Plan") -> int:
        """Make room for a new file, and return its number."""
        numbers = self.numbers()
        if numbers and not self.size(numbers[-1]):
            return numbers[-1]  # left empty by a failed write; a new one each time would push out data
        limit_bytes = self._limit_bytes(numbers, plan)
        while not _has_mistake(plan) and _FILE_BYTES + self._bytes_of(numbers) > limit_bytes:
            if not plan.log_wraps:
                raise Refusal(FULL, "the log is full; fetch it with `rtdkit log --erase`, or raise log_size")
            self.remove(numbers.pop(0))
        if len(numbers) > _FILES_KEPT and self._drive_is_low():
            if _has_mistake(plan):
                raise Refusal(
                    FULL, "the log is full, and removes nothing until the settings are mended and saved"
                )
            if not plan.log_wraps:
                raise Refusal(
                    FULL, "the log is full, and so is the drive; fetch it with `rtdkit log --erase`"
                )
            self.remove(numbers[0])
        if not numbers:  # all were erased, and no number may be used twice
            last = max(last, self.noted(state.COPIED))
        return max([last] + numbers) + 1

    def _limit_bytes(self, numbers: "list[int]", plan: "Plan") -> int:
        """Return the log's size. Lowering log_size, perhaps by mistake, removes only what is downloaded."""
        if not plan.log_wraps or self._bytes_of(numbers) <= plan.log_bytes:
            return plan.log_bytes
        copied = self.noted(state.COPIED)
        uncopied = [number for number in numbers if number > copied]
        whole_files = (self._bytes_of(uncopied) + _FILE_BYTES - 1) // _FILE_BYTES
        return max(plan.log_bytes, whole_files * _FILE_BYTES)

    def _bytes_of(self, numbers: "list[int]") -> int:
        """Each new name of a channel begins a file. So bytes count, or renaming would wipe out the log."""
        return sum([max(self.size(each), _LEAST_FILE_BYTES) for each in numbers])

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

    def noted(self, name: str) -> int:
        """Return the number in one of state.py's files, or 0 if that is damaged."""
        try:
            return state.recall(self.drive, name)
        except Refusal:
            return 0


def _refusal(error: OSError) -> Refusal:
    from ...storage.writing import storage_refusal

    return storage_refusal(error, "the log")


def _has_mistake(plan: "Plan") -> bool:
    """Return whether log_size and log_full may be defaults that stand in for mistyped lines."""
    return bool(plan.problem or plan.settings.flaw)


def _may_remove(plan: "Plan") -> bool:
    return plan.log_wraps and not _has_mistake(plan)
