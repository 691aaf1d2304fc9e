"""What to tell the user when the board's clock and this computer's disagree. Either may be the wrong one."""

from rtdkit.text.dates import date_of

NOTABLE_S = 5  # a smaller difference is ordinary drift
DOUBTFUL_S = 60  # a larger step puts the times in the board's log in doubt

_MINUTE_S = 60
_HOUR_S = 3600
_DAY_S = 86_400


def step(ahead_s: float, marks_rows: bool) -> str:
    """Describe the setting of a board's clock that was so far ahead. Old firmware marks no rows."""
    words = (
        f"the board's clock was {_difference(ahead_s)} this computer's, and is now set from it; "
        "either may have been the wrong one, so check this computer's"
    )
    if abs(ahead_s) <= DOUBTFUL_S:
        return words
    if marks_rows:
        return words + ". Rows of the log whose times may be wrong are marked `clock-doubt`"
    return words + ". Times in the log may be wrong by as much"


def finding(ahead_s: float) -> tuple[bool, str]:
    """Return whether a board's clock that is so far ahead is near enough, and the words for it."""
    if abs(ahead_s) < 1:
        return True, "the board's clock agrees with this computer's"
    words = f"the board's clock is {_difference(ahead_s)} this computer's"
    if abs(ahead_s) <= DOUBTFUL_S:
        return True, words
    return False, words + "; either may be wrong. If this computer's is right, `rtdkit log` sets the board's"


def unbelievable(now_s: float) -> str:
    """Describe a computer's clock that has lost its time."""
    return f"this computer's date, {date_of(int(now_s // _DAY_S))}, cannot be right"


def _difference(ahead_s: float) -> str:
    direction = "ahead of" if ahead_s > 0 else "behind"
    return f"{_duration(abs(ahead_s))} {direction}"


def _duration(seconds: float) -> str:
    if seconds < 2 * _MINUTE_S:
        return f"{seconds:.0f} s"
    if seconds < 2 * _HOUR_S:
        return f"{seconds / _MINUTE_S:.0f} min"
    if seconds < 2 * _DAY_S:
        return f"{seconds / _HOUR_S:.1f} h"
    return f"{seconds / _DAY_S:.1f} days"
