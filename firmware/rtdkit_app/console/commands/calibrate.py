"""Calibration in the field: takes the points, and judges the correction that they give."""

from micropython import const

from rtdkit.text import toml_edit, toml_read
from rtdkit.text.numbers import decimal, divide, nanoohms, scaled

from ...errors import CONFLICT, HARDWARE, MISSING_PARAMETER, OUT_OF_RANGE, SYNTAX, Refusal
from ...settings.probes import gain_conditions, trim_conditions
from ..session import each, fresh
from ..syntax import exactly, unquoted
from .calibration_files import probe_text, store, store_probe, undo

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ...channel import Channel
    from ..session import Commands, Session, Steps

_READINGS = const(8)  # few, since back to back they heat the probe more than scheduled ones do
_MAX_DRIFT_UK = const(200_000)
_MIN_SPAN_UK = const(10_000_000)
_BILLION = const(1_000_000_000)
_NO_TRIM: "dict[str, str | None]" = {"trim_gain": None, "trim_ohms": None, "trim_for": None}


def _target(session: "Session", parameters: "list[str]", count: int, example: str) -> "Channel":
    """Return the channel addressed after `count` other parameters."""
    exactly(count, parameters[:count], example)
    if count and [each for each in parameters[count:] if not each.startswith("(@")]:
        raise Refusal(SYNTAX, "use a decimal point, and (@2) for a channel; write " + example)  # not 0,2
    addressed = session.channels(parameters[count:])
    if len(addressed) > 1:
        raise Refusal(SYNTAX, "calibrate one channel at a time; write " + example)
    return addressed[0]


