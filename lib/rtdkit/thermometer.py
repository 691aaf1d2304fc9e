"""From checked codes to readings: whether to trust them, their mean, and its temperature."""

from micropython import const

from .chip.diagnosis import diagnose
from .port import TICKS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .port.interfaces import Clock, Sampler, Setup

_GOOD_IN_A_ROW = const(3)  # ends a lasting fault; a second bad sample within as many starts one
_FORGET_MS = const(2500)  # after which earlier faults say nothing about the present
_PAUSE_MS = const(900)  # in the polls, after which a mean begins anew
_MAX_PAUSES = const(2)  # after which a single sample is the reading
_PROMPT_POLL_MS = const(50)  # polls this close share the work of fitting a piece of the curve
_STALE_MEAN_MS = const(250)
_SAME_ADVICE_CODES = const(64)  # a fault whose code moves by no more keeps its message
_NO_ADVICE = const(-1000)  # far from every code, so that the next bad sample asks for the advice again


class RTDFault(Exception):
    """Why there is no temperature: a stable `name`, a `message` of advice, and the chip's `status`.

    A fault of the bus also has the chip's eight `registers`, as they read just afterwards.
    """

    def __init__(self, name: str, message: str, status: int = 0, registers: "bytes | None" = None) -> None:
        super().__init__(message)
        self.name = name
        self.message = message
        self.status = status
        self.registers = registers


class Reading:
    """A temperature or a fault.

    `microcelsius` is None on a fault, and `fault` is None otherwise. The mean code is
    `code + fraction / 256`; `code` is None if the chip gave none. `extrapolated` is true outside the
    range over which the probe was calibrated.
    """

    def __init__(self) -> None:
        self.microcelsius: int | None = None
        self.code: int | None = None
        self.fraction = 0
        self.fault: RTDFault | None = None
        self.extrapolated = False


