"""Takes a reading for a calibration once the probe is seen to be still, and checks a calibration by one."""

from micropython import const

from rtdkit.text.numbers import decimal, divide, square_root

from ...errors import CONFLICT, HARDWARE, Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ...channel import Channel
    from ..session import Commands, Session, Step, Task

_QUICK_READINGS = const(8)  # few, since back to back they heat the probe more than scheduled ones do
_FEWEST_READINGS = const(4)  # to fit a line to
_WATCH_MS = const(10_000)
_NOISY_WATCH_MS = const(30_000)
_MOVES_UK = const(30_000)  # the most in 10 s; and as much more as noise would seem to move
_NOISY_UK = const(150_000)
_LAG = const(5)  # times 10 s, by which the mean of the readings may be behind the bath


def steady_reading(
    session: "Session", channel: "Channel", purpose: str = "calibrated"
) -> "Generator[Step, None, tuple[int, int, int]]":
    """Return the mean nano-ohms and micro-degrees, and the micro-kelvin by which they may not have settled.

    A probe that has been still for a while is read a few times in a row. Any other is watched, with a reading
    a second. Refuse one that is faulty or moving.
    """
    record = channel.record
    uptime = session.uptime
    times_ms: list[int] = []  # since the watch began
    temperatures: list[int] = []
    resistances: list[int] = []
    began_ms = 0
    is_watched = False
    unsettled_uk = None

    def is_due() -> bool:
        return uptime.now_ms >= began_ms + 1000 * len(times_ms)

    while unsettled_uk is None:
        if is_watched:
            yield is_due
        yield from session.new_readings([channel])
        if record.fault:
            raise Refusal(HARDWARE, f"not {purpose}: {record.fault.name}: {record.fault.message}")
        if not is_watched and not _has_been_still(channel):
            is_watched = True
            began_ms = record.taken_ms
            temperatures.clear()
            resistances.clear()
            session.confirm("watching the probe for 10 s, or up to 30 if it is noisy")
        temperatures.append(record.microcelsius or 0)
        resistances.append(record.nanoohms() or 0)
        if is_watched:
            times_ms.append(record.taken_ms - began_ms)
            unsettled_uk = _unsettled(times_ms, temperatures, purpose)
        elif len(temperatures) == _QUICK_READINGS:
            unsettled_uk = 0
    return _mean(resistances), _mean(temperatures), unsettled_uk


def _has_been_still(channel: "Channel") -> bool:
    """Return whether the readings have kept to one code for a watch's time, or to two for twice that."""
    codes = 1 + channel.steady_high - channel.steady_low
    return channel.record.taken_ms - channel.steady_since_ms >= codes * _WATCH_MS


def _mean(values: "list[int]") -> int:
    return divide(sum(values), len(values))


def _unsettled(times_ms: "list[int]", temperatures: "list[int]", purpose: str) -> "int | None":
    """Fit a line, and return how far the mean may be from having settled, or None to watch for longer."""
    watched_ms = times_ms[-1]
    if len(times_ms) < _FEWEST_READINGS or watched_ms < _WATCH_MS:
        return None
    mean_ms = _mean(times_ms)
    mean_uk = _mean(temperatures)
    time_squares = 0
    temperature_squares = 0
    products = 0
    for time_ms, temperature_uk in zip(times_ms, temperatures):
        time_squares += (time_ms - mean_ms) ** 2
        temperature_squares += (temperature_uk - mean_uk) ** 2
        products += (time_ms - mean_ms) * (temperature_uk - mean_uk)
    variance = (temperature_squares - products**2 // time_squares) // (len(times_ms) - 2)  # about the line
    moved_uk = products * _WATCH_MS // time_squares  # in 10 s
    noise_uk = 3 * square_root(variance * _WATCH_MS**2 // time_squares, 30_000)  # of `moved_uk`
    if abs(moved_uk) > _MOVES_UK + noise_uk:
        text = f"it moves by {decimal(6 * moved_uk, 6, 2)} K a minute; wait"
    elif noise_uk > _MOVES_UK and watched_ms < _NOISY_WATCH_MS:
        return None
    elif noise_uk > _NOISY_UK:
        text = "it goes up and down; wait, or raise average"
    else:
        return _LAG * abs(moved_uk) + noise_uk
    raise Refusal(CONFLICT, f"not {purpose}: the reading is not steady: {text}")


def _check(session: "Session", parameters: "list[str]") -> "Task":
    from rtdkit.parsing import scaled  # these are not at the top, or every calibration would hold them

    from ..commands.parameters import one_channel

    channel = one_channel(session, parameters, 1, "CAL:CHECK? 0,(@1)")
    true_uk = scaled(parameters[0], 6, "the temperature")
    _, measured_uk, _ = yield from steady_reading(session, channel, "checked")
    error = decimal(measured_uk - true_uk, 6, 4)
    if session.human:
        return f"{channel.plan.name} is off by {error} K; nothing was changed"
    return error


COMMANDS: "Commands" = (("CALibration:CHECk?", _check),)
