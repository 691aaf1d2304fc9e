"""What RTD and HalfBridge offer to a program."""

from .faults import RTDFault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .port.interfaces import Clock, Sampler
    from .thermometer import Reading, Setup


class Sensor:
    """`reading` is the latest, in one object that every reading overwrites."""

    def __init__(self, setup: "Setup", sampler: "Sampler", clock: "Clock") -> None:
        from .readers import Readers  # not before: the firmware has no use for it, and little RAM

        self._readers = Readers(setup, sampler, clock)
        self.reading = self._readers.thermometer.reading
        self.converter = setup.converter

    @property
    def temperature(self) -> float:
        """Celsius, from a fresh conversion. Raises RTDFault."""
        return _good(self.read()).microcelsius / 1_000_000  # type: ignore[operator]

    @property
    def resistance(self) -> float:
        """The probe's ohms, from a fresh conversion. Raises RTDFault."""
        reading = _good(self.read())
        return self.converter.nanoohms(reading.code or 0, reading.fraction) / 1e9

    @property
    def glitches(self) -> int:
        """How many corrupted transfers, bounces and lone bad samples there have been."""
        return self._readers.thermometer.glitches()

    def read(self) -> "Reading":
        """Wait for a fresh reading and return it as an object of its own."""
        return self._readers.read()

    def start(self) -> None:
        """Begin a reading, unless one is under way."""
        if not self._readers.asked:
            self._readers.start()

    def poll(self) -> bool:
        """Do what is due, without waiting. Return True, once, when `reading` is new."""
        readers = self._readers
        return (readers.owed or readers.due()) and readers.poll()

    def stop(self) -> None:
        """Abandon what `start` began, and switch the bias off unless another reader is waiting."""
        self._readers.stop()


def _good(reading: "Reading") -> "Reading":
    fault = reading.fault
    if fault:
        raise RTDFault(fault.name, fault.message, fault.status, fault.registers)
    return reading
