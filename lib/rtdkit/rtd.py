"""RTD: checks its arguments, and joins bus, chip, cycle and conversion into a thermometer."""

from .converter import Converter
from .cycle import Cycle
from .exact import decimal, nanoohms, refusal, scaled, whole
from .max31865 import MAX31865
from .port import default_clock, open_bus
from .thermometer import Thermometer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .curve import Curve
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
        raise refusal("probe", curve.name, decimal(converter.rref, 9))
    # The ends of the scale stand for anything beyond them, so they are never a temperature.
    converter.first = max(converter.first, 2)
    converter.last = min(converter.last, 32765)
    return converter


class RTD(Thermometer):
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
        clock: "Clock | None" = None,
    ) -> None:
        wires = whole(wires, 2, 4, "wires")
        if mains not in (50, 60):
            raise refusal("mains")
        if mode not in ("one-shot", "continuous"):
            raise refusal("mode")
        check_ms = scaled(check, 3, "check")
        if not 100 <= check_ms <= 3_600_000:
            raise refusal("check")
        converter = _checked_converter(wires, rref, probe, method, lead)
        filter_us = converter.rref * whole(capacitor, 1, 10_000, "capacitor") // 10**12 + 1
        clock = clock or default_clock()
        sampler: Sampler
        if driver == "rtdkit":
            if drdy is not None:
                from .port.inputs import level_reader

                drdy = level_reader(drdy)
            sampler = Cycle(
                MAX31865(open_bus(spi, cs), wires, mains, converter.first, converter.last),
                clock,
                mains,
                filter_us,
                check_ms if mode == "continuous" else None,
                drdy,
            )
        elif driver == "adafruit" and mode == "one-shot" and drdy is None:
            from .adafruit import AdafruitSampler

            sampler = AdafruitSampler(spi, cs, wires, mains)
        else:
            raise refusal("driver")
        super().__init__(sampler, converter, clock, average, offset, wires)
