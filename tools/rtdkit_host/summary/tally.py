"""Adds up one channel's time. A reading counts until the next row, unless a gap or a hole lies between."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from tempfile import TemporaryFile

from .days import Days
from .model import (
    ABOVE,
    BELOW,
    BREAKS,
    CLOCK_STEP,
    IN_RANGE,
    JUMP,
    NO_ROWS,
    RESTART,
    UNKNOWN,
    ZERO_CELSIUS_K,
    Limits,
    Marks,
    Sample,
    marks_of,
)
from .spool import Spool

_ACTIVATION_K = 10_000  # 83.144 kJ/mol over the gas constant, by convention 8.3144 J/(mol K)
_MOST_CAUSES = 5  # of one unknown stretch
_MOST_TEMPERATURES = 10_000  # whose times are kept apart


@dataclass
class Excursion:
    """It lasts until a reading is no longer on its side. Only `seconds` of it are known to be outside."""

    side: str
    start_s: float
    peak: float
    peak_s: float
    after_unknown: bool  # it may have begun earlier
    until_s: float = math.nan  # its end, or else the last row
    is_over: bool = False
    is_cut: bool = False  # by a step of the clock, after which it may go on as another
    seconds: float = 0
    unknown_s: float = 0
    restarts: int = 0
    doubted: bool = False  # it has a row whose time may be wrong


@dataclass
class Unknown:
    start_s: float
    causes: list[str]
    seconds: float = 0
    restarts: int = 0


@dataclass
class Doubt:
    """The rows whose times may be wrong."""

    rows: int = 0
    first_s: float = math.inf
    last_s: float = -math.inf


class Means:
    """Rates are taken relative to the warmest reading's, since in the cold they are too small for a float."""

    def __init__(self) -> None:
        self.weight = self._sum = self._rates = 0.0
        self._top = -math.inf

    def add(self, celsius: float, weight: float) -> None:
        exponent = -_ACTIVATION_K / (celsius + ZERO_CELSIUS_K or 1e-6)
        if exponent > self._top:
            self._rates *= math.exp(self._top - exponent)
            self._top = exponent
        self._rates += weight * math.exp(exponent - self._top)
        self._sum += weight * celsius
        self.weight += weight

    def mean(self) -> float:
        return self._sum / self.weight

    def kinetic(self) -> float:
        return -_ACTIVATION_K / (self._top + math.log(self._rates / self.weight)) - ZERO_CELSIUS_K


