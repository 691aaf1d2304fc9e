"""What the calibration commands share: whom they address, and how they take a point."""

from micropython import const

from rtdkit.text.numbers import divide

from ...errors import CONFLICT, HARDWARE, SYNTAX, Refusal
from ..session import fresh
from ..syntax import exactly

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...channel import Channel
    from ..session import Session, Steps

_READINGS = const(8)  # few, since back to back they heat the probe more than scheduled ones do
_MAX_DRIFT_UK = const(200_000)


def target(session: "Session", parameters: "list[str]", count: int, example: str) -> "Channel":
    """Return the channel addressed after `count` other parameters."""
    exactly(count, parameters[:count], example)
    if count and [each for each in parameters[count:] if not each.startswith("(@")]:
        raise Refusal(SYNTAX, "use a decimal point, and (@2) for a channel; write " + example)  # not 0,2
    addressed = session.channels(parameters[count:])
    if len(addressed) > 1:
        raise Refusal(SYNTAX, "calibrate one channel at a time; write " + example)
    return addressed[0]


def steady(channel: "Channel") -> "Steps":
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
