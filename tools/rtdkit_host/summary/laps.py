"""Keeps apart the rows from before and after a board's clock was put back, whose times overlap.

A lap is the rows from one step of the clock to the next. Sorted into each other, two laps would cut each
other's excursions to pieces, so each is gone through by itself.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, pairwise

from .model import CLOCK_STEP, JUMP, OVERLAP, Sample, marks_of


@dataclass
class _Lap:
    first_s: float = math.inf
    last_s: float = -math.inf


def in_stretches(rows: Iterable[Sample]) -> Iterator[tuple[int, Sample]]:
    """Number the stretches of rows. One ends at a step of the clock, and where another download begins.

    A download shows by a time that runs back, or by doubted rows that follow trusted ones.
    """
    stretch = 0
    last_s = -math.inf
    was_trusted = False
    for row in rows:
        seconds, _, fault, flags = row
        if fault == CLOCK_STEP:
            yield stretch, row
            stretch += 1
            last_s = -math.inf
            was_trusted = False
            continue
        is_doubted = marks_of(flags).doubted
        if seconds < last_s or (is_doubted and was_trusted and seconds > last_s):
            stretch += 1
        yield stretch, row
        last_s = seconds
        was_trusted = not is_doubted


class Laps:
    """Of one channel, from its rows as they were logged. Downloads that overlap may repeat a step."""

    def __init__(self, rows: Iterable[Sample]) -> None:
        self._numbers: list[int] = []  # of each stretch's lap
        stretches: list[_Lap] = []
        ended: dict[float, int] = {}  # the lap that a step at each time ends
        began: dict[float, int] = {}
        current = 0
        for stretch, (seconds, _, fault, _) in in_stretches(rows):
            if stretch == len(stretches):
                stretches.append(_Lap(seconds, seconds))
                self._numbers.append(current)
            stretches[-1].first_s = min(stretches[-1].first_s, seconds)
            stretches[-1].last_s = max(stretches[-1].last_s, seconds)
            if fault == CLOCK_STEP:
                self._numbers[-1] = ended.setdefault(seconds, current)
                current = began.setdefault(seconds, len(began) + 1)
        self._laps = {number: _Lap() for number in self._numbers}
        for number, part in zip(self._numbers, stretches):
            lap = self._laps[number]
            lap.first_s = min(lap.first_s, part.first_s)
            lap.last_s = max(lap.last_s, part.last_s)
        self._order = sorted(self._laps, key=lambda number: self._laps[number].first_s)
        self._places = {number: place for place, number in enumerate(self._order)}

    def place(self, stretch: int) -> int:
        """Return where a stretch's lap comes, if the laps are sorted by their first times."""
        return self._places[self._numbers[stretch]]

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
