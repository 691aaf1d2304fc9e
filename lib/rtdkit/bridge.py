"""A sensor in a half bridge on the board's own ADC, for resistances beyond the MAX31865.

The fixed resistor goes from the ADC's reference to the pin, and the sensor from the pin to ground.
"""

from micropython import const

from .chip.blocking import BlockingSampler
from .converter import Converter
from .port import chip_of, default_clock
from .port.adc import adc_reader, believable
from .rtd import Sensor
from .text.numbers import divide

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .curves.base import Curve
    from .port.interfaces import Clock

_FULL_SCALE = const(1 << 23)  # in positions, which are codes with 8 bits of fraction


class BridgeConverter(Converter):
    """Converts 15-bit codes by R = rref * code / (32768 - code)."""

    def position(self, nanoohms: int) -> int:
        return nanoohms * _FULL_SCALE // (nanoohms + self.rref)

    def _resistance(self, position: int) -> int:
        return divide(position * self.rref, _FULL_SCALE - position)


class _AdcSampler(BlockingSampler):
    def __init__(self, adc: "Any", chip: str) -> None:
        super().__init__()
        self._read = adc_reader(adc, chip)
        self._least, self._greatest = believable(chip)

    def measure(self) -> "str | None":
        share = self._read()
        self.code = share >> 1
        if share >= self._greatest:
            return "probe-open"
        if share <= self._least:
            return "probe-short"
        return None


class BridgeSetup:
    """The Setup of a half bridge."""

    continuous = False

    def __init__(
        self,
        rref: "float | str",
        probe: "str | Curve",
        average: "int | str",
        lead: "float | str",
        offset: "float | str",
    ) -> None:
        from .arguments import checked_average, checked_offset

        self.converter: Converter = BridgeConverter(probe, rref, lead=lead)
        self.average = checked_average(average)
        self.offset_uk = checked_offset(offset)

    def sampler(self, adc: "Any", chip: str) -> BlockingSampler:
        return _AdcSampler(adc, chip)

    def advise(self, name: str, code: int) -> str:
        if name == "probe-open":
            return "the ADC is at its top; check the sensor and its lead to ground, or use a larger rref"
        if name == "probe-short":
            return "the ADC is at its bottom; check for a short or a loose resistor, or use a smaller rref"
        return f"the resistance is outside the range of {self.converter.curve.name}; check probe and rref"


class HalfBridge(Sensor):
    """Reads like an RTD: HalfBridge(machine.ADC(26), rref="10k", probe="ntc10k-b3950").temperature."""

    def __init__(
        self,
        adc: "Any",
        rref: "float | str",
        probe: "str | Curve",
        *,
        average: int = 1,
        lead: "float | str" = 0,
        offset: "float | str" = 0,
        clock: "Clock | None" = None,
    ) -> None:
        setup = BridgeSetup(rref, probe, average, lead, offset)
        super().__init__(setup, setup.sampler(adc, chip_of()), clock or default_clock())
