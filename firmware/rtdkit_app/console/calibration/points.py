"""Measures a probe at known temperatures, and finds its trim from them."""

from micropython import const

from rtdkit.text.numbers import decimal, divide

from ...errors import CONFLICT, OUT_OF_RANGE, Refusal
from ..notes import TrimPoint

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from ...channel import Channel
    from ..session import Session, Step, Steps, Task

_UNITY = const(1_000_000_000)  # a gain of 1
_WORST_SLOPE = const(50_000_000)  # 5 %
_LEAST_SPAN_UK = const(10_000_000)
_USUAL_DUTY = const(75)  # thousandths of the time with the bias on, at a reading a second


def only_point(session: "Session", channel: "Channel", celsius: str) -> "Task":
    """Trim by a gain alone, which is how an error of R0 acts."""
    point = yield from _take_point(session, channel, celsius)
    gain = divide(point.measured_nanoohms * _UNITY, point.expected_nanoohms)
    from .trim_file import store_trim

    return store_trim(session, channel, gain, 0, [point])


def first_point(session: "Session", channel: "Channel", celsius: str, conditions: "list[object]") -> "Steps":
    """Note the first point of two, which holds under these conditions."""
    point = yield from _take_point(session, channel, celsius)
    point.conditions = conditions
    point.taken_ms = session.uptime.now_ms
    session.notes.first_point = point
    session.confirm("first point taken; now CAL:HIGH at the second")


def second_point(session: "Session", channel: "Channel", celsius: str, first: TrimPoint) -> "Task":
    """Trim by the line through both points."""
    second = yield from _take_point(session, channel, celsius)
    if abs(second.true_uk - first.true_uk) < _LEAST_SPAN_UK:
        raise Refusal(OUT_OF_RANGE, "not calibrated: the two points must be at least 10 K apart")
    measured_span = second.measured_nanoohms - first.measured_nanoohms
    expected_span = second.expected_nanoohms - first.expected_nanoohms
    gain = measured_span * _UNITY // expected_span
    if abs(gain - _UNITY) > _WORST_SLOPE:
        raise Refusal(OUT_OF_RANGE, "not calibrated: a slope over 5 % off is implausible; check both points")
    offset = first.measured_nanoohms - divide(gain * first.expected_nanoohms, _UNITY)
    from .trim_file import store_trim

    return store_trim(session, channel, gain, offset, [first, second])


def _take_point(session: "Session", channel: "Channel", celsius: str) -> "Generator[Step, None, TrimPoint]":
    """Measure at a known temperature, which may have its uncertainty, as in 21.35+-0.05."""
    true_uk, doubt_uk = _parsed(celsius)
    if session.instrument.plan.settings.number("offset", channel.plan.number, 6):
        raise Refusal(CONFLICT, "offset would add to a trim; first set offset to 0")
    yield None  # the commands' code can leave
    from .steady_reading import steady_reading

    nanoohms, _, unsettled_uk = yield from steady_reading(session, channel)
    probe = channel.plan.probe
    assert probe  # or the reading would have been a fault
    curve: Any = probe.curve
    if probe.trimmed:  # a two-point curve has an `untrimmed` too, but a trim goes on top of it
        curve = curve.untrimmed
    error_uk = curve.microcelsius(nanoohms) - true_uk
    if abs(error_uk) > 2_000_000 + abs(true_uk) // 100:  # a class C probe with a poor reference stays within
        raise Refusal(
            OUT_OF_RANGE,
            f"not calibrated: an error of {decimal(error_uk, 6, 2)} K is implausible; "
            "check the bath, and probe, rref, wires and lead",
        )
    point = TrimPoint()
    point.true_uk = true_uk
    point.doubt_uk = doubt_uk + unsettled_uk + _self_heating(session, channel, nanoohms)
    point.measured_nanoohms = nanoohms
    point.expected_nanoohms = curve.nanoohms(true_uk)
    return point


def _parsed(text: str) -> "tuple[int, int]":
    """Return the micro-degrees of a known temperature, and by how much they may be off."""
    from rtdkit.parsing import scaled

    celsius, _, doubt = text.replace("\xb1", "+-").partition("+-")
    true_uk = scaled(celsius, 6, "the temperature")
    if not doubt:
        doubt = "0.1" if true_uk else "0.01"  # melting ice is better known than any other bath
    return true_uk, abs(scaled(doubt, 6, "the uncertainty"))


def _self_heating(session: "Session", channel: "Channel", nanoohms: int) -> int:
    """Return the micro-kelvin of self-heating that a trim may take in, beyond those of a reading a second."""
    plan = session.instrument.plan
    extra_duty = max(plan.duty(channel.plan.number) - _USUAL_DUTY, 0)
    total_nanoohms = plan.settings.number("rref", channel.plan.number, 9) + nanoohms
    # With a bias of 2 V, and 0.1 K a milliwatt.
    return 4 * 10**14 * extra_duty * nanoohms // total_nanoohms**2
