"""RTD: a platinum probe, or any other, on a MAX31865."""

from .chip.setup import ChipSetup  # at the top, so that the driver is resident
from .port import default_clock
from .thermometer import RTDFault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .curves.base import Curve
    from .port.interfaces import Clock, Sampler, Setup
    from .thermometer import Reading


class Sensor:
    """What RTD and HalfBridge offer. `reading` is the latest, in one object that every reading overwrites."""

    def __init__(self, setup: "Setup", sampler: "Sampler", clock: "Clock") -> None:
        from .readers import Readers  # only now: the firmware has no use for it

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
    """Return the reading, or raise a copy of its fault. The fault itself is shared with later readings."""
    fault = reading.fault
    if fault:
        raise RTDFault(fault.name, fault.message, fault.status, fault.registers)
    return reading


class RTD(Sensor):
    """A probe on a MAX31865: RTD(spi, cs, wires=3, rref=430).temperature.

    `wires` and `rref` have no default, because a wrong guess gives a believable wrong temperature.
    docs/library.md describes the other arguments. Nothing is sent to the chip before the first reading.
    """

    def __init__(
        self,
        spi: "Any",
        cs: "Any",
        wires: int,
        rref: "float | str",
        probe: "str | Curve" = "pt100",
        mains: int = 50,
        *,
        method: str = "exact",
        mode: str = "one-shot",
        check: "float | str" = 5,
        drdy: "Any" = None,
        average: int = 1,
        lead: "float | str" = 0,
        offset: "float | str" = 0,
        capacitor: int = 100,
        driver: str = "rtdkit",
        jump: "float | str" = 1,
        restore: "dict[str, int] | None" = None,
        clock: "Clock | None" = None,
    ) -> None:
        from .arguments import checked_setup

        setup: ChipSetup = checked_setup(
            wires=wires,
            rref=rref,
            probe=probe,
            mains=mains,
            method=method,
            mode=mode,
            check=check,
            average=average,
            lead=lead,
            offset=offset,
            capacitor=capacitor,
            driver=driver,
            jump=jump,
            drdy=drdy is not None,
        )
        clock = clock or default_clock()
        super().__init__(setup, setup.sampler(spi, cs, drdy, clock, None, restore), clock)
