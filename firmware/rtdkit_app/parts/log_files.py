"""The log's numbered files. They are only ever appended to, and removed oldest first."""

import os
from binascii import crc32

from ..drive import sync
from ..errors import storage_refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..drive import Drive


class LogFiles:
    def __init__(self, drive: "Drive") -> None:
        self._folder = drive.root + "log"

    def _path(self, number: int) -> str:
        return "%s/%08d.rtl" % (self._folder, number)

    def numbers(self) -> "list[int]":
        try:
            names = os.listdir(self._folder)
        except OSError:
            return []
        return sorted(
            [int(name[:8], 10) for name in names if name[:8].isdigit() and name[8:].lower() == ".rtl"]
        )

    def size(self, number: int) -> int:
        try:
            return os.stat(self._path(number))[6]
        except OSError:
            return 0

    def read(self, number: int, offset: int = 0, length: int = 4096) -> bytes:
        """Return part of a file; nothing if it is gone."""
        length = min(length, self.size(number) - offset)  # a read takes that much RAM in one piece
        if length <= 0:
            return b""
        with open(self._path(number), "rb") as file:
            file.seek(offset)
            return file.read(length)

    def checksum(self, number: int) -> int:
        crc = 0
        for offset in range(0, self.size(number), 512):
            crc = crc32(self.read(number, offset, 512), crc)
        return crc

    def append(self, number: int, data: bytes) -> None:
        try:
            size = self.size(number)
            if not size:
                self._make_folder()
            with open(self._path(number), "ab") as file:
                file.write(data)
            sync()
            if self.size(number) != size + len(data):
                raise OSError(28)
        except OSError as error:
            raise storage_refusal(error, "the log") from None

    def remove(self, number: int) -> None:
        try:
            os.remove(self._path(number))
            sync()
        except OSError as error:
            if error.args[0] != 2:
                raise storage_refusal(error, "the log") from None

    def _make_folder(self) -> None:
        try:
            os.stat(self._folder)
        except OSError:
            os.mkdir(self._folder)
