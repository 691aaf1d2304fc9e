"""Checks RTD's arguments, apart from its bus and pins, and works out what follows from them."""

from .chip.jump_size import JumpSize
from .chip.timing import Timing
from .chip_setup import ChipSetup
from .converter import Converter
from .text.numbers import decimal, nanoohms, scaled, whole
from .text.refusals import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .curves.base import Curve


def checked_setup(
    *,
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
) -> ChipSetup:
    """`drdy` says whether there is such a pin."""
    wires = whole(wires, 2, 4, "wires")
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
    converter = _checked_converter(wires, rref, probe, method, lead)
    filter_us = converter.rref * whole(capacitor, 1, 10_000, "capacitor") // 10**12 + 1
    timing = Timing(mains, filter_us, check_ms if mode == "continuous" else 0)
    size = JumpSize(converter, jump_uk, whole(average, 1, 1024, "average"))
    return ChipSetup(converter, average, offset, wires, timing, size, driver)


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
