"""The measuring cycle: when to send the MAX31865 which command. docs/driver.md explains it.

    halt - set up - bias - [fault cycle] - convert - fault cycle - bias off

A conversion has a fault cycle on either side, so any wiring fault that outlasts it is seen; back to back, one
cycle serves two conversions. The manual fault cycle suits every input filter, and can be read back, which
proves that it ran. So it is the first choice, and the automatic one is for chips that do not follow it.

What runs for every result has few variables, so that MicroPython keeps its frames off the slow heap.
"""

from micropython import const

from ..port import TICKS_MASK
from .registers import (
    AUTOMATIC,
    BIAS_AND_CLEAR,
    BIASED,
    CONTINUOUS,
    CYCLE_BITS,
    HIGH_FLAG,
    LOW_FLAG,
    OFF,
    ONE_SHOT,
    OPEN_FORCE,
    OVER_VOLTAGE,
    THRESHOLD_FLAGS,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..converter import Converter
    from ..port.interfaces import Clock
    from .jumps import Judge
    from .registers import MAX31865

# The steps: what happens when the current wait is over. Those after _BIAS are in the middle of a sample.
_IDLE = const(0)
_STREAM = const(1)  # read the next of continuous conversions
_HALT = const(2)
_SET_UP = const(3)
_BIAS = const(4)
_CHECK = const(5)  # begin a fault cycle
_SECOND_STEP = const(6)  # of the manual fault cycle
_CONCLUDE = const(7)  # read what the fault cycle found
_TRIGGER = const(8)  # begin a conversion
_COLLECT = const(9)  # read its result

_NO_WAIT = const(-1)
_CYCLE_END_MS = const(1)  # a fault cycle should end within 600 us
_LONGEST_CYCLE_MS = const(10)
_LONGEST_CONVERSION_MS = const(83)  # one left running by an earlier program could pass for ours
_BACK_TO_BACK_MS = const(20)  # a fault cycle this recent also serves the next conversion
_LATE_POLL_MS = const(100)
_STALE_RESULT_MS = const(250)
_MAX_LATE_POLLS = const(24)
_LOCK_TIMEOUT_MS = const(250)
_MAX_MISSES = const(3)  # of the fault cycle within one sample; fewer may be corrupted transfers


class Timing:
    """How long to wait for the chip, in ticks. `arguments.timing_for` works it out."""

    settle_ms: int  # for the input filter, after the bias comes on
    force_ms: int  # between the two steps of the manual fault cycle
    typical_ms: int  # for a first conversion
    patience_ms: int  # for a first conversion, at the most
    period_ms: int  # between continuous conversions
    check_ms: int  # between fault cycles in continuous mode; 0 in one-shot mode
    fast_filter: bool  # fast enough for the automatic fault cycle


class Cycle:
    """A Sampler for the MAX31865. It sleeps only in a `poll` that comes late."""

    def __init__(
        self,
        chip: "MAX31865",
        judge: "Judge",
        timing: Timing,
        converter: "Converter",
        clock: "Clock",
        drdy: "Callable[[], int] | None",
    ) -> None:
        self.chip = chip
        self.judge = judge
        self.timing = timing
        self.converter = converter
        self.clock = clock
        self.drdy = drdy  # reads the pin, which is low while a result waits

        # The sample. The Sampler protocol describes these.
        self.code = 0
        self.status = 0
        self.glitches = 0
        self.problem: str | None = None
        self.registers: bytes | None = None
        self.notice: str | None = None
        self.late = False
        self.finished = False  # `poll` has yet to report it

        # `step` is due once more than `delay_ms` have passed since `since_ms`.
        self.step = _IDLE
        self.since_ms = 0
        self.delay_ms = 0

        self.state = BIASED  # or CONTINUOUS: the configuration that a conversion leaves
        self.conversion_ms = timing.typical_ms  # grows to what this chip needs
        self.at = 0  # ticks at the middle of the latest conversion
        self._held = False  # its result waits for the fault cycle after it
        self._known = False  # the chip is in a state of our making, and passed a fault cycle at _checked_at
        self._checked_at = 0
        # In this sample. After one the chip converts until the next poll, which then finishes the sample.
        self._late_polls = 0
        self._misses = 0  # fault cycles that went wrong in this sample
        self._follows_manual = True  # as far as we know, the chip runs the manual fault cycle

    def start(self) -> None:
        """Begin a sample, unless one is under way."""
        if self.step == _IDLE:
            self._then(_BIAS if self._known else _HALT, _NO_WAIT)
            self._advance()

    def due(self) -> bool:
        """Return whether `poll` has anything to do."""
        if self.finished:
            return True
        step = self.step
        if step == _IDLE:
            return False
        if ((self.clock.ticks_ms() - self.since_ms) & TICKS_MASK) > self.delay_ms:
            return True
        return step == _STREAM and self.drdy is not None and not self.drdy()

    def idle_ms(self) -> int:
        """Return for how long a conversion will leave `poll` nothing to do."""
        if self.step != _COLLECT:
            return 0
        return self.delay_ms - self._age_ms(self.since_ms)

    def poll(self) -> bool:
        """Take the step that is due. Return True, once, when a sample is finished."""
        if self.step != _IDLE and not self.finished:
            overdue_ms = ((self.clock.ticks_ms() - self.since_ms) & TICKS_MASK) - self.delay_ms
            if overdue_ms > _LATE_POLL_MS:
                self._late_polls += 1
            if overdue_ms > 0 or (self.step == _STREAM and self.drdy and not self.drdy()):
                while self._advance() and self._late_polls and self._held:
                    self.clock.sleep_ms(self.delay_ms + 1)
        if self.finished:
            self.finished = False
            return True
        return False

    def discard(self) -> None:
        """Drop all that the chip has converted so far."""
        self.finished = False
        if self.step == _STREAM or (self.step == _CHECK and not self._held):
            self._then(_BIAS, _NO_WAIT)
        elif self.step > _BIAS:
            self.reset(_HALT)

    def stop(self) -> None:
        """Abandon any sample, and switch the bias off."""
        self.reset(_IDLE)
        self.finished = False
        for _ in range(2):  # the first halt may only finish a fault cycle
            if self.chip.bus.acquire():
                try:
                    self.chip.halt()
                finally:
                    self.chip.bus.release()
            self.clock.sleep_ms(1)

    def reset(self, step: int) -> None:
        """Assume nothing about the chip any more, and go on with this step."""
        self._known = False
        self._held = False
        self.conversion_ms = self.timing.typical_ms
        self._then(step, _NO_WAIT)

    def _then(self, step: int, delay_ms: int) -> None:
        self.step = step
        self.delay_ms = delay_ms
        self.since_ms = self.clock.ticks_ms()

    def _age_ms(self, at: int) -> int:
        return (self.clock.ticks_ms() - at) & TICKS_MASK

    def _advance(self) -> bool:
        """Take the next step, and return True. Return False if other code holds the bus."""
        bus = self.chip.bus
        if bus.acquire():
            try:
                self._act(self.step)
            finally:
                bus.release()
            return True
        if self._age_ms(self.since_ms) > self.delay_ms + _LOCK_TIMEOUT_MS:
            self.reset(_HALT if self.timing.check_ms else _IDLE)
            self.publish("bus-busy", None)
        return False

    def _act(self, step: int) -> None:
        if step == _STREAM:
            if self._fetch(self.drdy and self.drdy(), True):
                self._stream(True)
        elif step == _BIAS:
            self.send(BIAS_AND_CLEAR, _CHECK, self.timing.settle_ms)
        elif step == _SECOND_STEP:
            self.chip.close_force()
            self._then(_CONCLUDE, _CYCLE_END_MS)
        elif step == _CONCLUDE:
            self._conclude()
        elif step == _COLLECT:
            self.collect()
        elif step == _CHECK and (self._held or not (self._late_polls or self._just_checked())):
            self.check()
        elif step == _CHECK or step == _TRIGGER:
            streams = self.timing.check_ms or self._late_polls
            self.state = CONTINUOUS if streams else BIASED
            self.send(CONTINUOUS if streams else ONE_SHOT, _COLLECT, self.conversion_ms)
        elif step == _HALT:
            self.halt()
        else:
            self.set_up()

    def _just_checked(self) -> bool:
        return self._known and self._age_ms(self._checked_at) <= self.timing.settle_ms + _BACK_TO_BACK_MS

    def send(self, command: int, step: int, delay_ms: int) -> None:
        """Write the configuration and go on to a step, or fail if it does not read back."""
        if self.chip.command(command):
            self._fail(self.chip.trouble())
        else:
            self._then(step, delay_ms)

    def halt(self) -> None:
        if self._misses:  # FORCE- may be open, whatever the chip says
            self.chip.close_force()
        self.chip.halt()
        self._then(_SET_UP, _LONGEST_CONVERSION_MS)

    def set_up(self) -> None:
        problem = self.chip.set_up()
        if problem:
            self._fail(problem)
        else:
            self.send(BIAS_AND_CLEAR, _CHECK, self.timing.settle_ms)

    # The fault cycle.

    def check(self) -> None:
        """Send the first step of the manual fault cycle, or the whole of the automatic one."""
        chip = self.chip
        automatic = not self._follows_manual and self.timing.fast_filter
        command = AUTOMATIC if automatic else OPEN_FORCE
        wrong = chip.command(command)
        if wrong and not (wrong & ~CYCLE_BITS):  # that may be this chip's way; send again to be sure
            chip.disturbed = chip.disturbed or self._follows_manual
            wrong = chip.command(command)
        if wrong & ~CYCLE_BITS:
            self._fail(chip.trouble())
        elif wrong and self._follows_manual:
            self._check_again()
        elif automatic:
            self._then(_CONCLUDE, _CYCLE_END_MS)
        else:
            self._then(_SECOND_STEP, self.timing.force_ms)

    def _check_again(self) -> None:
        """Start over after a fault cycle that went wrong. Several in a row show that the chip differs."""
        self._misses += 1
        self.chip.disturbed = self._misses < _MAX_MISSES
        if self._misses >= _MAX_MISSES and self._follows_manual:
            self._follows_manual = False
            self.notice = "automatic" if self.timing.fast_filter else "unproven"
        if self._misses <= _MAX_MISSES:
            self.reset(_HALT)
            self.delay_ms = self.timing.force_ms
        else:
            self._fail("timeout")

    def _conclude(self) -> None:
        """End a fault cycle: go on to the conversion after it, or to judging the one before it."""
        chip = self.chip
        if not self._held and chip.configuration() == BIASED:
            # Whatever the cycle has found stays latched, and is read with the result.
            self._then(_TRIGGER, self.timing.settle_ms)
            return
        problem = chip.snapshot(BIASED)
        over_voltage = chip.status & OVER_VOLTAGE
        if problem == "timeout" and not over_voltage:  # the fault cycle has not ended
            self.delay_ms += 1
            if self._age_ms(self.since_ms) > _LONGEST_CYCLE_MS:
                self._check_again()
        elif problem or over_voltage or (self._held and not (chip.status & THRESHOLD_FLAGS)):
            self._fail(problem or "timeout")
        elif self._held:
            self.finish()
        else:
            self._then(_TRIGGER, self.timing.settle_ms)

    # Results.

    def collect(self) -> None:
        """Take the first result after a trigger, or wait a little longer for it."""
        missed = self.drdy and self.drdy()
        done = not missed and self.chip.converted()
        age_ms = self._age_ms(self.since_ms)
        if not done and age_ms <= self.timing.patience_ms:
            self.conversion_ms += 1
            self.delay_ms = self.conversion_ms
            return
        if not self._fetch(missed, self.state == CONTINUOUS or not done):
            return
        self.at = self.since_ms + (self.conversion_ms >> 1)
        if self.state == CONTINUOUS:
            self._stream(age_ms > self.conversion_ms + self.timing.period_ms)
        elif self.chip.biased:
            self.check()
        else:  # some chips drop the bias after a one-shot
            self.send(BIASED, _CHECK, self.timing.settle_ms)

    def _fetch(self, missed: "int | None", read: bool) -> bool:
        """Hold the chip's result and return True, or fail. `missed` says that DRDY has not announced one.

        Without `read` the registers are left for after the fault cycle.
        """
        chip = self.chip
        problem = None
        if read:
            problem = chip.snapshot(self.state, self.clock)
            missed = missed or not (chip.status & THRESHOLD_FLAGS)
        if not (problem or missed) and self.drdy and not self.drdy():
            # Reading the result raises DRDY, unless the pin is stuck. It may have fallen again, so try twice.
            missed = bool(chip.snapshot(self.state)) or not self.drdy()
        if problem or missed:
            self._fail(problem or "timeout")
            return False
        self._held = True
        return True

    def _stream(self, running: bool) -> None:
        """Deliver a result of continuous conversions at once, unless a fault cycle is called for.

        `running` says that the result is a later one than the first after the trigger.
        """
        chip = self.chip
        # A chip that is slow at its first conversion is as slow at the others, which take 8/25 of that.
        period_ms = max(self.timing.period_ms, (self.conversion_ms + 1) * 8 // 25)
        if running:
            self.at = chip.read_at - period_ms
        self.code = chip.code
        self.judge.take(chip.code, self.at)
        steady = self._known and self.judge.calm and not (self.status or self._status())
        now = self.clock.ticks_ms()
        if not steady or ((now - self._checked_at) & TICKS_MASK) >= self.timing.check_ms:
            self.check()
            return
        self.step = _STREAM
        if self.drdy:  # the pin announces the next result, and this wait only bounds it
            self.since_ms = now
            self.delay_ms = period_ms * 5 // 4 + 2
        else:
            self.since_ms = chip.read_at
            self.delay_ms = period_ms
        self.publish(None, None)

    def finish(self) -> None:
        """Judge the result that has had its fault cycle: end the sample with it, or convert again."""
        self._known = True
        self._held = False
        self._checked_at = self.clock.ticks_ms()
        if self.state == BIASED:  # `_stream` has given the judge a result of continuous conversions
            self.code = self.chip.code
            self.judge.take(self.code, self.at)
        self.status = self._status()
        problem = None
        if ((self._checked_at - self.at) & TICKS_MASK) > _STALE_RESULT_MS + self.timing.force_ms:
            self._late_polls += 1
            done = False
        elif self.judge.settled(self.status):
            done = True
            if self.judge.unsteady:
                problem = "slow-poll" if self._late_polls > 2 else "unsteady"
        else:
            done = self._late_polls > _MAX_LATE_POLLS
            problem = "slow-poll"
        if done and not self.timing.check_ms:
            self.send(OFF, _IDLE, 0)
        else:
            self.send(BIAS_AND_CLEAR, _CHECK, self.timing.settle_ms)
        if done and not self.finished:  # a command that failed has ended the sample with its own problem
            self.publish(problem, None)

    def _status(self) -> int:
        """Return the chip's status, as if its thresholds were the ends of the probe's range."""
        status = self.chip.status & ~THRESHOLD_FLAGS
        if self.code > self.converter.last:
            return status | HIGH_FLAG
        if self.code < self.converter.first:
            return status | LOW_FLAG
        return status

    def _fail(self, problem: str) -> None:
        """End the sample with a problem, and halt the chip."""
        chip = self.chip
        self.status = 0
        if problem == "timeout":  # only then did the registers read as they should
            self.status = chip.status & ~THRESHOLD_FLAGS
        if self.status & OVER_VOLTAGE:  # which halts the chip's conversions
            self.publish("over-voltage", None)
        else:
            self.publish(problem, chip.registers())
        chip.halt()
        self.reset(_HALT if self.timing.check_ms else _IDLE)

    def publish(self, problem: "str | None", registers: "bytes | None") -> None:
        """End the sample, for `poll` to report."""
        self.problem = problem
        self.registers = registers
        self.late = self._late_polls > 0
        if (self.chip.disturbed or self.judge.bounced) and not problem:
            self.glitches += 1
        self.chip.disturbed = False
        self.judge.bounced = False
        self._held = False
        self._misses = 0
        self._late_polls = 0
        self.finished = True
