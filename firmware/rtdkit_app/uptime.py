"""The firmware's sense of time."""

from micropython import const

from rtdkit.port import TICKS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rtdkit.port.interfaces import Clock

LARGE_STEP_MS = const(60_000)  # a clock that is moved by more puts the dates around that moment in doubt
_MS_IN_A_DAY = const(86_400_000)


class Uptime:
    def __init__(self, clock: "Clock") -> None:
        self.clock = clock
        self.ticks_ms = clock.ticks_ms()  # at the last `tick`; these wrap
        self.now_ms = 0  # from the start to the last `tick`; never wraps
        self.epoch_ms: int | None = None  # the Unix time of the start, once the clock is set
        self.step_ms: int | None = None  # how far the clock has been moved since the log last looked
        self.run = 0  # the number of this start, once the log has counted it
        self.touched_ms = 0  # when someone last used the console or the button
        self.longest_ms = 0  # of the loop's turns without slow work, since someone last asked

    def tick(self) -> int:
        """Bring `now_ms` up to date, and return it."""
        ticks_ms = self.clock.ticks_ms()
        self.now_ms += (ticks_ms - self.ticks_ms) & TICKS_MASK
        self.ticks_ms = ticks_ms
        return self.now_ms

    def set_clock(self, epoch_ms: int) -> None:
        """Take the time from a computer or a time server."""
        if self.epoch_ms is not None:
            self.step_ms = (self.step_ms or 0) + epoch_ms - self.epoch_ms
        self.epoch_ms = epoch_ms

    def today(self) -> int:
        """Return the days since 1970, or 0 if the clock is not set."""
        if self.epoch_ms is None:
            return 0
        return (self.epoch_ms + self.now_ms) // _MS_IN_A_DAY
