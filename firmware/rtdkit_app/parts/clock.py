"""A DS3231, a clock with a battery, on I2C. It gives the time, and is set whenever the time is given.

The registers are as in its datasheet. It is kept in UTC.
"""

from micropython import const

from rtdkit.text.dates import civil, days_to, is_believable

from ..errors import HARDWARE, Refusal
from .part import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..port.interfaces import I2C, Platform
    from ..record import Record
    from ..settings.plan import Plan
    from ..uptime import Uptime

_EVERY_MS = const(3_600_000)  # it is read again so often, since it keeps better time than the board's crystal
_RETRY_MS = const(10_000)
_DRIFT_MS = const(1000)  # the board's time is corrected once it is this far off
_JUMP_MS = const(30_000)  # a larger difference is no drift, once the board's own error is allowed for
_BOARD_ERROR = const(20)  # one part in so many, of the oscillator that keeps time during sleep

_ADDRESS = const(0x68)
_REGISTERS = const(16)
_TIME_REGISTERS = const(7)  # the first: second, minute, hour, weekday, day, month and year, two digits each
_HOUR = const(0x02)
_TWELVE_HOURS = const(0x40)
_AFTERNOON = const(0x20)
_MONTH = const(0x05)
_CENTURY = const(0x80)
_CONTROL = const(0x0E)
_STOPS_ON_BATTERY = const(0x80)
_STATUS = const(0x0F)
_HAS_STOPPED = const(0x80)


class RTC(Part):
    """It compares times as `epoch_ms`, the Unix time of the firmware's start, which stands still."""

    def __init__(self, platform: "Platform", uptime: "Uptime") -> None:
        self.platform = platform
        self.uptime = uptime
        self.pins: tuple[int, ...] = ()
        self.status = "starting"  # or "no-clock", "lost-time" or "set"
        self.due_ms = 0
        self.seen_epoch_ms: int | None = None  # the board's, at the last try
        self.agreed_epoch_ms: int | None = None  # the board's, when the DS3231 last agreed with it
        self.agreed_at_ms = 0

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        pins = (plan.settings.number("sda"), plan.settings.number("scl"))
        if pins != self.pins:
            self.pins = pins
            try:
                self.work()  # at once, so that the log's first record has its date
            except Refusal:
                self.due_ms = 0  # the loop calls `work`, which fails likewise and reports it

    def poll(self) -> bool:
        return self.uptime.now_ms >= self.due_ms or self.uptime.epoch_ms != self.seen_epoch_ms

    def work(self) -> None:
        """Set the DS3231 if the board has been told the time. Then read it, and follow it if it is sound."""
        uptime = self.uptime
        self.due_ms = uptime.now_ms + _RETRY_MS
        self.seen_epoch_ms = epoch_ms = uptime.epoch_ms
        if epoch_ms and not is_believable((epoch_ms + uptime.now_ms) // 1000):
            epoch_ms = None  # it came from a computer that has lost its own time
        self.status = "no-clock"
        try:
            bus = self.platform.i2c(*self.pins)
            if epoch_ms and epoch_ms != self.agreed_epoch_ms:
                _write_time(bus, (epoch_ms + uptime.tick() + 500) // 1000)
            earlier = _read_time(bus)
            seconds = _read_time(bus)  # twice, since the bus has no checksum
        except (OSError, ValueError, RuntimeError):
            raise Refusal(HARDWARE, "the DS3231 does not answer; check its power, sda and scl") from None
        self.status = "lost-time"
        self.agreed_epoch_ms = None  # if it is refused now, it is set at the next try
        is_sound = earlier and seconds and 0 <= seconds - earlier <= 1
        if not (is_sound and self._follow(seconds, epoch_ms)):
            text = "the DS3231 has lost its time; check its battery, and set it with ntp or `rtdkit log`"
            raise Refusal(HARDWARE, text)
        self.status = "set"
        self.seen_epoch_ms = self.agreed_epoch_ms = uptime.epoch_ms
        self.agreed_at_ms = uptime.now_ms
        self.due_ms = uptime.now_ms + _EVERY_MS

    def state(self) -> str:
        return "rtc=" + self.status

    def _follow(self, seconds: int, epoch_ms: "int | None") -> bool:
        """Correct the board's time by the DS3231's. Return False if the two are too far apart for that."""
        uptime = self.uptime
        found_ms = seconds * 1000 + 500 - uptime.tick()  # taking it to be the middle of that second
        if epoch_ms:
            off_ms = abs(found_ms - epoch_ms)
            if off_ms > _JUMP_MS + (uptime.now_ms - self.agreed_at_ms) // _BOARD_ERROR:
                return False
            if off_ms <= _DRIFT_MS:
                return True
        uptime.epoch_ms = found_ms
        return True


def _read_time(bus: "I2C") -> int:
    """Return the Unix time, or 0 if the clock has lost it. Raise OSError if there is no clock."""
    registers = _read_registers(bus)
    if registers[_STATUS] & _HAS_STOPPED:
        return 0
    # Another program may have chosen a clock of 12 hours, or set the century's bit.
    hour_bits = registers[_HOUR]
    if hour_bits & _TWELVE_HOURS:
        registers[_HOUR] &= _AFTERNOON - 1
    registers[_MONTH] &= ~_CENTURY
    numbers = []
    for digits in registers[:_TIME_REGISTERS]:
        tens, units = divmod(digits, 16)
        if units > 9:
            return 0
        numbers.append(10 * tens + units)
    second, minute, hour, _, day, month, year = numbers
    year += 2000
    if hour_bits & _TWELVE_HOURS:
        hour %= 12
        if hour_bits & _AFTERNOON:
            hour += 12
    seconds = days_to(year, month, day) * 86400 + hour * 3600 + minute * 60 + second
    if is_believable(seconds) and civil(seconds) == (year, month, day, hour, minute, second):
        return seconds
    return 0


def _write_time(bus: "I2C", seconds: int) -> None:
    """Set the clock, whose second then begins anew, and have it run on its battery too."""
    year, month, day, hour, minute, second = civil(seconds)
    weekday = (seconds // 86400 + 3) % 7 + 1  # Monday is 1, and 1970 began on a Thursday
    message = [0]  # from register 0 on
    for number in (second, minute, hour, weekday, day, month, year % 100):
        tens, units = divmod(number, 10)
        message.append(16 * tens + units)
    bus.writeto(_ADDRESS, bytes(message))
    registers = _read_registers(bus)
    control = registers[_CONTROL] & ~_STOPS_ON_BATTERY
    status = registers[_STATUS] & ~_HAS_STOPPED
    bus.writeto(_ADDRESS, bytes([_CONTROL, control, status]))


def _read_registers(bus: "I2C") -> bytearray:
    registers = bytearray(_REGISTERS)
    bus.writeto(_ADDRESS, b"\0")
    bus.readfrom_into(_ADDRESS, registers)
    return registers
