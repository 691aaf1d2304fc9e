"""The event registers of IEEE 488.2 and SCPI. A bit is set when its cause begins, and cleared when read."""

from micropython import const

from .record import ALL_ALARMS, FAULTY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .record import Record

# The registers, as places in `events` and `masks`.
STANDARD = const(0)
QUESTIONABLE = const(1)
OPERATION = const(2)

# Bits of the standard register. Those of the next two classes of error lie below the command error's.
_COMMAND_ERROR_BIT = const(32)
_POWER_ON_BIT = const(128)
# Bits of the questionable register.
_TEMPERATURE_BIT = const(16)  # the reading is a fault
_CALIBRATION_BIT = const(256)  # the reading is extrapolated, or the calibration is overdue
_ALARM_BIT = const(512)
# The bit of the operation register.
MEASURING = const(16)


class Status:
    def __init__(self) -> None:
        self.events = [_POWER_ON_BIT, 0, 0]
        self.masks = [0, 0, 0, 0]  # the fourth is the mask of the status byte

    def error(self, code: int) -> None:
        """Note an error by its class: -1xx sets the bit 32, -2xx the bit 16, and -3xx the bit 8."""
        error_class = -code // 100
        self.events[STANDARD] |= (2 * _COMMAND_ERROR_BIT) >> error_class

    def take(self, record: "Record") -> int:
        """Note what has begun on a channel, and return the bits of what is questionable about it now."""
        causes = record.condition()
        if record.extrapolated or record.overdue:
            causes |= _CALIBRATION_BIT
        self.events[QUESTIONABLE] |= _questionable_bits(causes & ~record.causes_seen)
        record.causes_seen = causes
        return _questionable_bits(causes)


def _questionable_bits(causes: int) -> int:
    """Return the register's bits for a record's condition, which may come with the calibration's bit."""
    bits = causes & _CALIBRATION_BIT
    if causes & FAULTY:
        bits |= _TEMPERATURE_BIT
    if causes & ALL_ALARMS:
        bits |= _ALARM_BIT
    return bits