class Thermometer:
    """For one caller that polls. `reading` is one object that every reading overwrites."""

    def __init__(self, setup: "Setup", sampler: "Sampler", clock: "Clock") -> None:
        self.setup = setup
        self.sampler = sampler
        self.clock = clock
        self.converter = setup.converter
        self.reading = Reading()
        # While `hold` is set, a mean is `resting` between two samples, with the bias off, until `start`.
        self.hold = False
        self.resting = False

        # The mean that is under way.
        self._sum = 0
        self._count = 0
        self._pauses = 0
        self._sampled_at = 0
        self.fitting: Iterator[None] | None = None  # the piece of the curve that the finished mean needs

        self._good = _GOOD_IN_A_ROW  # good samples since the last bad one, up to that limit
        self._lone = 0  # bad samples that had no other near them
        self.lasting = False  # bad samples are frequent, so that the good ones are not believed either
        self.fault: RTDFault | None = None  # of the last bad sample
        self._fault_code = 0  # for which its message was written

    def glitches(self) -> int:
        """Return how many corrupted transfers, bounces and lone bad samples there have been."""
        return self.sampler.glitches + self._lone

    def start(self) -> None:
        """Begin a reading, unless one is under way."""
        if self.resting:
            self.resting = False
            self._lap_ms()  # a rest does not count as a pause
        if not self.fitting:
            self.sampler.start()

    def restart(self) -> None:
        """Begin a reading that owes nothing to samples taken before now."""
        self._drop_mean()
        self.sampler.discard()
        self.start()

    def poll(self) -> bool:
        """Do what is due, without waiting. Return True, once, when `reading` is new."""
        if self.fitting:
            return self._fit(self.fitting)
        if self.sampler.poll():
            if self.take(self.sampler):
                return True
            if not self.fitting:
                self.resting = self.hold
                if not self.hold:
                    self.sampler.start()
        return False

    def stop(self) -> None:
        """Abandon any reading and switch the bias off."""
        self._drop_mean()
        self.sampler.stop()

    def notice(self) -> "str | None":
        """Return, once, what the user should know about a chip that does give readings."""
        name = self.sampler.notice
        message = name and self.setup.advise(name, 0)
        if message:  # without memory for its words, the notice waits for the next call
            self.sampler.notice = None
        return message or None

    def _drop_mean(self) -> None:
        self._sum = 0
        self._count = 0
        self._pauses = 0
        self.fitting = None

    def _lap_ms(self) -> int:
        """Return the time since the last call."""
        then = self._sampled_at
        self._sampled_at = self.clock.ticks_ms()
        return (self._sampled_at - then) & TICKS_MASK

    def take(self, sampler: "Sampler") -> bool:
        """Take the sampler's finished sample, and return whether that ends the reading."""
        # One more variable, and MicroPython puts this call's frame on the heap, which is slow.
        code = sampler.code
        name = sampler.problem or diagnose(code, sampler.status, self.converter.first, self.converter.last)
        gap_ms = self._lap_ms()
        if self._count and sampler.late and gap_ms > _PAUSE_MS:
            self._sum = 0
            self._count = 0
            self._pauses += 1
        if name:
            self.lasting = self._good < _GOOD_IN_A_ROW
            self._good = 0
            self._name_fault(name, sampler)
            if self.setup.average > 1 and not self.lasting:
                return False  # the mean goes on without this sample
        elif self._good < _GOOD_IN_A_ROW:
            self._recover(gap_ms)
        if name or self.lasting:
            self.publish(None if sampler.problem else code, 0, self.fault)
            return True
        self._sum += code
        self._count += 1
        if self._count < self.setup.average and self._pauses < _MAX_PAUSES:
            return False
        mean = self._mean()
        if not (sampler.late or self.converter.piece(mean >> 8)):
            self.fitting = self.converter.fitting(mean >> 8)
            return False
        self._publish_mean(mean)
        return True

    def _recover(self, gap_ms: int) -> None:
        """Count a good sample that follows a bad one."""
        if not self._good and not self.lasting:
            self._lone += 1
        self._good += 1
        if self._good == _GOOD_IN_A_ROW or gap_ms > _FORGET_MS:
            self._good = _GOOD_IN_A_ROW
            self.lasting = False

    def _fit(self, steps: "Iterator[None]") -> bool:
        """Take one step of fitting, so that no poll is long. If polls are far apart, take them all."""
        waited_ms = self._lap_ms()
        for _ in steps:
            if waited_ms <= _PROMPT_POLL_MS:
                self._lap_ms()
                return False
        if waited_ms > _STALE_MEAN_MS:
            self.restart()
            return False
        self._publish_mean(self._mean())
        return True

    def _name_fault(self, name: str, sampler: "Sampler") -> None:
        """Set `fault`. While it stays the same, so does the object, which spares the heap."""
        fault = self.fault
        registers = sampler.registers
        code = 0 if sampler.problem else sampler.code
        same = (
            fault and fault.name == name and fault.status == sampler.status and fault.registers == registers
        )
        if same and abs(code - self._fault_code) <= _SAME_ADVICE_CODES:
            return
        message = self.setup.advise(name, code)
        if not message:
            message = "no memory for the advice; the manual's Troubleshooting has it"
            code = _NO_ADVICE
        if registers:
            message += (" (registers" + " %02X" * 8 + ")") % tuple(registers)
        self.fault = RTDFault(name, message, sampler.status, registers)
        self._fault_code = code

    def _mean(self) -> int:
        """Return the mean code with 8 bits of fraction. Shifting the whole sum would leave small integers."""
        count = self._count
        fraction = (((self._sum % count) << 8) + (count >> 1)) // count
        return ((self._sum // count) << 8) + fraction

    def _publish_mean(self, mean: int) -> None:
        self.publish(mean >> 8, mean & 0xFF, None)
        value = self.converter.microcelsius(mean >> 8, mean & 0xFF)
        self.reading.microcelsius = value + self.setup.offset_uk
        if self.converter.curve.calibrated:
            low, high = self.converter.curve.calibrated
            self.reading.extrapolated = not low <= value <= high

    def publish(self, code: "int | None", fraction: int, fault: "RTDFault | None") -> None:
        """End the reading, as yet without a temperature."""
        self._drop_mean()
        reading = self.reading
        reading.microcelsius = None
        reading.code = code
        reading.fraction = fraction
        reading.fault = fault
        reading.extrapolated = False
