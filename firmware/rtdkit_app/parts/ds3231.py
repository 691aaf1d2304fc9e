"""A DS3231 clock on I2C, by its datasheet. It is kept in UTC."""

from micropython import const

from rtdkit.text.dates import civil, days_to, is_believable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..port.interfaces import I2C

_ADDRESS = const(0x68)
_CONTROL = const(0x0E)  # its top bit stops the clock while on the battery
_STATUS = const(0x0F)  # its top bit says that the clock has stopped at some time


def read(bus: "I2C") -> "int | None":
    """Return the Unix time, or None if the clock has lost it. Raise OSError if there is no clock."""
    registers = _registers(bus)
    if registers[_STATUS] & 0x80 or [each for each in registers[:7] if each & 15 > 9]:
        return None
    hours = registers[2]
    if hours & 0x40:  # another program has set it to 12 hours
        registers[2] &= 0x1F
    second, minute, hour, _, day, month, year = [10 * (each >> 4) + (each & 15) for each in registers[:7]]
    if hours & 0x40:
        hour = hour % 12 + (12 if hours & 0x20 else 0)
    date = 2000 + year, month % 80, day, hour, minute, second  # some programs set the century's bit
    seconds = days_to(*date[:3]) * 86400 + hour * 3600 + minute * 60 + second
    return seconds if is_believable(seconds) and civil(seconds) == date else None


def write(bus: "I2C", seconds: int) -> None:
    """Set the clock, whose second then begins anew."""
    year, month, day, hour, minute, second = civil(seconds)
    numbers = second, minute, hour, (seconds // 86400 + 3) % 7 + 1, day, month, year % 100
    bus.writeto(_ADDRESS, bytes([0] + [each // 10 << 4 | each % 10 for each in numbers]))
    registers = _registers(bus)
    bus.writeto(_ADDRESS, bytes([_CONTROL, registers[_CONTROL] & 0x7F, registers[_STATUS] & 0x7F]))


def _registers(bus: "I2C") -> bytearray:
    registers = bytearray(16)
    bus.writeto(_ADDRESS, b"\0")
    bus.readfrom_into(_ADDRESS, registers)
    return registers
