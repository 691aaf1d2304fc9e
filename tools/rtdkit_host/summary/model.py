"""What the steps of a summary hand to each other."""

import math
from functools import lru_cache
from typing import NamedTuple

from rtdkit_app.parts.log.encoding import CLOCK_STEP as CLOCK_STEP
from rtdkit_app.parts.log.rows import CLOCK_DOUBT as CLOCK_DOUBT

from ..recording.log_rows import OVERWRITTEN as OVERWRITTEN
from ..recording.rows import GAP

# seconds, celsius, fault, flags. The temperature is None just if there is a fault.
Sample = tuple[float, float | None, str, str]

# In place of a fault:
RESTART = "restart"  # a board without a clock started again, after a time that nobody knows
NO_ROWS = "no rows"  # the file begins or ends here, and this channel does not
GAPS = frozenset((GAP, CLOCK_STEP, OVERWRITTEN))  # a gap goes by the flag that names its cause
BREAKS = GAPS | {RESTART, NO_ROWS}  # the time on both sides of these is unknown

_EXTRA_ROWS = ("crossing", "peak")  # a record's flags for rows between those of the schedule
# Flags that the summary adds, where a clock was put back:
OVERLAP = "overlap"  # another row has a claim to the time from this row to the next
JUMP = "jump"  # no time passes between the row before and this one, whatever their times are

ZERO_CELSIUS_K = 273.15


class Marks(NamedTuple):
    """What a sample's flags say."""

    alarms: str
    extra: bool
    doubted: bool
    overlaps: bool


@lru_cache(256)
def marks_of(flags: str) -> Marks:
    words = flags.split()
    return Marks(
        alarms=" ".join(word for word in words if word.startswith("alarm-")),
        extra=any(word in _EXTRA_ROWS for word in words),
        doubted=CLOCK_DOUBT in words,
        overlaps=OVERLAP in words,
    )


@lru_cache(256)
def kept_flags(flags: str) -> str:
    """Return those of a record's flags that matter to a summary."""
    wanted = (CLOCK_DOUBT, *_EXTRA_ROWS)
    return " ".join(word for word in flags.split() if word.startswith("alarm-") or word in wanted)


def gap_cause(flags: str) -> str:
    """Return the cause that a gap's flags name, or else GAP."""
    words = flags.split()
    for cause in (OVERWRITTEN, CLOCK_STEP):
        if cause in words:
            return cause
    return GAP


class Limits(NamedTuple):
    """In Celsius. A reading at a limit is in range."""

    low: float = -math.inf
    high: float = math.inf

    @property
    def given(self) -> bool:
        return self != Limits()


ABOVE = "above"
BELOW = "below"
IN_RANGE = "in range"
UNKNOWN = "unknown"


class Extreme(NamedTuple):
    celsius: float
    seconds: float
