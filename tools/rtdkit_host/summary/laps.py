"""Keeps apart the rows from before and after a board's clock was put back, whose times overlap.

A lap is the rows from one step of the clock to the next. Sorted into each other, two laps would cut each
other's excursions to pieces, so each is gone through by itself.
"""

import math
from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import NamedTuple

from .model import CLOCK_STEP, JUMP, OVERLAP, OVERWRITTEN, Sample

_OVERWRITTEN_KEY = -1  # no hash has this value; only the download that begins with such a gap has it


@dataclass
class _Lap:
    first_s: float = math.inf
    last_s: float = -math.inf


class _Step(NamedTuple):
    row: int  # the number of its first row
    ends: int  # the numbers of the laps on either side
    begins: int


def in_stretches(rows: Iterable[Sample]) -> Iterator[tuple[int, Sample]]:
    """Number the stretches of rows. One ends at a step of the clock, and wherever time runs back."""
    stretch = 0
    last_s = -math.inf
    for row in rows:
        seconds, _, fault, _ = row
        if fault == CLOCK_STEP:
            yield stretch, row
            stretch += 1
            last_s = -math.inf
            continue
        if seconds < last_s:
            stretch += 1
        yield stretch, row
        last_s = seconds


class Laps:
    """Of one channel, from its rows as they were logged. Downloads that overlap may repeat a step."""

    def __init__(self, rows: Iterable[Sample]) -> None:
        self._starts = [0]  # the numbers of the rows from which on the lap is another
        self._numbers = [0]  # of those laps
        times_s = array("d")
        keys = array("q")  # equal for rows that repeat each other
        steps: dict[float, _Step] = {}  # by their times
        for index, (seconds, celsius, fault, _) in enumerate(rows):
            times_s.append(seconds)
            keys.append(_OVERWRITTEN_KEY if fault == OVERWRITTEN else hash((seconds, celsius, fault)))
            if fault != CLOCK_STEP:
                continue
            if seconds in steps:
                self._change_lap(self._start_of_repeat(keys, steps[seconds].row), steps[seconds].ends)
            else:
                steps[seconds] = _Step(index, self._numbers[-1], len(steps) + 1)
            self._change_lap(index + 1, steps[seconds].begins)
        self._laps: dict[int, _Lap] = {}
        for number, (start, end) in zip(self._numbers, pairwise([*self._starts, len(times_s)])):
            if start < end:
                lap = self._laps.setdefault(number, _Lap())
                lap.first_s = min(lap.first_s, min(times_s[start:end]))
                lap.last_s = max(lap.last_s, max(times_s[start:end]))
        self._order = sorted(self._laps, key=lambda number: self._laps[number].first_s)
        self._places = {number: place for place, number in enumerate(self._order)}

    def _change_lap(self, row: int, number: int) -> None:
        self._starts.append(row)
        self._numbers.append(number)

    def _start_of_repeat(self, keys: "array[int]", original: int) -> int:
        """Return the first of the latest rows that repeat those up to `original`. A download begins there."""
        row = len(keys) - 1
        while row > self._starts[-1] and original > 0 and keys[row - 1] == keys[original - 1]:
            row -= 1
            original -= 1
        if row > self._starts[-1] and keys[row - 1] == _OVERWRITTEN_KEY:
            row -= 1
        return row

    def place(self, row: int) -> int:
        """Return where the lap of a row, by its number, comes if the laps are sorted by their first times."""
        return self._places[self._numbers[bisect_right(self._starts, row) - 1]]

    def joined(self, laps: Iterable[Iterable[Sample]]) -> Iterator[Sample]:
        """Yield each lap's sorted rows in turn, with a JUMP between laps, and OVERLAP where it applies."""
        starts_s, ends_s = self._overlaps()
        reached_s = -math.inf
        for number, rows in zip(self._order, laps):
            lap = self._laps[number]
            if math.isfinite(reached_s):
                yield min(lap.first_s, reached_s), None, CLOCK_STEP, JUMP
            end: Sample = (lap.last_s, None, "", "")
            for (seconds, celsius, fault, flags), following in pairwise(chain(rows, [end])):
                at = bisect_right(ends_s, seconds)
                if at < len(starts_s) and starts_s[at] < following[0]:
                    flags += " " + OVERLAP
                yield seconds, celsius, fault, flags
            reached_s = max(reached_s, lap.last_s)
        if self._laps[self._order[-1]].last_s < reached_s:
            yield reached_s, None, CLOCK_STEP, JUMP

    def _overlaps(self) -> tuple[list[float], list[float]]:
        """Return the starts and the ends of the times that more than one lap goes through. Both rise."""
        starts_s: list[float] = []
        ends_s: list[float] = []
        reached_s = -math.inf
        for number in self._order:
            lap = self._laps[number]
            end_s = min(lap.last_s, reached_s)
            if lap.first_s < end_s and (not ends_s or ends_s[-1] < end_s):
                starts_s.append(lap.first_s)
                ends_s.append(end_s)
            reached_s = max(reached_s, lap.last_s)
        return starts_s, ends_s
