"""The measuring cycle: when to send the MAX31865 which command. It never sleeps while measuring.

    halt - set up - bias - [fault cycle] - convert - fault cycle - bias off

The fault cycle is always the manual one. It suits every input filter, and unlike the automatic one it
can be read back, which proves that it ran. A conversion has one on either side, so any wiring fault that
outlasts it is seen; back to back, one cycle serves two conversions.
"""

from micropython import const

from ..port import TICKS_MASK, ticks_for
from .registers import BIAS_AND_CLEAR, BIASED, CLOSE_FORCE, CONTINUOUS, OFF, ONE_SHOT, OPEN_FORCE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..port.interfaces import Clock
    from .jumps import Judge
    from .registers import MAX31865

# What happens when the current wait is over.
_IDLE = const(0)
_STREAM = const(1)
_HALT = const(2)
_SET_UP = const(3)
_BIAS = const(4)
_CHECK = const(5)
_CLOSE_BEFORE = const(6)
_TRIGGER = const(7)
_COLLECT = const(8)
_CLOSE_AFTER = const(9)
_CONCLUDE = const(10)

_NOW = const(-1)
_CLOSE_MS = const(1)  # a cycle takes 600 us at most
_LONGEST_CONVERSION_MS = const(68)  # one left running by an earlier program could pass for ours
_BACK_TO_BACK_MS = const(20)
_LOCK_TIMEOUT_MS = const(250)
_MAX_TRIES = const(10)
_OVER_VOLTAGE = const(0x04)


