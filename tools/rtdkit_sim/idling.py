"""Lets a virtual clock leap over the time in which the firmware has nothing to do."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from rtdkit_app.loop import Loop

    from .board import Board

_IDLE_MS = 20  # the loop waits in steps of this, and for less only while something is under way
_LEAP_MS = 1000  # as long as a board with `sleep on` leaves its parts alone


def skip_idle_time(loop: "Loop", board: "Board", is_wanted: "Callable[[], bool]") -> None:
    """Make each idle wait last until the next reading is due, or for a second if that is sooner.

    Readings keep their times. `is_wanted` says that someone needs the loop's every turn, as a button does.
    """
    serial = loop.platform.serial
    wait = serial.wait

    def leap(ms: int) -> None:
        if ms != _IDLE_MS or is_wanted():
            wait(ms)
        else:
            board.clock.sleep_ms(max(ms, _idle_ms(loop)))

    serial.wait = leap  # type: ignore[method-assign]


def _idle_ms(loop: "Loop") -> int:
    """Return for how long no channel needs the loop."""
    now_ms = loop.uptime.now_ms
    until_ms = now_ms + _LEAP_MS
    for channel in loop.instrument.channels:
        if channel.busy:
            return 0
        until_ms = min(until_ms, channel.due_ms)
        if channel.record.retry_at_ms is not None:
            until_ms = min(until_ms, channel.record.retry_at_ms)
    return until_ms - now_ms
