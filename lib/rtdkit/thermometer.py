"""From checked codes to readings: whether to trust them, their mean, and its temperature."""

from micropython import const

from .chip.diagnosis import diagnose
from .faults import RTDFault
from .port import TICKS_MASK
from .text.numbers import scaled, whole
from .text.refusals import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .converter import Converter
    from .port.interfaces import Clock, Sampler

_GOOD_IN_A_ROW = const(3)  # ends a lasting fault; a second bad sample within as many starts one
_FORGET_MS = const(2500)  # after which earlier faults say nothing about the present
_PAUSE_MS = const(900)  # in the polls, after which a mean begins anew. After two it is a single sample
_PROMPT_MS = const(50)
_STALE_MS = const(250)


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


class Setup:
    """A thermometer's arguments, checked. Making one touches no hardware, and thermometers may share one."""

    continuous = False  # readings keep coming once one has been started

    def __init__(self, converter: "Converter", average: "int | str", offset: "float | str") -> None:
        self.converter = converter
        self.average = whole(average, 1, 1024, "average")
        self.offset_uk = scaled(offset, 6, "offset")
        if abs(self.offset_uk) > 50_000_000:
            raise refusal("offset")

    def advise(self, name: str, code: int) -> str:
        """Return the message for a fault, or a sampler's notice."""
        raise NotImplementedError


class Thermometer:
    """For one caller that polls. `reading` is one object that every reading overwrites."""

    def __init__(self, setup: Setup, sampler: "Sampler", clock: "Clock") -> None:
        self.converter = setup.converter
        self.reading = Reading()
        # While `hold` is set, a mean is `resting` between two samples, with the bias off, until `start`.
        self.hold = self.resting = False
        self.setup = setup
        self.sampler = sampler
        self.clock = clock
        self._sum = self._count = self._lone = self._sampled_at = 0
        self._pauses = 0  # within this mean
        self._good = _GOOD_IN_A_ROW  # good samples since the last bad one, up to that limit
        self.lasting = False
        self._fault: RTDFault | None = None
        self._fault_code = 0
        self.fitting: Iterator[None] | None = None  # the piece of the curve that a finished mean needs

    def glitches(self) -> int:
        """How many corrupted transfers, bounces and lone bad samples there have been."""
        return self.sampler.glitches + self._lone

    def start(self) -> None:
        """Begin a reading, unless one is under way."""
        if self.resting:  # which is no pause
            self.resting = False
            self._elapsed_ms()
        if not self.fitting:
            self.sampler.start()

    def restart(self) -> None:
        """Begin a reading that owes nothing to samples taken before now."""
        self._drop()
        self.sampler.discard()
        self.start()

    def poll(self) -> bool:
        """Do what is due, without waiting. Return True, once, when `reading` is new."""
        if self.fitting:
            return self._fit(self.fitting)
        if self.sampler.poll():
            if self._take(self.sampler):
                return True
            if not self.fitting:
                self.resting = self.hold
                if not self.hold:
                    self.sampler.start()
        return False

    def stop(self) -> None:
        """Abandon any reading and switch the bias off."""
        self._drop()
        self.sampler.stop()

    def notice(self) -> "str | None":
        """Return, once, what the user should know about a chip that does give readings."""
        key, self.sampler.notice = self.sampler.notice, None
        return key and self.setup.advise(key, 0)

    def _drop(self) -> None:
        self._sum = self._count = self._pauses = 0
        self.fitting = None

    def _elapsed_ms(self) -> int:
        then, self._sampled_at = self._sampled_at, self.clock.ticks_ms()
        return self._sampled_at - then & TICKS_MASK

    def _take(self, sampler: "Sampler") -> bool:
        code = sampler.code
        name = sampler.problem or diagnose(code, sampler.status, self.converter.first, self.converter.last)
        gap_ms = self._elapsed_ms()
        if gap_ms > _FORGET_MS and not name:
            self._lone += not self._good and not self.lasting
            self._good, self.lasting = _GOOD_IN_A_ROW, False
        if self._count and sampler.late and gap_ms > _PAUSE_MS:
            self._sum = self._count = 0
            self._pauses += 1
        if name:
            self.lasting = self._good < _GOOD_IN_A_ROW
            self._good = 0
            self._name_fault(name, sampler)
            if self.setup.average > 1 and not self.lasting:
                return False  # the mean goes on without this sample
        elif self._good < _GOOD_IN_A_ROW:
            self._good += 1
            if self._good == _GOOD_IN_A_ROW:
                self.lasting = False
            elif self._good == 1 and not self.lasting:
                self._lone += 1
        if name or self.lasting:
            self.publish(None if sampler.problem else code, 0, self._fault)
            return True
        self._sum += code
        self._count += 1
        if self._count < self.setup.average and self._pauses < 2:
            return False
        mean = self._mean()
        if not (sampler.late or self.converter.piece(mean >> 8)):
            self.fitting = self.converter.fitting(mean >> 8)
            return False
        return self._publish_mean(mean)

    def _fit(self, steps: "Iterator[None]") -> bool:
        """Take one step, so that no poll is long. If polls are far apart, take them all."""
        waited_ms = self._elapsed_ms()
        for _ in steps:
            if waited_ms <= _PROMPT_MS:
                self._elapsed_ms()
                return False
        if waited_ms <= _STALE_MS:
            return self._publish_mean(self._mean())
        self.restart()
        return False

    def _name_fault(self, name: str, sampler: "Sampler") -> None:
        fault, status, registers = self._fault, sampler.status, sampler.registers
        code = 0 if sampler.problem else sampler.code
        same = fault and fault.name == name and fault.status == status and fault.registers == registers
        if not same or abs(code - self._fault_code) > 64:
            message = self.setup.advise(name, code)
            if registers:
                message += " (registers" + "".join([f" {byte:02X}" for byte in registers]) + ")"
            self._fault, self._fault_code = RTDFault(name, message, status, registers), code

    def _mean(self) -> int:
        count = self._count
        return (self._sum // count << 8) + ((self._sum % count << 8) + (count >> 1)) // count

    def _publish_mean(self, mean: int) -> bool:
        self.publish(mean >> 8, mean & 0xFF, None)
        value = self.converter.microcelsius(mean >> 8, mean & 0xFF)
        self.reading.microcelsius = value + self.setup.offset_uk
        covered = self.converter.curve.calibrated
        if covered:
            self.reading.extrapolated = not covered[0] <= value <= covered[1]
        return True

    def publish(self, code: "int | None", fraction: int, fault: "RTDFault | None") -> None:
        """End the reading, as yet without a temperature."""
        self._drop()
        reading = self.reading
        reading.microcelsius = None
        reading.code = code
        reading.fraction = fraction
        reading.fault = fault
        reading.extrapolated = False
