"""Replaces files, in the order that journal.py describes."""

import os

from micropython import const

from ..errors import FULL, STORAGE, WRITE_PROTECTED, Refusal
from . import sync
from .drive import Drive
from .journal import JOURNAL, commit, finish, plain_text, put, read_bytes, seal, unseal

_DENIED = const(13)  # EACCES; FAT also gives it when it has no room for another entry
_NO_SPACE = const(28)  # ENOSPC
_READ_ONLY = const(30)  # EROFS


def write(drive: Drive, name: str, text: str) -> None:
    """Replace a file, or raise Refusal."""
    try:
        earlier = unseal(read_bytes(drive, name + JOURNAL))
        if earlier is not None:
            commit(drive, name, earlier)  # it may be the only whole copy
        data = _encoded(drive, name, text)
        _write_journal(drive, name, data)
        finish(drive, name, data)
    except OSError as error:
        raise storage_refusal(error, name) from None
    except ValueError as error:
        raise Refusal(STORAGE, str(error)) from None


def write_both(drive: Drive, settings: "tuple[str, str]", probe: "tuple[str, str]") -> None:
    """Write the settings and a probe file that they name, each given as a name and a text.

    The one that makes the change count goes second, so that a power cut leaves all of the change or none.
    """
    name, text = probe
    if read_bytes(drive, name) is not None:
        write(drive, *settings)
        write(drive, name, text)
        return
    write(drive, name, text)
    try:
        write(drive, *settings)
    except Exception:
        _remove(drive, name)
        raise


def storage_refusal(error: OSError, name: str) -> Refusal:
    """Return the refusal for a file that could not be written."""
    number = error.args[0] if error.args else 0
    if number in (_DENIED, _NO_SPACE):
        text = f"cannot write {name}: the drive is full or denies access; delete files or erase the log"
        return Refusal(FULL, text)
    if number == _READ_ONLY:
        text = f"cannot write {name}: the drive is read-only; on CircuitPython flash with --writable"
        return Refusal(WRITE_PROTECTED, text)
    return Refusal(STORAGE, f"cannot write {name} (error {number}); the drive may be damaged, so copy it off")


def _encoded(drive: Drive, name: str, text: str) -> bytes:
    """Return the text in the encoding, and with the line ends, of the file that it replaces."""
    try:
        old = read_bytes(drive, name) or b""
    except ValueError:  # it cannot be read
        old = b""
    if plain_text(old) is not None:
        return text.encode()
    from rtdkit.text.encodings import encode

    return encode(text, old)


def _write_journal(drive: Drive, name: str, data: bytes) -> None:
    path = drive.root + name + JOURNAL
    try:
        put(drive, name + JOURNAL, data + seal(data))
    except MemoryError:
        try:
            os.remove(path)  # it may be whole, and would then come into force at the next start
        except OSError:
            pass
        raise


def _remove(drive: Drive, name: str) -> None:
    for each in (name + JOURNAL, name):
        if read_bytes(drive, each) is not None:
            os.remove(drive.root + each)
    sync()
