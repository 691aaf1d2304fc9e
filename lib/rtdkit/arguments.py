"""Checks a thermometer's arguments, apart from its bus and pins, and works out what follows from them.

Nothing that it returns refers to this module, so the firmware can drop it afterwards.
"""

from micropython import const

from .chip.cycle import Timing
from .chip.registers import GREATEST_CODE, LEAST_CODE
from .chip.setup import ChipSetup
from .converter import Converter
from .limits import AVERAGE, CAPACITOR, CHECK, JUMP, LEAD, MAINS_CHOICES, OFFSET, RREF_ACCEPTED, WIRES
from .parsing import nanoohms, scaled, whole
from .port import TICK_US
from .text.errors import refusal
from .text.numbers import decimal, small, square_root

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .curves.base import Curve

_ROOM_UK = const(25_000_000)
_LEAST_JUMP = const(2)  # codes; rounding alone moves a result by one
_MAX_SLACK_SAMPLES = const(16)  # with more slack than a mean of these has, bounces would get into the mean
_FAST_FILTER_US = const(100)  # the slowest input filter that the automatic fault cycle allows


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
    """Return the setup for RTD's arguments, or raise BadValue. `drdy` says whether there is such a pin."""
    wires = whole(wires, WIRES[0], WIRES[1], "wires")
    if mains not in MAINS_CHOICES:
        raise refusal("mains", "mains", *MAINS_CHOICES)
    if mode not in ("one-shot", "continuous"):
        raise refusal("mode")
    check_ms = _within(scaled(check, 3, "check"), 3, CHECK, "check")
    jump_uk = _within(scaled(jump, 6, "jump"), 6, JUMP, "jump")
    if driver != "rtdkit" and (driver != "adafruit" or mode != "one-shot" or drdy):
        raise refusal("driver")
    _within(nanoohms(rref, "rref"), 9, RREF_ACCEPTED, "rref")
    if _within(nanoohms(lead, "lead"), 9, LEAD, "lead") and wires != 2:
        raise refusal("lead", "lead", *LEAD)
    converter = Converter(probe, rref, method, lead)
    _fit_to_chip(converter)
    nanofarads = whole(capacitor, CAPACITOR[0], CAPACITOR[1], "capacitor")

    setup = ChipSetup(converter, wires, mains, driver)
    setup.average = checked_average(average)
    setup.offset_uk = checked_offset(offset)
    setup.continuous = mode == "continuous"
    filter_us = converter.rref * nanofarads // 10**12 + 1
    setup.timing = timing_for(mains, filter_us, check_ms if setup.continuous else 0)
    setup.jump_sizes = jump_sizes(converter, jump_uk)
    # A mean shrinks noise by the root of its samples, so each may stray that much further. In sixteenths.
    setup.slack = square_root(min(setup.average, _MAX_SLACK_SAMPLES) << 8, 64)
    return setup


def checked_average(average: "int | str") -> int:
    return whole(average, AVERAGE[0], AVERAGE[1], "average")


def checked_offset(offset: "float | str") -> int:
    """Return the offset in micro-kelvin."""
    return _within(scaled(offset, 6, "offset"), 6, OFFSET, "offset")


def _within(value: int, places: int, limit: "tuple[int, int, int]", name: str) -> int:
    """Return a value, which is scaled by 10^places, or refuse it if it is beyond its limit."""
    low, high, limit_places = limit
    unit = 10 ** (places - limit_places)
    if not low * unit <= value <= high * unit:
        raise refusal(name, name, decimal(low, limit_places), decimal(high, limit_places))
    return value


def _fit_to_chip(converter: Converter) -> None:
    """Narrow the converter to the chip's scale. Refuse a probe that is beyond it at room temperature."""
    curve = converter.curve
    room = min(max(_ROOM_UK, curve.low), curve.high)
    if converter.rref < curve.forward(room) < curve.forward(curve.high):
        raise refusal("probe", "probe", curve.name, decimal(converter.rref, 9))
    converter.first = max(converter.first, LEAST_CODE)
    converter.last = min(converter.last, GREATEST_CODE)


def timing_for(mains: int, filter_us: int, check_ms: int) -> Timing:
    """Return the waits for an input filter's time constant, by pages 3, 13 and 19 of the datasheet."""
    timing = Timing()
    timing.check_ms = check_ms
    timing.fast_filter = filter_us <= _FAST_FILTER_US
    timing.settle_ms = _ticks(filter_us * 21 // 2 + 1000)
    timing.force_ms = _ticks(5 * filter_us + 100)
    if mains == 50:
        timing.typical_ms = 63
        timing.patience_ms = 83  # a quarter more than the maximum
        timing.period_ms = _ticks(21_000)
    else:
        timing.typical_ms = 52
        timing.patience_ms = 69
        timing.period_ms = _ticks(17_550)  # 17.6 ms with the read itself
    return timing


def _ticks(microseconds: int) -> int:
    """Return a count of ticks such that the time has surely passed once more than that many have."""
    return (microseconds + TICK_US - 1) // TICK_US


def jump_sizes(converter: Converter, jump_uk: int) -> "list[int]":
    """Return, for the Judge, how many codes make a jump on each part of the curve."""
    count = 4 if converter.rises else 16  # a thermistor's slope changes a hundredfold along its range
    curve = converter.curve
    span = curve.high - curve.low
    ends = []
    for part in range(count + 1):
        ends.append(converter.position(curve.forward(curve.low + span * part // count)))
    ends.sort()
    sizes = []
    for part in range(count):
        jump = (ends[part + 1] - ends[part]) * count * jump_uk // span
        sizes.append(small(ends[part + 1] >> 8))
        sizes.append(max(small(jump >> 8), _LEAST_JUMP))
    sizes[-2] = 32767  # the last part takes in the rest of the scale
    return sizes
