"""The commands that trim a probe, at one or two known temperatures. points.py measures those."""

from micropython import const

from rtdkit.parsing import scaled
from rtdkit.text.numbers import decimal

from ...errors import CONFLICT, OUT_OF_RANGE, Refusal
from ..commands.parameters import exactly, one_channel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...channel import Channel
    from ..notes import TrimPoint
    from ..session import Commands, Session, Task

_FIRST_POINT_MS = const(86_400_000)  # for which it waits for the second

# Micro-degrees, for each power of (hPa - 800) / 1000 from the sixth down. Our fit to the vapour pressure of
# water by Wagner and Pruss, within 1 mK.
_BOILING_TERMS = (-18_314_226, 13_959_507, -11_423_317, 13_367_822, -17_504_735, 33_643_649, 93_485_377)


def _ice(session: "Session", parameters: "list[str]") -> "Task":
    channel = one_channel(session, parameters, 0, "CAL:ICE (@1)")
    return _trim(session, channel, "0", None)


def _point(session: "Session", parameters: "list[str]") -> "Task":
    channel = one_channel(session, parameters, 1, "CAL:POINT 21.35,(@1)")
    return _trim(session, channel, parameters[0], None)


def _low(session: "Session", parameters: "list[str]") -> "Task":
    channel = one_channel(session, parameters, 1, "CAL:LOW 0,(@1)")
    yield None  # the code that found this command can leave
    from .points import first_point

    return first_point(session, channel, parameters[0], _conditions(session, channel))


def _high(session: "Session", parameters: "list[str]") -> "Task":
    channel = one_channel(session, parameters, 1, "CAL:HIGH 99.6,(@1)")
    first = _first_point(session, channel)
    if not first:
        raise Refusal(CONFLICT, "there is no first point for this channel as it is set; take it with CAL:LOW")
    return _trim(session, channel, parameters[0], first)


def _boil(session: "Session", parameters: "list[str]") -> "Task":
    channel = one_channel(session, parameters, 1, "CAL:BOIL 943,(@1)")
    celsius = _boiling_point(session, parameters[:1])
    first = _first_point(session, channel)
    if first:
        session.confirm(f"water boils at {celsius} C, which is the second point")
    else:
        session.confirm(f"water boils at {celsius} C, which is the only point")
    return _trim(session, channel, celsius, first)


def _trim(session: "Session", channel: "Channel", celsius: str, first: "TrimPoint | None") -> "Task":
    yield None  # the code that found this command can leave
    from .points import only_point, second_point

    if first:
        return second_point(session, channel, celsius, first)
    return only_point(session, channel, celsius)


def _boiling_point(session: "Session", parameters: "list[str]") -> str:
    """Return the temperature at which water boils, at an air pressure in hPa."""
    pascals = scaled(exactly(1, parameters, "CAL:BOIL? 943")[0], 2, "the air pressure")
    if not 45_000 <= pascals <= 110_000:
        raise Refusal(OUT_OF_RANGE, "the air pressure must lie between 450 and 1100 hPa")
    microcelsius = 0
    for term in _BOILING_TERMS:
        microcelsius = microcelsius * (pascals - 80_000) // 100_000 + term
    return decimal(microcelsius, 6, 3)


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
