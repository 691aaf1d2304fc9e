"""Shares out a channel's time among the days of the calendar."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ..errors import Failure
from .model import ABOVE, BELOW, IN_RANGE, UNKNOWN
from .repeated_hour import HOUR_S

DAY_S = 86_400
_MOST_DAYS = 40_000  # over a century


class _Stamp(NamedTuple):
    seconds: float
    east_s: int  # the row's offset from UTC


class Calendar:
    """Says when each day begins. A day is named by its number since 1970, or since a running time began."""

    def __init__(self) -> None:
        self.repeated: list[int] = []  # the hours that came twice, in times without an offset
        self._east_s: int | None = None  # of the first row
        self._firsts: dict[int, _Stamp] = {}  # each day's earliest row
        self._lasts: dict[int, _Stamp] = {}
        self._days: list[int] = []  # those with rows, sorted

    def note(self, seconds: float, east_s: int) -> None:
        """Take a row's offset from UTC. One that is over an hour from the first row's is ignored."""
        if self._east_s is None:
            self._east_s = east_s
        if abs(east_s - self._east_s) > HOUR_S:
            return
        day = int((seconds + east_s) // DAY_S)
        if day not in self._firsts or seconds < self._firsts[day].seconds:
            self._firsts[day] = _Stamp(seconds, east_s)
        if day not in self._lasts or seconds > self._lasts[day].seconds:
            self._lasts[day] = _Stamp(seconds, east_s)

    def midnight_s(self, day: int) -> float:
        """Return the time at which a day begins."""
        if self._east_s is None:
            return day * DAY_S + HOUR_S * bisect_left(self.repeated, 24 * day)
        if len(self._days) != len(self._lasts):
            self._days = sorted(self._lasts)
        eve = self._days[max(bisect_left(self._days, day) - 1, 0)]
        midnight_s = day * DAY_S - self._lasts[eve].east_s
        first = self._firsts.get(day)
        if first and (eve != day - 1 or first.seconds < midnight_s):  # the eve's rows are too old to tell
            return day * DAY_S - first.east_s
        return midnight_s

    def day_of(self, seconds: float) -> int:
        day = int(seconds // DAY_S)
        while seconds < self.midnight_s(day):
            day -= 1
        while seconds >= self.midnight_s(day + 1):
            day += 1
        return day


@dataclass
class Day:
    """`doubted` says that it has a row whose time may be wrong."""

    number: int
    start_s: float
    end_s: float
    seconds: dict[str, float] = field(
        default_factory=lambda: dict.fromkeys((IN_RANGE, ABOVE, BELOW, UNKNOWN), 0)
    )
    lowest: float | None = None
    highest: float | None = None
    doubted: bool = False
    restarts: int = 0  # of unknown length
    degree_seconds: float = 0
    readings: int = 0
    sum_of_readings: float = 0

    @property
    def span_s(self) -> float:
        """How much of the day the record covers."""
        return sum(self.seconds.values())

    @property
    def mean(self) -> float | None:
        """If no reading lasted any time, each counts once."""
        known_s = self.seconds[IN_RANGE] + self.seconds[ABOVE] + self.seconds[BELOW]
        if known_s:
            return self.degree_seconds / known_s
        return self.sum_of_readings / self.readings if self.readings else None

    def reach(self, celsius: float, doubted: bool) -> None:
        if self.lowest is None or celsius < self.lowest:
            self.lowest = celsius
        if self.highest is None or celsius > self.highest:
            self.highest = celsius
        self.doubted |= doubted


class Days:
    """One channel's days. They take memory by the day, however many rows there are."""

    def __init__(self, calendar: Calendar) -> None:
        self._calendar = calendar
        self._days: dict[int, Day] = {}
        self._latest = Day(0, 0, 0)

    def __iter__(self) -> Iterator[Day]:
        return (self._days[number] for number in sorted(self._days))

    def at(self, seconds: float) -> Day:
        if not self._latest.start_s <= seconds < self._latest.end_s:
            number = self._calendar.day_of(seconds)
            if number not in self._days:
                midnight_s = self._calendar.midnight_s
                self._days[number] = Day(number, midnight_s(number), midnight_s(number + 1))
            self._latest = self._days[number]
        return self._latest

    def add_row(self, seconds: float, celsius: float | None, doubted: bool) -> None:
        day = self.at(seconds)
        day.doubted |= doubted
        if celsius is not None:
            day.reach(celsius, doubted)
            day.readings += 1
            day.sum_of_readings += celsius

    def add_time(
        self, start_s: float, end_s: float, side: str, celsius: float = math.nan, doubted: bool = False
    ) -> None:
        """Count the time for which a reading held, or UNKNOWN time. It is split at each midnight."""
        while start_s < end_s:
            day = self.at(start_s)
            until_s = min(end_s, day.end_s)
            day.seconds[side] += until_s - start_s
            if side != UNKNOWN:
                day.degree_seconds += celsius * (until_s - start_s)
                day.reach(celsius, doubted)
            start_s = until_s


def check_span(span_s: float) -> None:
    if span_s > _MOST_DAYS * DAY_S:
        raise Failure(
            f"--daily lists up to {_MOST_DAYS} days, and the file's times span more; look for a wrong date"
        )
