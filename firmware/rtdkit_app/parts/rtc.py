"""Takes the time from a clock with a battery, and sets that clock whenever the time is given."""

from micropython import const

from rtdkit.text.dates import is_believable

from ..errors import HARDWARE, Refusal
from . import ds3231
from .part import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..port.interfaces import Platform
    from ..record import Record
    from ..settings.plan import Plan
    from ..uptime import Uptime

_EVERY_MS = const(3_600_000)  # it keeps better time than the board's crystal
_RETRY_MS = const(10_000)
_DRIFT_MS = const(1000)
_JUMP_MS = const(30_000)  # no drift is so large, beyond the 5 % of an oscillator that keeps time asleep


class RTC(Part):
    def __init__(self, platform: "Platform", uptime: "Uptime") -> None:
        self._platform = platform
        self._uptime = uptime
        self._pins: tuple[int, ...] = ()
        self._agreed: int | None = None  # the start's time, when the clock last agreed with it
        self._tried: int | None = None
        self._due_ms = self._agreed_ms = 0
        self._status = "starting"

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        pins = plan.settings.number("sda"), plan.settings.number("scl")
        if pins != self._pins:
            self._pins = pins
            try:
                self.work()  # now, so that the first record has its date
            except Refusal:
                self._due_ms = 0  # `work` meets the same, and reports it

    def poll(self) -> bool:
        return self._uptime.now_ms >= self._due_ms or self._uptime.epoch_ms != self._tried

    def work(self) -> None:
        uptime = self._uptime
        self._due_ms, self._tried, self._status = uptime.now_ms + _RETRY_MS, uptime.epoch_ms, "no-clock"
        ours = uptime.epoch_ms
        if ours and not is_believable((ours + uptime.now_ms) // 1000):
            ours = None  # from a computer that has lost its own time
        try:
            bus = self._platform.i2c(*self._pins)
            if ours and ours != self._agreed:
                ds3231.write(bus, (ours + uptime.tick() + 500) // 1000)
            first, seconds = ds3231.read(bus), ds3231.read(bus)  # the bus has no checksum
        except (OSError, ValueError, RuntimeError):
            raise Refusal(HARDWARE, "the DS3231 does not answer; check its power, sda and scl") from None
        self._status = "lost-time"
        found = seconds and seconds * 1000 + 500 - uptime.tick()
        off_ms = abs(found - ours) if found and ours else 0
        most_ms = _JUMP_MS + (uptime.now_ms - self._agreed_ms) // 20
        if not (first and seconds) or not 0 <= seconds - first <= 1 or off_ms > most_ms:
            self._agreed = None  # so that it is set at the next try, if we know the time
            text = "the DS3231 has lost its time; check its battery, and set it with ntp or `rtdkit log`"
            raise Refusal(HARDWARE, text)
        if not ours or off_ms > _DRIFT_MS:
            uptime.epoch_ms = found
        self._agreed = self._tried = uptime.epoch_ms
        self._agreed_ms = uptime.now_ms
        self._due_ms, self._status = uptime.now_ms + _EVERY_MS, "set"

    def state(self) -> str:
        return "rtc=" + self._status
