"""Errors as SCPI numbers them."""

from micropython import const

SYNTAX = const(-102)
MISSING_PARAMETER = const(-109)
UNKNOWN_HEADER = const(-113)
CONFLICT = const(-221)
OUT_OF_RANGE = const(-222)
ILLEGAL_VALUE = const(-224)
STALE = const(-230)
HARDWARE = const(-240)
STORAGE = const(-250)
FULL = const(-254)
WRITE_PROTECTED = const(-258)
INTERNAL = const(-300)
SETTINGS_LOST = const(-315)
QUEUE_OVERFLOW = const(-350)
INPUT_OVERRUN = const(-363)


class Refusal(Exception):
    """An expected failure, with its SCPI number and a line that names the cause and the remedy."""

    def __init__(self, code: int, text: str) -> None:
        super().__init__(text)
        self.code = code
        self.text = text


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
