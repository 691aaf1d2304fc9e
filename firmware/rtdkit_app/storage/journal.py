"""Small files, replaced so that a power cut leaves the old text or the new, whole.

The new text first goes to the journal NAME.new with a checksum, then over NAME, and then the journal is
removed. A journal whose checksum holds therefore outranks NAME. Renaming is avoided: on FAT it is not atomic.
"""

import os
from binascii import crc32

from micropython import const

from . import sync

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .interfaces import Drive

JOURNAL = ".new"

_SEAL_BYTES = const(18)
_LARGEST_TEXT_BYTES = const(16384)  # what the library's `decode` accepts
_MOST_READ_BYTES = const(_LARGEST_TEXT_BYTES + 32)  # enough for a seal, and to tell that a file is too large
_NO_SUCH_FILE = const(2)  # ENOENT
_IO_ERROR = const(5)  # EIO


def seal(data: bytes) -> bytes:
    """Return the line that ends the journal of these bytes."""
    return ("\n# crc32 %08x\n" % crc32(data)).encode()


def unseal(journal: "bytes | None") -> "bytes | None":
    """Return the text in a journal file, or None if it is incomplete."""
    if journal:
        data = journal[:-_SEAL_BYTES]
        if journal[-_SEAL_BYTES:] == seal(data):
            return data
    return None


def plain_text(data: bytes) -> "str | None":
    """Return the text of a file as rtdkit writes it, in UTF-8 with LF. Return None for any other."""
    if b"\r" in data or b"\0" in data or b"\xef\xbb\xbf" in data:  # the last is a byte order mark
        return None
    try:
        return data.decode()
    except UnicodeError:
        return None


def read_bytes(drive: "Drive", name: str) -> "bytes | None":
    """Return a file's bytes, cut a little above the size limit, or None if there is no such file."""
    path = drive.root + name
    try:
        size = os.stat(path)[6]  # st_size, which has no name on a board
        with open(path, "rb") as file:
            return file.read(min(size, _MOST_READ_BYTES))
    except OSError as error:
        number = error.args[0]
        if number == _NO_SUCH_FILE:
            return None
        raise ValueError(f"cannot read {name} (error {number}); write it again") from None


def read_text(drive: "Drive", name: str) -> "str | None":
    """Return a file's text, or None if there is no such file. Complete its interrupted save, if any."""
    data = unseal(read_bytes(drive, name + JOURNAL))
    if data is None:
        data = read_bytes(drive, name)
    else:
        finish(drive, name, data)
    if data is None:
        return None
    text = plain_text(data)
    if text is not None and len(data) <= _LARGEST_TEXT_BYTES:
        return text
    from rtdkit.text.toml_read import decode  # only here, since every change reads the probe files

    return decode(data)


def finish(drive: "Drive", name: str, data: bytes) -> None:
    """Complete a save whose journal is whole, or note that it is `unfinished`."""
    try:
        commit(drive, name, data)
        if name == drive.unfinished:
            drive.unfinished = ""
    except (OSError, ValueError, MemoryError):
        drive.unfinished = name  # the journal is whole, so the new text is in force all the same


def commit(drive: "Drive", name: str, data: bytes) -> None:
    """Write a journal's text over its file, and remove the journal."""
    put(drive, name, data)
    os.remove(drive.root + name + JOURNAL)
    sync()


def put(drive: "Drive", name: str, data: bytes) -> None:
    """Write a file with no journal, and raise OSError unless it reads back the same."""
    with open(drive.root + name, "wb") as file:
        file.write(data)
    sync()
    if read_bytes(drive, name) != data:
        raise OSError(_IO_ERROR)