class Cycle:
    """A Sampler for the MAX31865. `check_ms` is the time between fault cycles, or None for one-shot."""

    def __init__(
        self,
        chip: "MAX31865",
        judge: "Judge",
        clock: "Clock",
        mains: int,
        filter_us: int,
        check_ms: "int | None",
        drdy: "Callable[[], int] | None",
    ) -> None:
        self.code = 0
        self.status = 0
        self.problem: str | None = None
        self.glitches = 0
        self._chip = chip
        self._judge = judge
        self._clock = clock
        self._check_ms = check_ms
        self._drdy = drdy
        # Datasheet maxima, pages 3, 13 and 19. The typical times can return the previous result.
        self._settle_ms = ticks_for(max(filter_us * 21 // 2 + 1000, 5 * filter_us + 1600))
        self._force_ms = ticks_for(5 * filter_us + 100)
        self._convert_ms = ticks_for(66_000 if mains == 50 else 55_000)
        self._period_ms = ticks_for(21_000 if mains == 50 else 17_550)  # 17.6 ms with the read itself
        self._step = _IDLE
        self._since = self._wait_ms = self._checked_at = 0
        self._known = False  # the chip holds our settings, and passed a fault cycle at _checked_at
        self._finished = False

    def start(self) -> None:
        if self._step == _IDLE:
            self._then(_BIAS if self._known else _HALT, _NOW)
            self._advance()

    def poll(self) -> bool:
        if (
            self._step
            and not self._finished
            and (
                self._clock.ticks_ms() - self._since & TICKS_MASK > self._wait_ms
                or (self._drdy and self._step == _STREAM and not self._drdy())
            )
        ):
            self._advance()
        if self._finished:
            self._finished = False
            return True
        return False

    def discard(self) -> None:
        """Drop a sample that is under way. In continuous mode none is, until its result has been read."""
        self._finished = False
        if self._step > (_SET_UP if self._check_ms is None else _COLLECT):
            self._known = False
            self._then(_HALT, _NOW)

    def stop(self) -> None:
        self._step = _IDLE
        self._known = self._finished = False
        for _ in range(2):  # again, after a fault cycle that the first had to finish
            if self._chip.bus.acquire():
                try:
                    self._chip.halt()
                finally:
                    self._chip.bus.release()
            self._clock.sleep_ms(1)

    def _then(self, step: int, wait_ms: int) -> None:
        self._step = step
        self._wait_ms = wait_ms
        self._since = self._clock.ticks_ms()

    def _age_ms(self, then: int) -> int:
        return self._clock.ticks_ms() - then & TICKS_MASK

    def _advance(self) -> None:
        bus = self._chip.bus
        if bus.acquire():
            try:
                self._act(self._step)
            finally:
                bus.release()
        elif self._age_ms(self._since) > self._wait_ms + _LOCK_TIMEOUT_MS:
            self._deliver("bus-busy")
            self._known = False
            self._then(_IDLE if self._check_ms is None else _HALT, _NOW)

    def _act(self, step: int) -> None:
        if step == _STREAM or step == _COLLECT:
            self._collect()
        elif step == _BIAS:
            self._send(BIAS_AND_CLEAR, _CHECK, self._settle_ms)
        elif step == _CHECK and not (
            self._known and self._age_ms(self._checked_at) <= self._settle_ms + _BACK_TO_BACK_MS
        ):
            # Whatever this cycle finds stays latched until the conversion is collected.
            self._send(OPEN_FORCE, _CLOSE_BEFORE, self._force_ms)
        elif step == _CLOSE_BEFORE:
            self._send(CLOSE_FORCE, _TRIGGER, self._settle_ms)
        elif step == _CHECK or step == _TRIGGER:
            self._send(ONE_SHOT if self._check_ms is None else CONTINUOUS, _COLLECT, self._convert_ms)
        elif step == _CLOSE_AFTER:
            self._send(CLOSE_FORCE, _CONCLUDE, _CLOSE_MS)
        elif step == _CONCLUDE:
            self._conclude()
        elif step == _HALT:
            self._chip.halt()
            self._judge.tries = 0
            self._then(_SET_UP, _LONGEST_CONVERSION_MS)
        else:
            self._chip.set_thresholds()
            self._chip.command(OFF)
            problem = self._chip.snapshot(OFF)
            if problem and problem != "timeout":  # only a new one-shot may clear a halted one's bit
                self._fail("bus-error" if problem == "chip-reset" else problem)  # our writes did not land
            else:
                self._act(_BIAS)

    def _send(self, command: int, step: int, wait_ms: int) -> None:
        if self._chip.command(command):
            self._then(step, wait_ms)
        else:
            self._fail("bus-error")

    def _collect(self) -> None:
        chip = self._chip
        missed = self._drdy and self._drdy()
        problem = chip.snapshot(BIASED if self._check_ms is None else CONTINUOUS, self._clock)
        if self._drdy and not problem and (missed or not self._drdy_released()):
            problem = "timeout"
        if problem:
            self._fail(problem)
            return
        self._judge.take(chip.code, chip.status)
        steady = self._known and self._judge.calm and not (chip.status or self.status)
        self.code = self._judge.code
        self.status = chip.status
        if steady and self._check_ms and self._age_ms(self._checked_at) < self._check_ms:
            self._then(_STREAM, self._period_ms + 2 if self._drdy else self._period_ms)
            self._since = self._since if self._drdy else chip.read_at
            self._deliver(None)
        else:
            self._send(OPEN_FORCE, _CLOSE_AFTER, self._force_ms)

    def _drdy_released(self) -> bool:
        """Return whether reading the result raised DRDY. It may have fallen again since, so try twice."""
        if self._drdy and not self._drdy():
            return not self._chip.snapshot(BIASED if self._check_ms is None else CONTINUOUS) and bool(
                self._drdy()
            )
        return True

    def _conclude(self) -> None:
        problem = self._chip.snapshot(BIASED)
        self.status |= self._chip.status
        if problem or self.status & _OVER_VOLTAGE:
            self._fail(problem or "over-voltage")
            return
        self._known = True
        self._checked_at = self._clock.ticks_ms()
        unsteady = self._judge.in_doubt() and not self.status
        if unsteady and self._judge.tries < _MAX_TRIES:
            self._act(_BIAS)
            return
        self._judge.close()
        if self._check_ms is None:
            self._send(OFF, _IDLE, 0)
        else:
            self._act(_BIAS)
        if not self._finished:
            self._deliver("unsteady" if unsteady else None)

    def _fail(self, problem: str) -> None:
        """Give the sample up, and assume nothing about the chip for the next."""
        chip = self._chip
        if problem == "bus-error" and self._step != _SET_UP:  # a closer look may find a plainer cause
            cause = chip.snapshot(OFF)
            problem = cause if cause in ("no-chip", "chip-reset") else problem
        elif problem == "timeout" and chip.status & _OVER_VOLTAGE:
            problem = "over-voltage"
        self.status = chip.status if problem in ("timeout", "over-voltage") else 0
        chip.halt()
        self._known = False
        self._then(_IDLE if self._check_ms is None else _HALT, _NOW)
        self._deliver(problem)

    def _deliver(self, problem: "str | None") -> None:
        self.problem = problem
        if self._chip.disturbed and not problem:
            self.glitches += 1
        self._chip.disturbed = False
        self._finished = True
