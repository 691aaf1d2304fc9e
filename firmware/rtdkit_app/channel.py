"""One channel: takes the readings that are asked of it, by its plan."""

from micropython import const

from rtdkit import RTDFault
from rtdkit.thermometer import Thermometer

from .errors import NO_MEMORY, explained
from .record import Record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .port.interfaces import Platform
    from .settings.plan import ChannelPlan

_RETRY_MS = const(2000)  # however long the interval, a repair is noticed soon
_REST_MS = const(100)  # between two faults that take no time to find
_NO_MEMORY = RTDFault("software-error", NO_MEMORY.text)


class Channel:
    def __init__(self, plan: "ChannelPlan", platform: "Platform") -> None:
        self.plan = plan
        self.record = Record(plan.number)
        self.sensor: Thermometer | None = None  # made at the first reading that needs it
        self.due_ms = 0
        self.slot = 0  # of the scheduled reading that is owed, or 0
        self.busy = False  # a reading is wanted or under way
        self.sampling = False  # the bias may be on
        self.heard_ms = 0  # when the sample under way was first asked to be the last, or 0
        self.fresh = False  # the record is new, and the parts have yet to see it
        self.taken = 0  # readings that they have seen
        self.calm = [0, 0, 0]  # the two codes, at most, of all readings since the time that follows
        self.noticed = False  # the user has been told that the chip is unusual
        self.platform = platform
        self._anew = False
        self.near: int | None = None  # the last good code before a change, for the new sensor
        self.again_ms = 0  # after a failure, no reading begins before this

    def adopt(self, plan: "ChannelPlan") -> None:
        """Follow a new plan. If it measures otherwise, what the old one gave no longer counts."""
        old, record = self.plan, self.record
        record.name = plan.name
        if not plan.measures_like(old):
            self.near = record.code if plan.pins == old.pins and not record.fault else None
            record.empty()
            if not self.near:
                self.calm[:] = 0, 0, 0
            self.due_ms = self.slot = 0
            try:
                if self.sampling:
                    self.stop()
            finally:
                self.sensor = None
                self.busy = False
            if record.figures:
                record.figures.restart()
        self.plan = plan  # last, so that after a failure the next call does it all again

    def stop(self) -> None:
        self.busy = self.sampling = False
        if self.sensor:
            self.sensor.stop()

    def refresh(self) -> None:
        """Make the next reading one that begins now."""
        self.busy = self._anew = True

    def crash(self, now_ms: int, error: Exception) -> None:
        """End the reading with a fault, because `poll` has raised this."""
        self._fail(now_ms, _NO_MEMORY)
        try:
            if not isinstance(error, MemoryError):
                self.record.fault = RTDFault("software-error", explained(error).text)
            self.stop()
        except Exception:
            pass  # the fault stands, and the next reading begins by halting the chip

    def prepare(self, now_ms: int) -> None:
        """Make the sensor now, which `poll` would do while the other channels have their bias on."""
        try:
            if not (self.sensor or self.plan.problem):
                self.connect(now_ms)
        except Exception:
            pass  # `poll` tries again, and tells

    def poll(self, now_ms: int, hold: bool) -> None:
        """Go on with the reading. With `hold`, finish a sample but begin none."""
        if not self.sampling and (hold or now_ms < self.again_ms):
            return
        sensor = self.sensor or self.connect(now_ms)
        if not sensor:
            return
        if self._anew or not self.sampling:
            anew, self._anew, self.sampling, self.heard_ms = self._anew, False, True, 0
            sensor.restart() if anew else sensor.start()
        continuous = self.plan.continuous
        sensor.hold = hold and not continuous
        self.heard_ms = self.heard_ms or (now_ms if hold else 0)
        if sensor.poll():
            self.record.fill(sensor.reading, sensor.converter)
            self.busy = self.sampling = continuous
            self.publish(now_ms)
        elif sensor.resting:
            self.sampling = False

    def idle_ms(self) -> int:
        """Return for how long `poll` will have nothing to do, but at least 1."""
        return max(1, self.sensor.sampler.idle_ms()) if self.sensor and self.sampling else 1

    def connect(self, now_ms: int) -> "Thermometer | None":
        plan, platform = self.plan, self.platform
        setup: Any = plan.setup
        if plan.problem:
            self._fail(now_ms, RTDFault("settings", plan.problem.located()))
            return None
        bus, cs, drdy, adc = plan.pins
        try:
            if adc is not None:
                sampler = setup.sampler(platform.adc(adc), platform.chip)
            elif cs is not None:
                ready = None if drdy is None else platform.input(drdy)
                select = platform.output(cs, 1)
                sampler = setup.sampler(platform.spi(*bus), select, ready, platform.clock, self.near)
        except (ValueError, RuntimeError, OSError) as error:  # runtimes refuse pins with any of these
            self._fail(now_ms, RTDFault("settings", f"the board refuses this channel's pins: {error}"))
            return None
        self.sensor = Thermometer(setup, sampler, platform.clock)
        return self.sensor

    def _fail(self, now_ms: int, fault: RTDFault) -> None:
        self.busy = self.sampling = False
        self.record.empty(fault)
        self.publish(now_ms)
        self.again_ms = now_ms + _REST_MS

    def publish(self, now_ms: int) -> None:
        record = self.record
        low, high, since_ms = self.calm
        code = record.code
        if code is None or record.fault:
            self.calm[:] = 0, 0, 0
        elif not low <= code <= high:
            near = high - 1 <= code <= low + 1
            self.calm[:] = (min(low, code), max(high, code), since_ms) if near else (code, code, now_ms)
        self.fresh = True
        record.taken_ms = now_ms
        record.slot, self.slot = self.slot, 0
        record.again_ms = now_ms + _RETRY_MS if record.fault else None
