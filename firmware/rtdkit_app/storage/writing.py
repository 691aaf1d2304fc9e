"""Replaces and removes files, in the order that drive.py describes."""

import os

from ..errors import FULL, STORAGE, WRITE_PROTECTED, Refusal
from .drive import JOURNAL, Drive, seal, sync, unseal


def write(drive: Drive, name: str, text: str) -> None:
    """Replace a file, or raise Refusal."""
    try:
        earlier = unseal(drive.raw(name + JOURNAL))
        if earlier is not None:
            drive.commit(name, earlier)  # it may be the only whole copy
        data = _encoded(drive, name, text)
        _journal(drive, name, data)
        drive.finish(name, data)
    except OSError as error:
        raise storage_refusal(error, name) from None
    except ValueError as error:
        raise Refusal(STORAGE, str(error)) from None


def remove(drive: Drive, name: str) -> None:
    for each in (name + JOURNAL, name):
        if drive.raw(each) is not None:
            os.remove(drive.root + each)
    sync()


def _encoded(drive: Drive, name: str, text: str) -> bytes:
    """Return the text, saved in the manner of the file that it replaces."""
    try:
        old = drive.raw(name) or b""
        if old.decode()[:1] != "\ufeff" and b"\r" not in old and b"\0" not in old:
            return text.encode()
    except UnicodeError:
        pass
    except ValueError:  # it cannot be read
        return text.encode()
    from rtdkit.text.encodings import encode

    return encode(text, old)


def _journal(drive: Drive, name: str, data: bytes) -> None:
    path = drive.root + name + JOURNAL
    try:
        drive.put(name + JOURNAL, data + seal(data))
    except MemoryError:
        try:
            os.remove(path)  # it may be whole, and would then come into force at the next start
        except OSError:
            pass
        raise


def storage_refusal(error: OSError, name: str) -> Refusal:
    number = error.args[0] if error.args else 0
    if number in (13, 28):  # FAT denies access when it has no room for another entry
        return Refusal(
            FULL, f"cannot write {name}: the drive is full or denies access; delete files or erase the log"
        )
    if number == 30:
        return Refusal(
            WRITE_PROTECTED,
            f"cannot write {name}: the drive is read-only; on CircuitPython flash with --writable",
        )
    return Refusal(STORAGE, f"cannot write {name} (error {number}); the drive may be damaged, so copy it off")
