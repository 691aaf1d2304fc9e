"""From checked codes to readings: whether to trust them, their mean, and its temperature."""

from micropython import const

from .chip.diagnosis import diagnose
from .faults import RTDFault
from .text.numbers import scaled, whole
from .text.refusals import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .converter import Converter
    from .port.interfaces import Clock, Sampler

_GOOD_IN_A_ROW = const(3)  # ends a lasting fault; a second bad sample within as many starts one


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

    def __init__(self, converter: "Converter", average: "int | str", offset: "float | str") -> None:
        self.converter = converter
        self.average = whole(average, 1, 1024, "average")
        self.offset_uk = scaled(offset, 6, "offset")
        if abs(self.offset_uk) > 50_000_000:
            raise refusal("offset")

    def advise(self, name: str) -> str:
        """Return the message for a fault."""
        raise NotImplementedError


class Thermometer:
    """What RTD and HalfBridge share. `reading` is one object that every reading overwrites."""

    def __init__(self, setup: Setup, sampler: "Sampler", clock: "Clock") -> None:
        self.converter = setup.converter
        self.reading = Reading()
        # While `hold` is set, a mean is `resting` between two samples, with the bias off, until `start`.
        self.hold = self.resting = False
        self._setup = setup
        self._sampler = sampler
        self._clock = clock
        self._sum = self._count = self._lone = 0
        self._good = _GOOD_IN_A_ROW  # good samples since the last bad one, up to that limit
        self._lasting = False
        self._fault: RTDFault | None = None

    @property
    def temperature(self) -> float:
        """Celsius, from a fresh conversion. Raises RTDFault."""
        reading = self.read()
        if reading.fault:
            raise RTDFault(reading.fault.name, reading.fault.message, reading.fault.status)
        return reading.microcelsius / 1_000_000  # type: ignore[operator]

    @property
    def glitches(self) -> int:
        """How many corrupted transfers and lone bad samples there have been."""
        return self._sampler.glitches + self._lone

    def read(self) -> Reading:
        """Wait for a fresh reading and return it as an object of its own."""
        try:
            self.restart()
            while not self.poll():
                self._clock.sleep_ms(1)
        except BaseException:
            self.stop()
            raise
        return self.detach()

    def start(self) -> None:
        """Begin a reading, unless one is under way."""
        self.resting = False
        self._sampler.start()

    def restart(self) -> None:
        """Begin a reading that owes nothing to samples taken before now."""
        self._sum = self._count = 0
        self._sampler.discard()
        self.start()

    def poll(self) -> bool:
        """Do what is due, without waiting. Return True, once, when `reading` is new."""
        if self._sampler.poll():
            if self._take(self._sampler):
                return True
            self.resting = self.hold
            if not self.hold:
                self._sampler.start()
        return False

    def stop(self) -> None:
        """Abandon any reading and switch the bias off."""
        self._sum = self._count = 0
        self._sampler.stop()

    def detach(self) -> Reading:
        """Return a copy of `reading`."""
        copy = Reading()
        for field in ("microcelsius", "code", "fraction", "fault", "extrapolated"):
            setattr(copy, field, getattr(self.reading, field))
        return copy

    def _take(self, sampler: "Sampler") -> bool:
        name = sampler.problem or diagnose(
            sampler.code, sampler.status, self.converter.first, self.converter.last
        )
        if name:
            self._lasting = self._good < _GOOD_IN_A_ROW
            self._good = 0
            self._name_fault(name, sampler.status)
            if self._setup.average > 1 and not self._lasting:
                return False  # the mean goes on without this sample
        elif self._good < _GOOD_IN_A_ROW:
            self._good += 1
            if self._good == _GOOD_IN_A_ROW:
                self._lasting = False
            elif self._good == 1 and not self._lasting:
                self._lone += 1
        if name or self._lasting:
            self._publish(None if sampler.problem else sampler.code, 0, self._fault)
            return True
        self._sum += sampler.code
        self._count += 1
        if self._count < self._setup.average:
            return False
        self._publish_mean(self._count)
        return True

    def _name_fault(self, name: str, status: int) -> None:
        if not (self._fault and self._fault.name == name and self._fault.status == status):
            self._fault = RTDFault(name, self._setup.advise(name), status)

    def _publish_mean(self, count: int) -> None:
        mean = (self._sum // count << 8) + ((self._sum % count << 8) + (count >> 1)) // count
        self._publish(mean >> 8, mean & 0xFF, None)
        value = self.converter.microcelsius(mean >> 8, mean & 0xFF)
        self.reading.microcelsius = value + self._setup.offset_uk
        covered = self.converter.curve.calibrated
        if covered:
            self.reading.extrapolated = not covered[0] <= value <= covered[1]

    def _publish(self, code: "int | None", fraction: int, fault: "RTDFault | None") -> None:
        self._sum = self._count = 0
        reading = self.reading
        reading.microcelsius = None
        reading.code = code
        reading.fraction = fraction
        reading.fault = fault
        reading.extrapolated = False
