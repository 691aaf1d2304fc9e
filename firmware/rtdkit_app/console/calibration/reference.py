"""Calibrates the front end against a known resistor."""

from micropython import const

from rtdkit.parsing import nanoohms
from rtdkit.text.numbers import decimal, divide

from ...errors import CONFLICT, OUT_OF_RANGE, Refusal
from ..commands.parameters import one_channel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ...channel import Channel
    from ..session import Commands, Session, Step, Steps, Task

_UNITY = const(1_000_000_000)  # a gain of 1
_WORST_GAIN = const(20_000_000)  # 2 %


def _calibrate(session: "Session", parameters: "list[str]") -> "Task":
    channel = one_channel(session, parameters, 1, "CAL:REF 100.002,(@1)")
    number = channel.plan.number
    yield from _refuse_if_trimmed(session, number)
    known = nanoohms(parameters[0], "the known resistor")
    measured = yield from _resistance(session, channel)
    settings = session.instrument.plan.settings
    lead = settings.number("lead", number, 9)
    gain = divide(settings.number("gain", number, 9) * (known + lead), measured + lead)
    if abs(gain - _UNITY) > _WORST_GAIN:
        text = f"not calibrated: {decimal(measured, 9, 3)} ohm is over 2 % off; check the resistor and rref"
        raise Refusal(OUT_OF_RANGE, text)
    yield None  # the code that watched the resistor can leave
    from ...settings.conditions import gain_conditions
    from .store import store

    conditions = f"{gain_conditions(settings, number)} ohms={decimal(known, 9, 1)}"
    return store(session, number, "calibrated", {"gain": decimal(gain, 9), "gain_for": conditions})


def _clear(session: "Session", parameters: "list[str]") -> "Task":
    number = one_channel(session, parameters, 0, "CAL:REF:CLEAR (@1)").plan.number
    yield from _refuse_if_trimmed(session, number)
    from .store import store

    return store(session, number, "cleared", {"gain": "1", "gain_for": None})


def _refuse_if_trimmed(session: "Session", number: int) -> "Steps":
    yield None  # reading the probe file is a step of its own
    from .store import is_trimmed

    if is_trimmed(session, number):
        raise Refusal(CONFLICT, "the probe's trim holds only with the present gain; first send CAL:CLEAR")


def _resistance(session: "Session", channel: "Channel") -> "Generator[Step, None, int]":
    yield None  # the code that read the probe file can leave
    from .steady_reading import steady_reading

    measured, _, _ = yield from steady_reading(session, channel)
    return measured


COMMANDS: "Commands" = (
    ("CALibration:REFerence", _calibrate),
    ("CALibration:REFerence:CLEar", _clear),
)