class Tally:
    """Use `tallied`."""

    def __init__(
        self, limits: Limits, excursions: Spool[Excursion], unknowns: Spool[Unknown], days: Days | None
    ) -> None:
        self.excursions = excursions
        self.unknowns = unknowns
        self.days = days
        self.doubt = Doubt()
        self.twice_s = 0.0  # the time that a clock went through again, after it was put back
        self.start_s = self.end_s = math.nan
        self.seconds = {IN_RANGE: 0.0, ABOVE: 0.0, BELOW: 0.0}
        self.fault_s = self.gap_s = self.longest_step_s = 0.0
        self.readings = self.faults = self.restarts = 0
        self._limits = limits
        self._by_time, self._by_count = Means(), Means()
        self._excursion: Excursion | None = None
        self._unknown: Unknown | None = None
        self._after_jump = True  # no reading has come since the start, or since a JUMP

    @property
    def span_s(self) -> float:
        return self.end_s - self.start_s + self.twice_s

    @property
    def means(self) -> Means | None:
        """If no reading lasted any time, each counts once."""
        return next((each for each in (self._by_time, self._by_count) if each.weight), None)

    def add_all(self, samples: Iterable[tuple[Sample, bool]]) -> None:
        low, high = self._limits
        in_range_s: dict[float | None, float] = {}  # by temperature, since readings repeat; added up later
        calm = False  # the last row was a reading in range, and only the totals need its time
        last_s, held, last_fault, side = math.nan, None, "", IN_RANGE
        last_flags = ""
        marks = marks_of(last_flags)
        for (seconds, celsius, fault, flags), hole in samples:
            if calm and not hole and flags == last_flags and celsius is not None and low <= celsius <= high:
                step_s = seconds - last_s
                if held in in_range_s and step_s <= self.longest_step_s:  # as with most rows
                    in_range_s[held] += step_s
                    self.readings += 1
                    last_s, held = seconds, celsius
                    continue
            if not hole and NO_ROWS in (fault, last_fault):  # channels take turns: one is first, one last
                if fault == NO_ROWS and not math.isnan(last_s):
                    break
                self.start_s = last_s = seconds
            if math.isnan(last_s):
                self.start_s = last_s = seconds
            if flags == JUMP:
                self._jump(last_s, seconds, last_fault == CLOCK_STEP)
            elif seconds == last_s:
                pass
            elif hole or fault in BREAKS or last_fault in BREAKS:
                self.gap_s += seconds - last_s
                marked = fault if fault in BREAKS else last_fault if last_fault in BREAKS else NO_ROWS
                self._lose(last_s, seconds, marked)
            elif held is None:
                self.fault_s += seconds - last_s
                self._lose(last_s, seconds, last_fault)
            elif marks.overlaps and side == IN_RANGE:
                self.gap_s += seconds - last_s
                self._lose(last_s, seconds, CLOCK_STEP)
            else:
                self._hold(last_s, seconds, held, side, marks)
                if calm and len(in_range_s) < _MOST_TEMPERATURES:
                    in_range_s.setdefault(held, 0)
            marks = marks_of(flags)
            if celsius is not None:
                side = ABOVE if celsius > high else BELOW if celsius < low else IN_RANGE
                self._take(seconds, celsius, side, marks)
            elif fault != NO_ROWS and flags != JUMP:
                self.faults += fault not in BREAKS
                self._lose(seconds, seconds, fault, fault == RESTART)
            if fault not in BREAKS and (marks.doubted or self.days):
                self._date(seconds, celsius, marks)
            last_s, held, last_fault = seconds, celsius, fault
            last_flags = flags
            calm = (
                held is not None and side == IN_RANGE and not (self.days or marks.doubted or marks.overlaps)
            )
        self.end_s = last_s
        for celsius, spent_s in in_range_s.items():
            if celsius is not None:
                self.seconds[IN_RANGE] += spent_s
                self._by_time.add(celsius, spent_s)
        self._end_excursion(last_s, is_over=False)
        self._end_unknown()

    def _hold(self, start_s: float, end_s: float, celsius: float, side: str, marks: Marks) -> None:
        """Count the time for which a reading held."""
        step_s = end_s - start_s
        self.seconds[side] += step_s
        self._by_time.add(celsius, step_s)
        if step_s > self.longest_step_s:
            self.longest_step_s = step_s
        if self._excursion:
            self._excursion.seconds += step_s
        if self.days:
            self.days.add_time(start_s, end_s, side, celsius, marks.doubted)

    def _date(self, seconds: float, celsius: float | None, marks: Marks) -> None:
        """Note a row under its day, and among the doubted ones if it is."""
        if self.days:
            self.days.add_row(seconds, celsius, marks.doubted)
        if marks.doubted:
            self.doubt.rows += 1
            self.doubt.first_s = min(self.doubt.first_s, seconds)
            self.doubt.last_s = max(self.doubt.last_s, seconds)

    def _jump(self, from_s: float, to_s: float, at_step: bool) -> None:
        """Go on at another time, with rows that need not have followed those so far."""
        self.twice_s += from_s - to_s
        if self._excursion:
            self._excursion.is_cut = at_step
        self._end_excursion(from_s, is_over=at_step)
        if to_s != from_s:
            self._end_unknown()
        self._after_jump = True

    def _end_excursion(self, seconds: float, is_over: bool) -> None:
        if self._excursion:
            self._excursion.until_s = seconds
            self._excursion.is_over = is_over
            self.excursions.append(self._excursion)
            self._excursion = None

    def _end_unknown(self) -> None:
        if self._unknown:
            self.unknowns.append(self._unknown)
            self._unknown = None

    def _take(self, seconds: float, celsius: float, side: str, marks: Marks) -> None:
        if not self._by_time.weight:
            self._by_count.add(celsius, 1)
        going = self._excursion
        if going:
            going.doubted |= marks.doubted
        if going and going.side == side:
            if celsius > going.peak if side == ABOVE else celsius < going.peak:
                going.peak, going.peak_s = celsius, seconds
        else:
            self._end_excursion(seconds, is_over=True)
            if side != IN_RANGE:
                after_unknown = bool(self._unknown) or self._after_jump
                self._excursion = Excursion(
                    side, seconds, celsius, seconds, after_unknown, doubted=marks.doubted
                )
        if side != IN_RANGE or not marks.overlaps:
            self._end_unknown()
        self._after_jump = False
        self.readings += 1

    def _lose(self, start_s: float, end_s: float, cause: str, restart: bool = False) -> None:
        seconds = end_s - start_s
        if self.days:
            self.days.add_time(start_s, end_s, UNKNOWN)
            self.days.at(start_s).restarts += restart
        unknown = self._unknown = self._unknown or Unknown(start_s, [])
        if cause not in unknown.causes and len(unknown.causes) < _MOST_CAUSES:
            unknown.causes.append(cause)
        unknown.seconds += seconds
        unknown.restarts += restart
        self.restarts += restart
        if self._excursion:
            self._excursion.unknown_s += seconds
            self._excursion.restarts += restart


@contextmanager
def tallied(
    samples: Iterable[tuple[Sample, bool]], limits: Limits, days: Days | None = None
) -> Iterator[Tally]:
    with TemporaryFile() as excursions, TemporaryFile() as unknowns:
        tally = Tally(limits, Spool(excursions), Spool(unknowns), days)
        tally.add_all(samples)
        yield tally
