"""Tells the double steps that a board's log has by design from rows that are missing.

A board logs the first reading of each `log_interval`. If that is between one and two intervals long, a
reading is left out now and then, and the step there is twice the usual one. Such steps come in a strict
rhythm: the numbers of single steps between them differ by one at most. Missing rows keep no rhythm.
"""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, repeat

from .model import BREAKS, Sample, marks_of
from .steps import FACTOR, SLACK_S, Evidence, Stepper, between

_BEATS = 6  # in a row that show a rhythm
_FEWEST_WHOLE = 3  # beats that show it in a record with fewer than that
_COMMON_LOG_INTERVALS_S = (10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600)  # for shorter records still
_JITTER = 0.1  # of a single step
_ROUNDING_S = 3 * SLACK_S  # of a double step: the usual step is rounded too, and counts twice
_MOST_INTERVALS = 16  # in one channel; each costs a pass through its rows


@dataclass
class _Beat:
    """The rows from one double step to the next. An event may stand in for a reading that was left out."""

    steps: float = 0  # how many there are; infinite if rows may be missing
    singles: int = 0  # the most single steps in a row, with no event among them
    double: range = range(0)  # the numbers of the rows in the double step that ends the beat


class Rhythms:
    """Of one channel. `samples` starts another pass through its rows, which only a double step calls for."""

    def __init__(self, samples: Callable[[], Iterable[Sample]]) -> None:
        self._samples = samples
        self._doubles: dict[float, Iterator[range]] = {}  # by the usual step
        self._next: dict[float, range | None] = {}

    def explain(self, row: int, step_s: float, usual_s: float) -> bool:
        """Return whether the long step to a row is there by design. Ask in the order of the rows."""
        if not usual_s or step_s > 2 * usual_s + _double_slack_s(usual_s):
            return False
        if usual_s not in self._doubles:
            if len(self._doubles) == _MOST_INTERVALS:
                return False
            self._doubles[usual_s] = _doubles_in_rhythm(_beats(self._samples(), usual_s), usual_s)
            self._next[usual_s] = range(0)
        double = self._next[usual_s]
        while double is not None and double.stop <= row:
            double = next(self._doubles[usual_s], None)
        self._next[usual_s] = double
        return double is not None and row in double


def _double_slack_s(single_s: float) -> float:
    """Return by how much a double step may be off. A download that corrects the clock moves one a little."""
    return max(_ROUNDING_S, _JITTER * single_s)


def _beats(samples: Iterable[Sample], single_s: float) -> Iterator[_Beat]:
    longest_single_s = min(single_s * (1 + _JITTER) + SLACK_S, FACTOR * single_s)
    slack_s = _double_slack_s(single_s)
    stepper = Stepper()
    beat = _Beat(math.inf)
    singles = 0
    last = None
    last_row = 0
    for row, sample in enumerate(samples):
        if marks_of(sample[3]).extra:
            continue
        is_exact = stepper.step_to(sample).evidence == Evidence.EXACT
        step_s = math.inf
        if last and last[2] not in BREAKS and sample[2] not in BREAKS:
            step_s = between(last, sample)
        singles = singles + 1 if is_exact and step_s <= longest_single_s else 0
        beat.singles = max(beat.singles, singles)
        if step_s <= longest_single_s:
            beat.steps += 1
        elif abs(step_s - 2 * single_s) > slack_s or step_s <= FACTOR * single_s + SLACK_S:
            beat.steps = math.inf
        if FACTOR * single_s + SLACK_S < step_s <= 2 * single_s + slack_s:
            beat.double = range(last_row + 1, row + 1)
            yield beat
            beat = _Beat(0 if step_s >= 2 * single_s - slack_s else math.inf)
        last = sample
        last_row = row
    beat.steps = math.inf
    yield beat


def _doubles_in_rhythm(beats: Iterable[_Beat], single_s: float) -> Iterator[range]:
    """Yield each double step that the beats on one side of it, or those around it, keep time with."""
    near: deque[_Beat | None] = deque(repeat(None, 2 * _BEATS), maxlen=2 * _BEATS)
    for newest in chain(beats, repeat(None, _BEATS)):
        near.append(newest)
        middle = near[_BEATS - 1]
        if middle and middle.double and _keep_time([beat for beat in near if beat], single_s):
            yield middle.double


def _keep_time(beats: list[_Beat], single_s: float) -> bool:
    if len(beats) >= _BEATS:
        return any(_are_even(beats[at : at + _BEATS]) for at in range(len(beats) - _BEATS + 1))
    if sum(math.isfinite(beat.steps) for beat in beats) >= _FEWEST_WHOLE:
        return _are_even(beats)
    return _suit_a_common_log_interval(beats, single_s)


def _are_even(beats: list[_Beat]) -> bool:
    return max(beat.singles for beat in beats) <= min(beat.steps for beat in beats) + 1


def _suit_a_common_log_interval(beats: list[_Beat], single_s: float) -> bool:
    for log_interval_s in _COMMON_LOG_INTERVALS_S:
        if single_s < log_interval_s < 2 * single_s:
            singles = single_s / (log_interval_s - single_s) - 1  # in a beat, on average
            if all(
                beat.singles <= math.ceil(singles) and beat.steps >= math.floor(singles) for beat in beats
            ):
                return True
    return False
