"""Takes a point for a calibration, once the probe is seen to be still."""

from micropython import const

from rtdkit.text.numbers import decimal, divide, square_root

from ...errors import CONFLICT, HARDWARE, Refusal
from ..session import fresh

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...channel import Channel
    from ..session import Session, Steps

_READINGS = const(8)  # few, since back to back they heat the probe more than scheduled ones do
_WATCH_MS = const(10_000)
_NOISY_WATCH_MS = const(30_000)
_MOVES_UK = const(30_000)  # in 10 s; and as much more as noise would seem to move
_NOISY_UK = const(150_000)
_LAG = const(5)  # times 10 s, by which the mean of the readings may be behind the bath


def steady(session: "Session", channel: "Channel", purpose: str = "calibrated") -> "Steps":
    """Return the mean resistance and temperature, and how far that may be from having settled.

    Raise if the probe is faulty or moving.
    """
    record, uptime = channel.record, session.uptime
    points: list[tuple[int, int, int]] = []
    began_ms = uptime.now_ms
    quick = True
    doubt = None

    def due() -> bool:
        return uptime.now_ms >= began_ms + 1000 * len(points)

    while doubt is None:
        if not quick:
            yield due
        yield from fresh([channel])
        if record.fault:
            raise Refusal(HARDWARE, f"not {purpose}: {record.fault.name}: {record.fault.message}")
        low, high, since_ms = channel.steady_low, channel.steady_high, channel.steady_since_ms
        if quick and record.taken_ms - since_ms < _WATCH_MS * (1 + high - low):
            quick, began_ms = False, record.taken_ms
            points.clear()
            session.confirm("watching the probe for 10 s, or up to 30 if it is noisy")
        points.append((record.taken_ms - began_ms, record.microcelsius or 0, record.nanoohms() or 0))
        time, value, ohms = [divide(sum([point[at] for point in points]), len(points)) for at in range(3)]
        if quick:
            doubt = 0 if len(points) == _READINGS else None
        elif len(points) > 3 and points[-1][0] >= _WATCH_MS:
            centred = [(it[0] - time, it[1] - value) for it in points]
            doubt = _doubt(centred, points[-1][0] < _NOISY_WATCH_MS, purpose)
    return ohms, value, doubt


def _doubt(points: "list[tuple[int, int]]", can_wait: bool, purpose: str) -> "int | None":
    """Fit a line to times and temperatures, whose means are 0. Return None to have more."""
    spread = sum([time * time for time, _ in points])
    rise = sum([time * value for time, value in points])
    scatter = (sum([value * value for _, value in points]) - rise * rise // spread) // (len(points) - 2)
    moved, noise = rise * _WATCH_MS // spread, 3 * square_root(scatter * _WATCH_MS**2 // spread, 30_000)
    if abs(moved) > _MOVES_UK + noise:
        text = f"it moves by {decimal(6 * moved, 6, 2)} K a minute; wait"
    elif noise > _MOVES_UK and can_wait:
        return None
    elif noise > _NOISY_UK:
        text = "it goes up and down; wait, or raise average"
    else:
        return _LAG * abs(moved) + noise
    raise Refusal(CONFLICT, f"not {purpose}: the reading is not steady: {text}")
