"""The hour that comes twice when summer time ends, in times without an offset.

An hour is named by its number since 1970. "Unfolded" times run on through both of its passes.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from itertools import groupby, islice, pairwise

from .model import Sample
from .steps import FACTOR, SLACK_S

HOUR_S = 3600
_MOST_ROWS = 100_000  # of one hour, that are looked at together
_AUTUMN = (3, 4, 9, 10, 11)  # of both hemispheres


def find(samples: Iterable[Sample], newest_first: bool, clock_only: bool) -> Iterator[int]:
    """Yield the hours that a channel went through twice, as opposed to those that downloads overlap in."""
    paired_before = True
    for hour, rows in _hours(samples, newest_first):
        in_season = _is_in_season(hour, clock_only)
        if _is_paired(rows):
            if in_season and not paired_before:
                yield hour
        elif (passes := _passes(rows)) and in_season + _is_steady(*passes) + _differ(*passes) >= 2:
            yield hour
        paired_before = _is_paired(rows)


def unfolded(samples: Iterable[Sample], newest_first: bool, repeated: list[int]) -> Iterator[Sample]:
    """Yield the samples, an hour later for each repeat before them. `repeated` is sorted."""
    for hour, rows in _hours(samples, newest_first):
        first, second = (hour in repeated and _passes(rows)) or (rows, [])
        earlier = bisect_left(repeated, hour)
        moved = [
            (seconds + repeats * HOUR_S, celsius, fault, flags)
            for repeats, part in enumerate((first, second), earlier)
            for seconds, celsius, fault, flags in part
        ]
        yield from reversed(moved) if newest_first else moved


def on_the_clock(seconds: float, repeated: Iterable[int]) -> tuple[float, bool]:
    """Return what the clock showed at an unfolded time, and whether it did so for the second time."""
    again = False
    for hour in repeated:
        if seconds >= (hour + 1) * HOUR_S:
            seconds -= HOUR_S
            again = seconds < (hour + 1) * HOUR_S
    return seconds, again


def _hours(samples: Iterable[Sample], newest_first: bool) -> Iterator[tuple[int, list[Sample]]]:
    for hour, group in groupby(samples, lambda sample: sample[0] // HOUR_S):
        while rows := list(islice(group, _MOST_ROWS)):
            yield int(hour), rows[::-1] if newest_first else rows


def _passes(rows: list[Sample]) -> tuple[list[Sample], list[Sample]] | None:
    if _is_paired(rows):
        return rows[::2], rows[1::2]
    back = [at for at in range(1, len(rows)) if rows[at][0] < rows[at - 1][0]]
    return (rows[: back[0]], rows[back[0] :]) if len(back) == 1 else None


def _is_paired(rows: list[Sample]) -> bool:
    """Return whether each time comes twice in a row, as with hourly rows, or in a file that was sorted."""
    times = [row[0] for row in rows]
    return times[::2] == times[1::2] == sorted(set(times))


def _is_in_season(hour: int, clock_only: bool) -> bool:
    """Clocks are put back in the night from Saturday to Sunday, between 23:00 and 4:00."""
    days, since_23 = divmod(hour + 1, 24)
    day = date(1970, 1, 1) + timedelta(days)
    return since_23 < 5 and (clock_only or (day.isoweekday() == 7 and day.month in _AUTUMN))


def _is_steady(first: list[Sample], second: list[Sample]) -> bool:
    """Return whether the second pass, if it is an hour later, follows the first at the usual step."""
    steps = [after[0] - before[0] for part in (first[-2:], second[:2]) for before, after in pairwise(part)]
    return second[0][0] + HOUR_S - first[-1][0] <= FACTOR * max(steps, default=0) + SLACK_S


def _differ(first: list[Sample], second: list[Sample]) -> bool:
    known = set(first)
    return any(row not in known for row in second if first[0][0] <= row[0] <= first[-1][0])
