"""Calibration in the field: takes the points, and judges the correction that they give."""

from micropython import const

from rtdkit import flat
from rtdkit.probefile import curve_from
from rtdkit.text import toml_edit
from rtdkit.text.numbers import decimal, divide, nanoohms, scaled

from ..errors import CONFLICT, HARDWARE, MISSING_PARAMETER, OUT_OF_RANGE, SYNTAX, Refusal
from .calibration_files import probe_text, store, store_probe, undo
from .measure import each, fresh
from .syntax import channels, exactly, unquoted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from ..channel import Channel
    from . import Console

_READINGS = const(8)  # few, since back to back they heat the probe more than scheduled ones do
_MAX_DRIFT_UK = const(200_000)
_MIN_SPAN_UK = const(10_000_000)
_BILLION = const(1_000_000_000)
_NO_TRIM: "dict[str, str | None]" = {"trim_gain": None, "trim_ohms": None}


def _target(console: "Console", parameters: "list[str]", count: int, example: str) -> "Channel":
    """Return the channel addressed after `count` other parameters."""
    exactly(count, parameters[:count], example)
    if count and [each for each in parameters[count:] if not each.startswith("(@")]:
        raise Refusal(SYNTAX, "use a decimal point, and (@2) for a channel; write " + example)  # not 0,2
    addressed = channels(console.app.channels, parameters[count:])
    if len(addressed) > 1:
        raise Refusal(SYNTAX, "calibrate one channel at a time; write " + example)
    return addressed[0]


