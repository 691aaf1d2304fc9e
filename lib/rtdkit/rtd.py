"""RTD: checks its arguments, and joins bus, chip, cycle and conversion into a thermometer."""

from .chip.cycle import Cycle
from .chip.jump_size import JumpSize
from .chip.jumps import Judge
from .chip.registers import MAX31865
from .chip.timing import Timing
from .converter import Converter
from .port import default_clock, open_bus
from .sensor import Sensor
from .text.numbers import decimal, nanoohms, scaled, whole
from .text.refusals import refusal
from .thermometer import Setup

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .curves.base import Curve
    from .port.interfaces import Clock, Sampler


def _checked_converter(
    wires: int, rref: "float | str", probe: "str | Curve", method: str, lead: "float | str"
) -> Converter:
    """Return the converter for a MAX31865 channel, or refuse values that cannot belong together."""
    if not 300 * 10**9 <= nanoohms(rref, "rref") <= 11_000 * 10**9:
        raise refusal("rref")
    if nanoohms(lead, "lead") > (100 * 10**9 if wires == 2 else 0):
        raise refusal("lead")
    converter = Converter(probe, rref, method, lead)
    curve = converter.curve
    if (
        converter.rref
        < curve.forward(min(max(25_000_000, curve.low), curve.high))
        < curve.forward(curve.high)
    ):
        raise refusal("probe", "probe", curve.name, decimal(converter.rref, 9))
    # The ends of the scale stand for anything beyond them, so they are never a temperature.
    converter.first = max(converter.first, 2)
    converter.last = min(converter.last, 32765)
    return converter


class ChipSetup(Setup):
    """RTD's arguments, apart from its bus and pins. `drdy` says whether there is such a pin."""

    def __init__(
        self,
        wires: "int | str",
        rref: "float | str",
        probe: "str | Curve",
        mains: int,
        method: str,
        mode: str,
        check: "float | str",
        drdy: bool,
        average: "int | str",
        lead: "float | str",
        offset: "float | str",
        capacitor: "int | str",
        driver: str,
        jump: "float | str",
    ) -> None:
        self._wires = whole(wires, 2, 4, "wires")
        if mains not in (50, 60):
            raise refusal("mains")
        if mode not in ("one-shot", "continuous"):
            raise refusal("mode")
        check_ms = scaled(check, 3, "check")
        if not 100 <= check_ms <= 3_600_000:
            raise refusal("check")
        jump_uk = scaled(jump, 6, "jump")
        if not 10_000 <= jump_uk <= 1_000_000_000:
            raise refusal("jump")
        if driver != "rtdkit" and (driver != "adafruit" or mode != "one-shot" or drdy):
            raise refusal("driver")
        super().__init__(_checked_converter(self._wires, rref, probe, method, lead), average, offset)
        self._mains = mains
        filter_us = self.converter.rref * whole(capacitor, 1, 10_000, "capacitor") // 10**12 + 1
        self.continuous = mode == "continuous"
        self._timing = Timing(mains, filter_us, check_ms if self.continuous else 0)
        self._size = JumpSize(self.converter, jump_uk, self.average)
        self._driver = driver

    def sampler(
        self,
        spi: "Any",
        cs: "Any",
        drdy: "Any",
        clock: "Clock",
        near: "int | None" = None,
        restore: "Any" = None,
    ) -> "Sampler":
        """Return the source of codes on these pins. `near` is the chip's last result, if that is known."""
        if self._driver == "adafruit":
            from .chip.adafruit import AdafruitSampler

            return AdafruitSampler(spi, cs, self._wires, self._mains)
        if drdy is not None:
            from .port.inputs import level_reader

            drdy = level_reader(drdy)
        chip = MAX31865(open_bus(spi, cs, restore), self._wires, self._mains)
        return Cycle(chip, Judge(self._size, near), self._timing, self.converter, clock, drdy)

    def advise(self, name: str, code: int) -> str:
        from .chip.advice import advise

        return advise(name, code, self._wires, self.converter)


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
        ready = drdy is not None
        setup = ChipSetup(
            wires,
            rref,
            probe,
            mains,
            method,
            mode,
            check,
            ready,
            average,
            lead,
            offset,
            capacitor,
            driver,
            jump,
        )
        clock = clock or default_clock()
        setup.advise("no-chip", 0)  # loads the texts now, so that the first fault does not hold up a poll
        super().__init__(setup, setup.sampler(spi, cs, drdy, clock, None, restore), clock)
