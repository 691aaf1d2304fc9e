"""Finds a probe's trim, at one or two known temperatures."""

from micropython import const

from rtdkit.text.numbers import decimal, divide, scaled

from ...errors import CONFLICT, OUT_OF_RANGE, Refusal
from ..commands.parameters import exactly, one_channel
from ..notes import TrimPoint

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from rtdkit.curves.base import Curve

    from ...channel import Channel
    from ..session import Commands, Session, Step, Steps, Task

_UNITY = const(1_000_000_000)  # a gain of 1
_WORST_SLOPE = const(50_000_000)  # 5 %
_LEAST_SPAN_UK = const(10_000_000)
_FIRST_POINT_MS = const(86_400_000)  # for which it waits for the second
_USUAL_DUTY = const(75)  # thousandths of the time with the bias on, at a reading a second

# Micro-degrees, for each power of (hPa - 800) / 1000 from the sixth down. Our fit to the vapour pressure of
# water by Wagner and Pruss, within 1 mK.
_BOILING_TERMS = (-18_314_226, 13_959_507, -11_423_317, 13_367_822, -17_504_735, 33_643_649, 93_485_377)


def _ice(session: "Session", parameters: "list[str]") -> "Task":
    channel = one_channel(session, parameters, 0, "CAL:ICE (@1)")
    return _only_point(session, channel, "0")


def _point(session: "Session", parameters: "list[str]") -> "Task":
    channel = one_channel(session, parameters, 1, "CAL:POINT 21.35,(@1)")
    return _only_point(session, channel, parameters[0])


def _low(session: "Session", parameters: "list[str]") -> "Steps":
    channel = one_channel(session, parameters, 1, "CAL:LOW 0,(@1)")
    point = yield from _take_point(session, channel, parameters[0])
    point.conditions = _conditions(session, channel)
    point.taken_ms = session.uptime.now_ms
    session.notes.first_point = point
    session.confirm("first point taken; now CAL:HIGH at the second")


def _high(session: "Session", parameters: "list[str]") -> "Task":
    channel = one_channel(session, parameters, 1, "CAL:HIGH 99.6,(@1)")
    first = _first_point(session, channel)
    if not first:
        raise Refusal(CONFLICT, "there is no first point for this channel as it is set; take it with CAL:LOW")
    return _second_point(session, channel, parameters[0], first)


def _boil(session: "Session", parameters: "list[str]") -> "Task":
    channel = one_channel(session, parameters, 1, "CAL:BOIL 943,(@1)")
    celsius = _boiling_point(session, parameters[:1])
    first = _first_point(session, channel)
    if first:
        session.confirm(f"water boils at {celsius} C, which is the second point")
        return _second_point(session, channel, celsius, first)
    session.confirm(f"water boils at {celsius} C, which is the only point")
    return _only_point(session, channel, celsius)


def _boiling_point(session: "Session", parameters: "list[str]") -> str:
    """Return the temperature at which water boils, at an air pressure in hPa."""
    pascals = scaled(exactly(1, parameters, "CAL:BOIL? 943")[0], 2, "the air pressure")
    if not 45_000 <= pascals <= 110_000:
        raise Refusal(OUT_OF_RANGE, "the air pressure must lie between 450 and 1100 hPa")
    microcelsius = 0
    for term in _BOILING_TERMS:
        microcelsius = microcelsius * (pascals - 80_000) // 100_000 + term
    return decimal(microcelsius, 6, 3)


def _only_point(session: "Session", channel: "Channel", celsius: str) -> "Task":
    """Trim by a gain alone, which is how an error of R0 acts."""
    point = yield from _take_point(session, channel, celsius)
    gain = divide(point.measured_nanoohms * _UNITY, point.expected_nanoohms)
    from .trim_file import store_trim

    return store_trim(session, channel, gain, 0, [point])


def _second_point(session: "Session", channel: "Channel", celsius: str, first: TrimPoint) -> "Task":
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
    celsius, _, doubt = celsius.replace("\xb1", "+-").partition("+-")
    true_uk = scaled(celsius, 6, "the temperature")
    if not doubt:
        doubt = "0.1" if true_uk else "0.01"  # melting ice is better known than any other bath
    doubt_uk = abs(scaled(doubt, 6, "the uncertainty"))
    if session.instrument.plan.settings.number("offset", channel.plan.number, 6):
        raise Refusal(CONFLICT, "offset would add to a trim; first set offset to 0")
    yield None  # the code that found this command can leave
    from .steady_reading import steady_reading

    nanoohms, _, unsettled_uk = yield from steady_reading(session, channel)
    assert channel.plan.probe  # or the reading would have been a fault
    curve: Curve = getattr(channel.plan.probe.curve, "untrimmed", channel.plan.probe.curve)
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


def _self_heating(session: "Session", channel: "Channel", nanoohms: int) -> int:
    """Return the micro-kelvin of self-heating that a trim may take in, beyond those of a reading a second."""
    plan = session.instrument.plan
    extra_duty = max(plan.duty(channel.plan.number) - _USUAL_DUTY, 0)
    total_nanoohms = plan.settings.number("rref", channel.plan.number, 9) + nanoohms
    return (
        4 * 10**14 * extra_duty * nanoohms // total_nanoohms**2
    )  # with a bias of 2 V, and 0.1 K a milliwatt


def _first_point(session: "Session", channel: "Channel") -> "TrimPoint | None":
    """Return the first point of a two-point trim, if it still holds for this channel."""
    point = session.notes.first_point
    if not point or session.uptime.now_ms - point.taken_ms >= _FIRST_POINT_MS:
        return None
    if point.conditions != _conditions(session, channel):
        return None
    return point


def _conditions(session: "Session", channel: "Channel") -> "list[object]":
    """Return all that a first point depends on."""
    plan = channel.plan
    conditions: list[object] = [plan.number, plan.pins]
    for name in ("wires", "rref", "lead", "gain"):
        conditions.append(session.instrument.plan.settings.get(name, plan.number))
    if plan.probe:
        curve = plan.probe.curve
        conditions += [curve.serial, curve.forward(curve.low), curve.forward(curve.high)]
    return conditions


COMMANDS: "Commands" = (
    ("CALibration:ICE", _ice),
    ("CALibration:POINt", _point),
    ("CALibration:LOW", _low),
    ("CALibration:HIGH", _high),
    ("CALibration:BOIL", _boil),
    ("CALibration:BOIL?", _boiling_point),
)
