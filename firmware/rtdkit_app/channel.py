"""One channel: takes the readings that are asked of it, by its plan."""

from micropython import const

from rtdkit.thermometer import RTDFault, Thermometer

from .errors import NO_MEMORY, explained
from .record import Record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .port.interfaces import Platform
    from .settings.plan import ChannelPlan

_REPAIR_CHECK_MS = const(2000)  # between readings during a fault: however long the interval, a repair is seen
_REST_MS = const(100)  # between two faults that take no time to find
_NO_MEMORY_FAULT = RTDFault("software-error", NO_MEMORY.text)


class Channel:
    def __init__(self, plan: "ChannelPlan", platform: "Platform") -> None:
        self.plan = plan
        self.platform = platform
        self.record = Record(plan.number)
        self.sensor: Thermometer | None = None  # made at the first reading that needs it
        self.due_ms = 0  # when the next scheduled reading is
        self.slot = 0  # the round of the scheduled reading that is owed, or 0
        self.busy = False  # a reading is wanted or under way
        self.sampling = False  # the bias may be on
        self.held_since_ms = 0  # when slow work began to wait for the sample under way, or 0
        self.fresh = False  # the record is new, and the parts have yet to see it
        self.taken = 0  # how many readings the parts have seen
        self.notice_shown = False  # the user has been told that the chip is unusual
        # All readings since `steady_since_ms` had one of these two codes, which differ by one at most.
        self.steady_low = self.steady_high = self.steady_since_ms = 0
        self._must_restart = False  # the reading may not use samples that were taken before it was asked for
        self._last_code: int | None = None  # the last good code before a change, for the new sensor
        self._rest_until_ms = 0  # after a failure, no reading begins before this

    def adopt(self, plan: "ChannelPlan") -> None:
        """Follow a new plan. If it measures otherwise, what the old one gave no longer counts."""
        record = self.record
        record.name = plan.name
        if not plan.measures_like(self.plan):
            self._last_code = None
            if plan.pins == self.plan.pins and not record.fault:
                self._last_code = record.code
            record.empty()
            if not self._last_code:
                self.steady_low = self.steady_high = 0
            self.due_ms = self.slot = 0
            if self.sampling:
                self.stop()
            self.sensor = None  # only now, so that Ctrl-C still finds a bias to switch off
            self.busy = False
            if record.stats:
                record.stats.restart()
        self.plan = plan  # last, so that after a failure the next call does it all again

    def stop(self) -> None:
        """Abandon any reading, and switch the bias off."""
        self.busy = self.sampling = False
        if self.sensor:
            self.sensor.stop()

    def refresh(self) -> None:
        """Make the next reading one that begins now."""
        self.busy = self._must_restart = True

    def prepare(self, now_ms: int) -> None:
        """Make the sensor now, which `serve` would do while the other channels have their bias on."""
        try:
            if not (self.sensor or self.plan.problem):
                self._connect(now_ms)
        except Exception:
            pass  # `serve` tries again, and tells

    def serve(self, now_ms: int, hold: bool, pause_ms: int) -> int:
        """Go on with a reading. Return the loop's pause, cut to the time until there is more to do.

        With `hold`, finish a sample but begin none. There is no `try` here, since that would put
        the frame of each call on the heap: the caller hands any exception to `crash`.
        """
        retry_at_ms = self.record.retry_at_ms
        if not self.busy and retry_at_ms is not None and now_ms >= retry_at_ms:
            self.refresh()
        if self.busy and not self.fresh:
            self.poll(now_ms, hold)
        if self.fresh:
            return pause_ms
        if not self.busy:
            pause_ms = min(pause_ms, self.due_ms - now_ms)
            return pause_ms if retry_at_ms is None else min(pause_ms, retry_at_ms - now_ms)
        if self.sampling and self.plan.continuous:
            return 0
        if pause_ms > 1 and self.sampling and self.sensor:  # asking takes time, while a bias is on
            return min(pause_ms, max(1, self.sensor.sampler.idle_ms()))
        return 1 if pause_ms > 1 else pause_ms

    def poll(self, now_ms: int, hold: bool) -> None:
        if not self.sampling and (hold or now_ms < self._rest_until_ms):
            return
        sensor = self.sensor or self._connect(now_ms)
        if not sensor:
            return
        if self._must_restart:
            self._must_restart = False
            self.sampling = True
            self.held_since_ms = 0
            sensor.restart()
        elif not self.sampling:
            self.sampling = True
            self.held_since_ms = 0
            sensor.start()
        continuous = self.plan.continuous
        sensor.hold = hold and not continuous
        if hold and not self.held_since_ms:
            self.held_since_ms = now_ms
        if sensor.poll():
            self.record.fill(sensor.reading, sensor.converter)
            self.busy = self.sampling = continuous
            self._finish(now_ms)
        elif sensor.resting:
            self.sampling = False

    def _connect(self, now_ms: int) -> "Thermometer | None":
        """Make the sensor, or end the reading with the reason why there can be none."""
        plan = self.plan
        platform = self.platform
        if plan.problem:
            self._fail(now_ms, RTDFault("settings", plan.problem.located()))
            return None
        setup: Any = plan.setup
        pins = plan.pins
        try:
            if pins.adc is not None:
                sampler = setup.sampler(platform.adc(pins.adc), platform.chip)
            elif pins.cs is not None:
                ready = None if pins.drdy is None else platform.input(pins.drdy)
                select = platform.output(pins.cs, 1)
                spi = platform.spi(*pins.bus)
                sampler = setup.sampler(spi, select, ready, platform.clock, self._last_code)
        except (ValueError, RuntimeError, OSError) as error:  # runtimes refuse pins with any of these
            self._fail(now_ms, RTDFault("settings", f"the board refuses this channel's pins: {error}"))
            return None
        self.sensor = Thermometer(setup, sampler, platform.clock)
        return self.sensor

    def crash(self, now_ms: int, error: Exception) -> None:
        """End the reading with a fault. The first one needs no memory."""
        self._fail(now_ms, _NO_MEMORY_FAULT)
        try:
            if not isinstance(error, MemoryError):
                self.record.fault = RTDFault("software-error", explained(error).text)
            self.stop()
        except Exception:
            pass  # the fault stands, and the next reading begins by halting the chip

    def _fail(self, now_ms: int, fault: RTDFault) -> None:
        self.busy = self.sampling = False
        self.record.empty(fault)
        self._finish(now_ms)
        self._rest_until_ms = now_ms + _REST_MS

    def _finish(self, now_ms: int) -> None:
        """Mark the record as a new reading."""
        record = self.record
        if record.code is None or record.fault:
            self.steady_low = self.steady_high = 0
        else:
            self._track_steadiness(record.code, now_ms)
        self.fresh = True
        record.taken_ms = now_ms
        record.slot = self.slot
        self.slot = 0
        record.retry_at_ms = now_ms + _REPAIR_CHECK_MS if record.fault else None

    def _track_steadiness(self, code: int, now_ms: int) -> None:
        low = min(self.steady_low, code)
        high = max(self.steady_high, code)
        if high - low > 1:  # the probe has moved: start again
            low = high = code
            self.steady_since_ms = now_ms
        self.steady_low = low
        self.steady_high = high
