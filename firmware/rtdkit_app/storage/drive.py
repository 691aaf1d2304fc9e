"""Small files, replaced so that a power cut leaves the old text or the new, whole.

The new text first goes to NAME.new with a checksum, then over NAME, and then NAME.new is removed. A
NAME.new whose checksum holds therefore outranks NAME. Renaming is avoided: on FAT it is not atomic.
"""

import os
from binascii import crc32

from micropython import const

JOURNAL = ".new"
_MOST_BYTES = const(16384 + 32)  # a little over what toml_read accepts


def seal(data: bytes) -> bytes:
    return ("\n# crc32 %08x\n" % crc32(data)).encode()


def unseal(journal: "bytes | None") -> "bytes | None":
    """Return the text in a journal file, or None if it is incomplete."""
    if journal and journal[-18:] == seal(journal[:-18]):
        return journal[:-18]
    return None


class Drive:
    """The files under `root`, which is empty or ends in a slash."""

    def __init__(self, root: str) -> None:
        self.root = root
        self.unfinished = ""  # a file whose interrupted save could be read but not completed

    def raw(self, name: str) -> "bytes | None":
        """Return a file's bytes, cut a little above the size limit, or None if there is no such file."""
        try:
            size = os.stat(self.root + name)[6]
            with open(self.root + name, "rb") as file:
                return file.read(min(size, _MOST_BYTES))
        except OSError as error:
            if error.args[0] == 2:
                return None
            raise ValueError(f"cannot read {name} (error {error.args[0]}); write it again") from None

    def read(self, name: str) -> "str | None":
        """Return a file's text, or None if there is no such file."""
        from rtdkit.text.toml_read import decode

        data = unseal(self.raw(name + JOURNAL))
        if data is None:
            data = self.raw(name)
        else:
            self.finish(name, data)
        return None if data is None else decode(data)

    def finish(self, name: str, data: bytes) -> None:
        """Complete a save whose journal is whole. writing.py begins one."""
        try:
            self.commit(name, data)
            if name == self.unfinished:
                self.unfinished = ""
        except (OSError, ValueError, MemoryError):
            self.unfinished = name  # the journal is whole, so the new text is in force all the same

    def commit(self, name: str, data: bytes) -> None:
        self.put(name, data)
        os.remove(self.root + name + JOURNAL)
        sync()

    def put(self, name: str, data: bytes) -> None:
        with open(self.root + name, "wb") as file:
            file.write(data)
        sync()
        if self.raw(name) != data:
            raise OSError(5)


def sync() -> None:
    """Empty CircuitPython's flash cache, which would otherwise reorder our writes."""
    # A computer would flush every disk. MicroPython needs none, and can crash on a drive that is not FAT.
    if hasattr(os, "sync") and not (hasattr(os, "fsync") or hasattr(os, "mount")):
        os.sync()
