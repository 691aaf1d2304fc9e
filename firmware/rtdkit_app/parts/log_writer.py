"""Records on their way to flash: they wait in RAM, and then go into files of one block each."""

from micropython import const

from ..errors import FULL, Refusal
from .log_format import RECORD_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .log_files import LogFiles

_FILE_BYTES = const(4096)
_CAPACITY = const(80)  # records


class LogWriter:
    """Records that the drive refuses stay in the buffer."""

    def __init__(self, files: "LogFiles") -> None:
        self.waiting = 0  # records
        self._files = files
        self._buffer = bytearray(_CAPACITY * RECORD_BYTES)
        self.header = b""
        self._number = max([0] + files.numbers())  # of the file being appended to
        self._size = -1  # that it should have; 0 if the next record needs a new file, -1 before the first

    def add(self, header: bytes, record: bytes) -> bool:
        """Return whether there was room for a record that belongs under this header."""
        if header != self.header:
            if self.waiting:
                return False
            self.header = header
            self._size = min(self._size, 0)
        if self.waiting == _CAPACITY:
            return False
        start = self.waiting * RECORD_BYTES
        self._buffer[start : start + RECORD_BYTES] = record
        self.waiting += 1
        return True

    def seal(self) -> None:
        """Leave the present files as they are, so that the host can copy and erase them."""
        self._size = 0

    def write(self, limit_bytes: int, wraps: bool) -> None:
        """Empty the buffer, or raise Refusal."""
        files = self._files
        while self.waiting:
            if self._size < 0:  # go on in the last file if it ends cleanly
                same = files.read(self._number, 0, len(self.header)) == self.header
                self._size = files.size(self._number) if same and files.last_record(self._number) else 0
            # A size other than ours means a torn write, or that the host has erased the file.
            if self._size + RECORD_BYTES > _FILE_BYTES or files.size(self._number) != self._size:
                self._size = 0
            if not self._size:
                self._begin_file(limit_bytes // _FILE_BYTES, wraps)
            try:
                self._append()
            except Refusal as refusal:
                numbers = files.numbers()
                if refusal.code != FULL or not wraps or len(numbers) < 3:
                    raise
                files.remove(numbers[0])  # the drive has less room than log_size

    def _append(self) -> None:
        head = b"" if self._size else self.header
        start = self._size + len(head)
        count = min(self.waiting, (_FILE_BYTES - start) // RECORD_BYTES)
        buffer = memoryview(self._buffer)
        try:
            self._files.append(self._number, head, buffer[: count * RECORD_BYTES])
        finally:  # a write that failed may have got part of the way, and no record is to be there twice
            done = min(max(self._files.size(self._number) - start, 0) // RECORD_BYTES, count)
            for at in range(0, (self.waiting - done) * RECORD_BYTES if done else 0):
                buffer[at] = buffer[at + done * RECORD_BYTES]
            self.waiting -= done
            if done:
                self._size = start + done * RECORD_BYTES

    def _begin_file(self, max_files: int, wraps: bool) -> None:
        numbers = self._files.numbers()
        if numbers and not self._files.size(numbers[-1]):
            # It was left empty by a failed write. A new one each time would push out data.
            self._number = numbers[-1]
            return
        while len(numbers) >= max_files:
            if not wraps:
                raise Refusal(FULL, "the log is full; fetch it with `rtdkit log --erase`, or raise log_size")
            self._files.remove(numbers.pop(0))
        self._number = max([self._number] + numbers) + 1
