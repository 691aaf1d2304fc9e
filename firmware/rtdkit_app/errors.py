"""Errors as SCPI numbers them."""

from micropython import const

SYNTAX = const(-102)
MISSING_PARAMETER = const(-109)
UNKNOWN_HEADER = const(-113)
CONFLICT = const(-221)
OUT_OF_RANGE = const(-222)
ILLEGAL_VALUE = const(-224)
OUT_OF_MEMORY = const(-225)
STALE = const(-230)
HARDWARE = const(-240)
STORAGE = const(-250)
FULL = const(-254)
WRITE_PROTECTED = const(-258)
INTERNAL = const(-300)
SETTINGS_LOST = const(-315)
QUEUE_OVERFLOW = const(-350)
NETWORK = const(-360)
INPUT_OVERRUN = const(-363)

NOT_A_NUMBER = "9.91E37"  # SCPI's reply in place of a value

NOT_SET = "not-set"  # the key of a refusal: a setting that has no default is missing


class Refusal(Exception):
    """An expected failure. Its `text` names the cause and the remedy, and is only ever for people.

    Code goes by the SCPI `code`, the `setting` that is to blame, and a `key` for the kind of mistake.
    """

    def __init__(self, code: int, text: str, setting: str = "", key: str = "") -> None:
        super().__init__(text)
        self.code = code
        self.text = text
        self.setting = setting
        self.key = key
        self.line = 0  # of the settings file, or 0

    def located(self) -> str:
        """Return the text, after the line of the settings file if the mistake stands there."""
        if self.line:
            return f"rtdkit.toml line {self.line}: {self.text}"
        return self.text


# Made while there is memory. It is never raised, or it would gather tracebacks.
NO_MEMORY = Refusal(OUT_OF_MEMORY, "out of memory; try again, or turn off a part or a channel")


def explained(error: Exception) -> Refusal:
    """Return any exception as a refusal."""
    if isinstance(error, Refusal):
        return error
    if isinstance(error, MemoryError):
        return NO_MEMORY
    return Refusal(INTERNAL, f"unexpected {type(error).__name__}: {error}; measuring goes on")
