"""The records that wait in RAM. Those that the drive refuses stay here."""

from micropython import const

from .log_format import RECORD_BYTES

_CAPACITY = const(80)  # records


class LogBuffer:
    def __init__(self) -> None:
        self.data = memoryview(bytearray(_CAPACITY * RECORD_BYTES))
        self.waiting = 0  # records
        self.header = b""  # under which they belong
        self.number = 0  # of the file being appended to
        self.size = -1  # that it should have; 0 if the next record needs a new file, -1 before the first

    def add(self, header: bytes, record: bytes) -> bool:
        """Return whether there was room for a record that belongs under this header."""
        if header != self.header:
            if self.waiting:
                return False
            self.header = header
            self.size = min(self.size, 0)
        if self.waiting == _CAPACITY:
            return False
        start = self.waiting * RECORD_BYTES
        self.data[start : start + RECORD_BYTES] = record
        self.waiting += 1
        return True

    def drop(self, count: int) -> None:
        """Remove the oldest records. Needs no memory."""
        self.waiting -= count
        for at in range(self.waiting * RECORD_BYTES if count else 0):
            self.data[at] = self.data[at + count * RECORD_BYTES]
