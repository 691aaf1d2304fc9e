"""Trims a probe at one or two known temperatures."""

from micropython import const

from rtdkit.text.numbers import decimal, divide, scaled

from ...errors import CONFLICT, OUT_OF_RANGE, Refusal
from .points import target
from .watching import steady

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ...channel import Channel
    from ..session import Commands, Session, Steps

_MIN_SPAN_UK = const(10_000_000)
_FIRST_POINT_MS = const(86_400_000)  # for which it waits for the second
_BILLION = const(1_000_000_000)


def _point(session: "Session", channel: "Channel", celsius: str) -> "Steps":
    """Return the measured resistance, the untrimmed curve's, the temperature, and its uncertainty."""
    celsius, _, doubt = celsius.replace("\xb1", "+-").partition("+-")
    true_uk = scaled(celsius, 6, "the temperature")
    doubt_uk = abs(scaled(doubt or ("0.1" if true_uk else "0.01"), 6, "the uncertainty"))
    if session.instrument.plan.settings.number("offset", channel.plan.number, 6):
        raise Refusal(CONFLICT, "offset would add to a trim; first set offset to 0")
    measured, _, unsettled_uk = yield from steady(session, channel)
    doubt_uk += unsettled_uk + _heating(session, channel, measured)
    probe: Any = channel.plan.probe
    curve = probe.curve.untrimmed if probe.trimmed else probe.curve
    error = curve.microcelsius(measured) - true_uk
    if abs(error) > 2_000_000 + abs(true_uk) // 100:  # a class C probe with a poor reference stays within
        raise Refusal(
            OUT_OF_RANGE,
            f"not calibrated: an error of {decimal(error, 6, 2)} K is implausible; "
            "check the bath, and probe, rref, wires and lead",
        )
    return measured, curve.nanoohms(true_uk), true_uk, doubt_uk


def _heating(session: "Session", channel: "Channel", ohms: int) -> int:
    """Return the micro-kelvin of self-heating that a trim may take in, beyond those of a reading a second."""
    plan, number = session.instrument.plan, channel.plan.number
    extra = max(plan.duty(number) - 75, 0)
    return 4 * 10**14 * extra * ohms // (plan.settings.number("rref", number, 9) + ohms) ** 2


def one_point(session: "Session", parameters: "list[str]") -> "Steps":
    channel = target(session, parameters, 1, "CAL:POINT 21.35,(@1)")
    point = yield from _point(session, channel, parameters[0])
    return _trim(session, channel, divide(point[0] * _BILLION, point[1]), 0, [point])  # as R0's error is


def _ice(session: "Session", parameters: "list[str]") -> "Steps":
    channel = target(session, parameters, 0, "CAL:ICE (@1)")
    return one_point(session, ["0", f"(@{channel.plan.number})"])


def _low(session: "Session", parameters: "list[str]") -> "Steps":
    channel = target(session, parameters, 1, "CAL:LOW 0,(@1)")
    point = yield from _point(session, channel, parameters[0])
    session.notes.low_point = _identity(session, channel), point, session.uptime.now_ms + _FIRST_POINT_MS
    session.confirm("first point taken; now CAL:HIGH at the second")


def _identity(session: "Session", channel: "Channel") -> "list[object]":
    """Return all that a first point depends on."""
    plan, settings = channel.plan, session.instrument.plan.settings
    found: list[object] = [settings.get(name, plan.number) for name in ("wires", "rref", "lead", "gain")]
    if plan.probe:
        curve = plan.probe.curve
        found += [curve.serial, curve.forward(curve.low), curve.forward(curve.high)]
    return found + [plan.number, plan.pins]


def has_first(session: "Session", channel: "Channel") -> bool:
    first = session.notes.low_point
    return bool(first) and first[0] == _identity(session, channel) and session.uptime.now_ms < first[2]


def high_point(session: "Session", parameters: "list[str]") -> "Steps":
    channel = target(session, parameters, 1, "CAL:HIGH 99.6,(@1)")
    if not has_first(session, channel):
        raise Refusal(CONFLICT, "there is no first point for this channel as it is set; take it with CAL:LOW")
    low = session.notes.low_point[1]
    high = yield from _point(session, channel, parameters[0])
    if abs(high[2] - low[2]) < _MIN_SPAN_UK:
        raise Refusal(OUT_OF_RANGE, "not calibrated: the two points must be at least 10 K apart")
    gain = (high[0] - low[0]) * _BILLION // (high[1] - low[1])
    if abs(gain - _BILLION) > 50_000_000:
        raise Refusal(OUT_OF_RANGE, "not calibrated: a slope over 5 % off is implausible; check both points")
    return _trim(session, channel, gain, low[0] - divide(gain * low[1], _BILLION), [low, high])


def _trim(session: "Session", channel: "Channel", gain: int, shift: int, points: "list[Any]") -> "Steps":
    from .trim_file import store_trim

    return store_trim(session, channel, gain, shift, points)


COMMANDS: "Commands" = (
    ("CALibration:ICE", _ice),
    ("CALibration:POINt", one_point),
    ("CALibration:LOW", _low),
    ("CALibration:HIGH", high_point),
)