def _steady(channel: "Channel", found: "list[int]") -> "Iterator[None]":
    """Append the channel's mean resistance to `found`, unless it is faulty or moving."""
    total = drift = 0
    for index in range(_READINGS):
        yield from fresh([channel])
        fault = channel.reading.fault
        if fault:
            raise Refusal(HARDWARE, f"not calibrated: {fault.name}: {fault.message}")
        total += channel.nanoohms() or 0
        drift += (channel.reading.microcelsius or 0) * (1 if index < _READINGS // 2 else -1)
    if abs(drift) > _MAX_DRIFT_UK * _READINGS // 2:
        raise Refusal(CONFLICT, "not calibrated: the reading is not steady; wait, or raise average")
    found.append(divide(total, _READINGS))


def _point(console: "Console", channel: "Channel", celsius: str, found: "list[int]") -> "Iterator[None]":
    """Append the measured resistance, the untrimmed curve's, and the temperature to `found`."""
    true_uk = scaled(celsius, 6, "the temperature")
    if console.app.settings.number("offset", channel.number, 6):
        raise Refusal(CONFLICT, "offset would add to a trim; first set offset to 0")
    yield from _steady(channel, found)
    curve = curve_from(flat.loads(toml_edit.update(probe_text(console, channel), _NO_TRIM)))
    found += [curve.nanoohms(true_uk), true_uk]
    error = curve.microcelsius(found[0]) - true_uk
    if abs(error) > 2_000_000 + abs(true_uk) // 100:  # a class C probe with a poor reference stays within
        raise Refusal(
            OUT_OF_RANGE,
            f"not calibrated: an error of {decimal(error, 6, 2)} K is implausible; "
            "check the bath, and probe, rref, wires and lead",
        )


def _one_point(console: "Console", parameters: "list[str]") -> "Iterator[None]":
    channel = _target(console, parameters, 1, "CAL:POINT 21.35,(@1)")
    point: list[int] = []
    yield from _point(console, channel, parameters[0], point)
    yield from _trim(console, channel, divide(point[0] * _BILLION, point[1]), 0)  # as an error in R0 would be


def _ice(console: "Console", parameters: "list[str]") -> "Iterator[None]":
    channel = _target(console, parameters, 0, "CAL:ICE (@1)")
    return _one_point(console, ["0", f"(@{channel.number})"])


def _low(console: "Console", parameters: "list[str]") -> "Iterator[None]":
    channel = _target(console, parameters, 1, "CAL:LOW 0,(@1)")
    point: list[int] = []
    yield from _point(console, channel, parameters[0], point)
    console.low_point = ((channel.number, channel.recipe), point)
    console.confirm("first point taken; now CAL:HIGH at the second")


def _high(console: "Console", parameters: "list[str]") -> "Iterator[None]":
    channel = _target(console, parameters, 1, "CAL:HIGH 99.6,(@1)")
    if not console.low_point or console.low_point[0] != (channel.number, channel.recipe):
        raise Refusal(CONFLICT, "there is no first point for this channel as it is set; take it with CAL:LOW")
    low = console.low_point[1]
    high: list[int] = []
    yield from _point(console, channel, parameters[0], high)
    if abs(high[2] - low[2]) < _MIN_SPAN_UK:
        raise Refusal(OUT_OF_RANGE, "not calibrated: the two points must be at least 10 K apart")
    gain = (high[0] - low[0]) * _BILLION // (high[1] - low[1])
    if abs(gain - _BILLION) > 50_000_000:
        raise Refusal(OUT_OF_RANGE, "not calibrated: a slope over 5 % off is implausible; check both points")
    yield from _trim(console, channel, gain, low[0] - divide(gain * low[1], _BILLION))


def _trim(console: "Console", channel: "Channel", gain: int, shift: int) -> "Iterator[None]":
    trim: dict[str, str | None] = {
        "trim_gain": decimal(gain, 9),
        "trim_ohms": decimal(shift, 9) if shift else None,
    }
    yield from store_probe(console, channel, toml_edit.update(probe_text(console, channel), trim), False)


def _clear(console: "Console", parameters: "list[str]") -> "Iterator[None]":
    channel = _target(console, parameters, 0, "CAL:CLEAR (@1)")
    if _is_trimmed(console, channel):
        yield from store_probe(
            console, channel, toml_edit.update(probe_text(console, channel), _NO_TRIM), False
        )


def _is_trimmed(console: "Console", channel: "Channel") -> bool:
    return any([key in _NO_TRIM for key in flat.loads(probe_text(console, channel))])


def _untrimmed(console: "Console", channel: "Channel") -> "Channel":
    if _is_trimmed(console, channel):
        raise Refusal(CONFLICT, "the probe's trim holds only with the present gain; first send CAL:CLEAR")
    return channel


def _define(console: "Console", parameters: "list[str]") -> "Iterator[None]":
    values: dict[str, str | None] = {}
    for key, equals, value in [parameter.partition("=") for parameter in parameters]:
        if equals:
            values[key.strip().lower()] = unquoted(value.strip())
    if not values:
        raise Refusal(MISSING_PARAMETER, "write CAL:PROBE curve=cvd,r0=100.02,a=3.91e-3,b=-5.8e-7,serial=A17")
    channel = _target(console, [each for each in parameters if "=" not in each], 0, "CAL:PROBE ...,(@1)")
    yield from store_probe(console, channel, toml_edit.update("version = 1", values), True)


def _reference(console: "Console", parameters: "list[str]") -> "Iterator[None]":
    channel = _untrimmed(console, _target(console, parameters, 1, "CAL:REF 100.002,(@1)"))
    settings = console.app.settings
    known = nanoohms(parameters[0], "the known resistor")
    found: list[int] = []
    yield from _steady(channel, found)
    lead = settings.number("lead", channel.number, 9)
    gain = divide(settings.number("gain", channel.number, 9) * (known + lead), found[0] + lead)
    if abs(gain - _BILLION) > 20_000_000:
        raise Refusal(
            OUT_OF_RANGE,
            f"not calibrated: {decimal(found[0], 9, 3)} ohm is over 2 % off; check the resistor and rref",
        )
    yield from store(console, channel, "gain", decimal(gain, 9), None)


def _clear_reference(console: "Console", parameters: "list[str]") -> "Iterator[None]":
    channel = _untrimmed(console, _target(console, parameters, 0, "CAL:REF:CLEAR (@1)"))
    yield from store(console, channel, "gain", "1", None)


def _describe(console: "Console", channel: "Channel") -> str:
    values = flat.loads(probe_text(console, channel))
    values["gain"] = console.app.settings.get("gain", channel.number)
    return " ".join([f"{key}={toml_edit.literal(values[key])}" for key in sorted(values) if key != "version"])


COMMANDS: "tuple[tuple[str, Callable[[Console, list[str]], object]], ...]" = (
    ("CALibration?", each(_describe)),
    ("CALibration:ICE", _ice),
    ("CALibration:POINt", _one_point),
    ("CALibration:LOW", _low),
    ("CALibration:HIGH", _high),
    ("CALibration:CLEar", _clear),
    ("CALibration:PROBe", _define),
    ("CALibration:REFerence", _reference),
    ("CALibration:REFerence:CLEar", _clear_reference),
    ("CALibration:UNDO", undo),
)