def _steady(channel: "Channel") -> "Steps":
    """Return the channel's mean resistance, unless it is faulty or moving."""
    record = channel.record
    total = drift = 0
    for index in range(_READINGS):
        yield from fresh([channel])
        if record.fault:
            raise Refusal(HARDWARE, f"not calibrated: {record.fault.name}: {record.fault.message}")
        total += record.nanoohms() or 0
        drift += (record.microcelsius or 0) * (1 if index < _READINGS // 2 else -1)
    if abs(drift) > _MAX_DRIFT_UK * _READINGS // 2:
        raise Refusal(CONFLICT, "not calibrated: the reading is not steady; wait, or raise average")
    return divide(total, _READINGS)


def _point(session: "Session", channel: "Channel", celsius: str) -> "Steps":
    """Return the measured resistance, the untrimmed curve's, and the temperature."""
    true_uk = scaled(celsius, 6, "the temperature")
    if session.instrument.plan.settings.number("offset", channel.plan.number, 6):
        raise Refusal(CONFLICT, "offset would add to a trim; first set offset to 0")
    measured = yield from _steady(channel)
    probe: Any = channel.plan.probe
    curve = probe.curve.untrimmed if probe.trimmed else probe.curve
    error = curve.microcelsius(measured) - true_uk
    if abs(error) > 2_000_000 + abs(true_uk) // 100:  # a class C probe with a poor reference stays within
        raise Refusal(
            OUT_OF_RANGE,
            f"not calibrated: an error of {decimal(error, 6, 2)} K is implausible; "
            "check the bath, and probe, rref, wires and lead",
        )
    return measured, curve.nanoohms(true_uk), true_uk


def _one_point(session: "Session", parameters: "list[str]") -> "Steps":
    channel = _target(session, parameters, 1, "CAL:POINT 21.35,(@1)")
    point = yield from _point(session, channel, parameters[0])
    yield from _trim(session, channel, divide(point[0] * _BILLION, point[1]), 0)  # as an error in R0 would be


def _ice(session: "Session", parameters: "list[str]") -> "Steps":
    channel = _target(session, parameters, 0, "CAL:ICE (@1)")
    return _one_point(session, ["0", f"(@{channel.plan.number})"])


def _low(session: "Session", parameters: "list[str]") -> "Steps":
    channel = _target(session, parameters, 1, "CAL:LOW 0,(@1)")
    point = yield from _point(session, channel, parameters[0])
    session.low_point = _identity(channel), point
    session.confirm("first point taken; now CAL:HIGH at the second")


def _identity(channel: "Channel") -> "tuple[object, ...]":
    plan = channel.plan
    return plan.number, plan.pins, plan.recipe, plan.probe and (plan.probe.name, plan.probe.checksum)


def _high(session: "Session", parameters: "list[str]") -> "Steps":
    channel = _target(session, parameters, 1, "CAL:HIGH 99.6,(@1)")
    if not session.low_point or session.low_point[0] != _identity(channel):
        raise Refusal(CONFLICT, "there is no first point for this channel as it is set; take it with CAL:LOW")
    low = session.low_point[1]
    high = yield from _point(session, channel, parameters[0])
    if abs(high[2] - low[2]) < _MIN_SPAN_UK:
        raise Refusal(OUT_OF_RANGE, "not calibrated: the two points must be at least 10 K apart")
    gain = (high[0] - low[0]) * _BILLION // (high[1] - low[1])
    if abs(gain - _BILLION) > 50_000_000:
        raise Refusal(OUT_OF_RANGE, "not calibrated: a slope over 5 % off is implausible; check both points")
    yield from _trim(session, channel, gain, low[0] - divide(gain * low[1], _BILLION))


def _trim(session: "Session", channel: "Channel", gain: int, shift: int) -> "Steps":
    number = channel.plan.number
    trim: dict[str, str | None] = {
        "version": "2",
        "trim_gain": decimal(gain, 9),
        "trim_ohms": decimal(shift, 9) if shift else None,
        "trim_for": trim_conditions(session.instrument.plan.settings, number),
    }
    return store_probe(session, number, toml_edit.update(probe_text(session, number), trim), False)


def _is_trimmed(session: "Session", number: int) -> bool:
    return any([key in _NO_TRIM for key in toml_read.loads(probe_text(session, number))])


def _clear(session: "Session", parameters: "list[str]") -> "Steps":
    number = _target(session, parameters, 0, "CAL:CLEAR (@1)").plan.number
    if _is_trimmed(session, number):
        yield from store_probe(
            session, number, toml_edit.update(probe_text(session, number), _NO_TRIM), False
        )


def _define(session: "Session", parameters: "list[str]") -> "Steps":
    values: dict[str, str | None] = {}
    for key, equals, value in [parameter.partition("=") for parameter in parameters]:
        if equals:
            values[key.strip().lower()] = unquoted(value.strip())
    if not values:
        raise Refusal(MISSING_PARAMETER, "write CAL:PROBE curve=cvd,r0=100.02,a=3.91e-3,b=-5.8e-7,serial=A17")
    number = _target(
        session, [each for each in parameters if "=" not in each], 0, "CAL:PROBE ...,(@1)"
    ).plan.number
    if "trim_for" not in values and ("trim_gain" in values or "trim_ohms" in values):
        values["trim_for"] = trim_conditions(session.instrument.plan.settings, number)
    text = toml_edit.update("version = 2" if "trim_for" in values else "version = 1", values)
    return store_probe(session, number, text, True)


def _untrimmed(session: "Session", channel: "Channel") -> "Channel":
    if _is_trimmed(session, channel.plan.number):
        raise Refusal(CONFLICT, "the probe's trim holds only with the present gain; first send CAL:CLEAR")
    return channel


def _reference(session: "Session", parameters: "list[str]") -> "Steps":
    channel = _untrimmed(session, _target(session, parameters, 1, "CAL:REF 100.002,(@1)"))
    settings, number = session.instrument.plan.settings, channel.plan.number
    known = nanoohms(parameters[0], "the known resistor")
    found = yield from _steady(channel)
    lead = settings.number("lead", number, 9)
    gain = divide(settings.number("gain", number, 9) * (known + lead), found + lead)
    if abs(gain - _BILLION) > 20_000_000:
        raise Refusal(
            OUT_OF_RANGE,
            f"not calibrated: {decimal(found, 9, 3)} ohm is over 2 % off; check the resistor and rref",
        )
    yield from store(
        session, number, {"gain": decimal(gain, 9), "gain_for": gain_conditions(settings, number)}
    )


def _clear_reference(session: "Session", parameters: "list[str]") -> "Steps":
    channel = _target(session, parameters, 0, "CAL:REF:CLEAR (@1)")
    return store(session, _untrimmed(session, channel).plan.number, {"gain": "1", "gain_for": None})


def _describe(session: "Session", channel: "Channel") -> str:
    values = toml_read.loads(probe_text(session, channel.plan.number))
    values["gain"] = session.instrument.plan.settings.get("gain", channel.plan.number)
    # An older `rtdkit doctor` takes each pair for a key of a probe file of version 1.
    keys = [key for key in sorted(values) if key not in ("version", "trim_for")]
    return " ".join([f"{key}={toml_edit.literal(values[key])}" for key in keys])


COMMANDS: "Commands" = (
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
