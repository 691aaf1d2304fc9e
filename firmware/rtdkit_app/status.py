"""The event registers of IEEE 488.2 and SCPI. A bit is set as its cause begins, until it is read."""

from micropython import const

from .record import FAULTY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .record import Record

# The places in `events` and `masks`.
STANDARD = const(0)
QUESTIONABLE = const(1)
OPERATION = const(2)

MEASURING = const(16)
_FAULT = const(16)  # SCPI's bit for temperature
_EXTRAPOLATED = const(256)  # and for calibration
_ALARM = const(512)


class Status:
    def __init__(self) -> None:
        self.events = [128, 0, 0]  # that bit says that the power has come on
        self.masks = [0, 0, 0, 0]  # the last is that of the status byte

    def error(self, code: int) -> None:
        """Errors from -100 set the bit 32, from -200 the bit 16, and from -300 the bit 8."""
        self.events[STANDARD] |= 64 >> -code // 100

    def take(self, record: "Record") -> int:
        """Note what has begun on a channel, and return what is questionable about it now."""
        causes = record.condition() | (_EXTRAPOLATED if record.extrapolated or record.overdue else 0)
        self.events[QUESTIONABLE] |= _bits(causes & ~record.noticed)
        record.noticed = causes
        return _bits(causes)


def _bits(causes: int) -> int:
    return causes & _EXTRAPOLATED | (_FAULT if causes & FAULTY else 0) | (_ALARM if causes & 7 else 0)
