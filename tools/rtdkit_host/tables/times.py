"""Columns of times: dates, times of day, running times, and rows that are only counted."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from itertools import pairwise
from operator import itemgetter

from rtdkit.text.quoting import quoted

from . import date_order, values
from .column import Column, flags_for
from .dates import DAY_S, Moment, midnight, moment_of, readings_of
from .grid import Grid
from .headers import Meaning
from .options import Unsettled
from .units import Unit

_HOUR_S = 3600
_EPOCH = datetime(1970, 1, 1)
_EPOCH_UTC = _EPOCH.replace(tzinfo=UTC)
_SHEET_DAYS = (25_569, 73_051)  # a spreadsheet's numbers for 1970 and 2100
_UNIX_S = (0.9e9, 3.1e9)  # 1998 to 2068
_LABVIEW_S = (3.1e9, 4.3e9)  # 2002 to 2040
_LABVIEW_EPOCH_S = -2_082_844_800
# What most rows have after the date of the row before, and is worth reading quickly.
_PLAIN_CLOCK = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ([AP]M))?")

Text = Callable[[list[str]], str]


class Times(Column):
    """`read` gives seconds, since 1970 if `dated`. It must see the rows in order, each once.

    `clock_only` says that the times have no date; they then begin on 1 January 1970. `zone` is that of the
    first row. Times without one count as UTC.
    """

    clock_only = False
    counted = False
    zone: tzinfo | None = None

    def east_s(self, row: list[str]) -> int | None:
        """Return the offset from UTC of the row that was just read, or None if the times have no zone."""
        return 0 if self.zone else None


class Numbers(Times):
    """Running time, or a date as a program counts it."""

    def __init__(self, grid: Grid, index: int, meaning: Meaning) -> None:
        cells = [found for cell in grid.cells(index) if (found := values.parts(cell)) and not found[3]]
        numbers = [float(re.sub(r"[.,]\d*$|\D", "", found[1]) + found[2] or 0) for found in cells]
        least, most = min(numbers, default=0), max(numbers, default=0)
        title, unit = grid.header[index], meaning.unit
        fractions = not most and any(len(found[1]) > 8 for found in cells)  # 10:00 is 0.416666667
        if (
            not unit
            and numbers
            and (fractions or _within(_SHEET_DAYS, least, most) or (least < 1e8 and _is_date(title)))
        ):
            raise Unsettled(
                f"{grid.name}: {quoted(title)} holds numbers that may be days, as a spreadsheet counts them",
                "give " + flags_for(index, ("days", "seconds")),
            )
        for factor in (unit.factor,) if unit else (1, 1e-3, 1e-6, 1e-9):
            if factor == DAY_S and _within(_SHEET_DAYS, least, most):
                start, since = -_SHEET_DAYS[0] * DAY_S, "a spreadsheet's dates"
            elif _within(_UNIX_S, least * factor, most * factor) and factor <= 1:
                start, since, self.zone = 0, "Unix time", UTC
            elif _within(_LABVIEW_S, least, most) and factor == 1:
                start, since, self.zone = _LABVIEW_EPOCH_S, "seconds since 1904, as LabVIEW counts", UTC
            else:
                continue
            self.dated, meaning = True, Meaning("time", Unit("time", factor, start))
            otherwise = "" if unit else "for a running time, give " + flags_for(index, ("ms", "us"))
            grid.account.assume(f"the column {quoted(title)} is read as {since}", otherwise)
            break
        super().__init__(grid, index, meaning)


def _within(bounds: tuple[float, float], least: float, most: float) -> bool:
    return bounds[0] <= least and most < bounds[1]


def _is_date(title: str) -> bool:
    return bool(re.search(r"(?i)\bdat(e|um)", title))


class Dates(Times):
    """`text` gives a row's date and time, which may stand in several columns."""

    dated = True

    def __init__(self, grid: Grid, index: int, meaning: Meaning, text: Text | None = None) -> None:
        super().__init__(grid, index, Meaning("time"))
        self._text = text or itemgetter(index)
        self._order = grid.options.dates or (meaning.form if meaning.form in ("dmy", "mdy", "ymd") else "")
        self._midnights: dict[str, int] = {}
        self._iso = False  # the last cell was written like 2025-01-31T14:30, which is read much faster
        self._zoned: bool | None = None
        self._east_s = 0
        self._ending = ""  # of the last cell that `east_s` read
        self._latest_east_s = 0
        if found := re.search(r"(?:GMT|UTC) ?([-+]\d\d?:?(?:\d\d)?)?", self.title):
            self._set_zone((moment_of("0:00:00 " + found[0]) or Moment("", 0)).zone)

    def read(self, row: list[str]) -> float | None:
        cell = self._text(row)
        if self._iso:
            try:
                moment = datetime.fromisoformat(cell)
                if self._zoned:
                    return (moment - _EPOCH_UTC).total_seconds()
                if cell[13:14] == ":":
                    return (moment - _EPOCH).total_seconds() - self._east_s
            except (ValueError, TypeError):  # another form, or only one of the two has a zone
                pass
        day, _, clock = cell.partition(" ")
        if day in self._midnights and not self._zoned and (found := _PLAIN_CLOCK.fullmatch(clock)):
            hours, minutes, seconds, half = found.groups()
            hour = int(hours) % 12 + 12 * (half == "PM") if half else int(hours)
            return self._midnights[day] + 3600 * hour + 60 * int(minutes) + float(seconds or 0) - self._east_s
        return None if values.is_missing(cell) else self._any_form(cell)

    def east_s(self, row: list[str]) -> int | None:
        if not self._zoned:
            return self._east_s if self.zone else None
        cell = self._text(row)
        if cell[-6:] != self._ending:  # as long as +01:00, so that most rows need not be read again
            self._ending = cell[-6:]
            moment = moment_of(cell)
            self._latest_east_s = self._east_s if not moment or moment.zone is None else moment.zone
        return self._latest_east_s

    def _any_form(self, cell: str) -> float:
        moment = moment_of(cell)
        if not moment or not moment.day or abs(moment.zone or 0) >= DAY_S:
            self.refuse(cell, "is not a date", "write it like 2025-01-31 14:30:00")
        self._iso = cell[4:5] == "-"
        if self._zoned is None:
            self._zoned = moment.zone is not None
            self._set_zone(moment.zone)
        elif self._zoned != (moment.zone is not None):
            zone = self.zone or UTC
            self._grid.account.assume(f"only some times name their zone, and the others are read as {zone}")
        if moment.day not in self._midnights:
            self._midnights = {moment.day: self._midnight(cell, moment.day)}
        east_s = self._east_s if moment.zone is None else moment.zone
        return self._midnights[moment.day] + (moment.clock or 0) - east_s

    def _set_zone(self, east_s: int | None) -> None:
        if east_s is not None and abs(east_s) < DAY_S:
            self._east_s, self.zone = east_s, timezone(timedelta(seconds=east_s))

    def _midnight(self, cell: str, day: str) -> int:
        dates = readings_of(day)
        deciding = bool(dates) and not self._order and "" not in dates
        if deciding:
            self._order = self._decided(cell)
        date = dates.get("") or dates.get(self._order)
        if not date:
            order = f" in the order {self._order}" if dates else ""
            self.refuse(cell, "is not a date" + order, "write it like 2025-01-31")
        if not self._midnights and not date_order.is_evident(day) and (deciding or "" in dates):
            self._grid.account.assume(
                f"{quoted(day)} is read as {date.day} {date:%B %Y}", "--dates sets the order" * deciding
            )
        return midnight(date)

    def _decided(self, cell: str) -> str:
        moments = (moment_of(self._text(row)) for row in self._grid.ahead())
        orders = date_order.possible_orders(moment for moment in moments if moment and moment.day)
        if len(orders) > 1:
            first = " or the ".join({"d": "day", "m": "month", "y": "year"}[order[0]] for order in orders)
            raise Unsettled(
                self._about(cell, f"may have the {first} first"),
                "give " + " or ".join(f"--dates {order}" for order in orders),
            )
        return orders[0]


class Clocks(Times):
    """Times of day, which start again at midnight; or minutes and seconds, which do so at the hour."""

    def __init__(self, grid: Grid, index: int, meaning: Meaning, channel: int | None, text: Text) -> None:
        super().__init__(grid, index, Meaning("time"))
        self._text = text
        self._channel = channel
        self._last: dict[str, tuple[float, float]] = {}  # each channel's clock, and what is added to it
        moments = list(self._moments(iter(grid.sample)))
        forms = {moment.form for moment in moments}
        form = meaning.form or {60.0: "mm:ss", 3600.0: "hh:mm"}.get(
            meaning.unit.factor if meaning.unit else 0
        )
        self._short = (form == "mm:ss" and "" not in forms) or "mm:ss" in forms
        if forms == {"hh:mm"} and not form:
            self._short = any((it.clock or 0) > DAY_S for it in self._moments(grid.ahead()))
            read, other = ("minutes and seconds", "hh:mm") if self._short else ("hours and minutes", "mm:ss")
            grid.account.assume(
                f"the column {quoted(self.title)} is read as {read}",
                "otherwise give " + flags_for(index, (other,)),
            )
        clocks = [moment.clock or 0 for moment in moments]
        self._elapsed = "elapsed" in forms or max(clocks, default=0) > DAY_S
        self.dated = self.clock_only = not (self._short or self._elapsed)
        steps = [after - before for before, after in pairwise(clocks) if after != before]
        self._way = -1 if len(steps) > 2 and 3 * sum(step < 0 for step in steps) > 2 * len(steps) else 1

    def _moments(self, rows: Iterator[list[str]]) -> Iterator[Moment]:
        return filter(None, (moment_of(self._text(row)) for row in rows))

    def read(self, row: list[str]) -> float | None:
        cell = self._text(row)
        moment = moment_of(cell)
        if not moment or moment.day or moment.clock is None:
            if values.is_missing(cell):
                return None
            self.refuse(cell, "is not a time like those above it")
        clock = moment.clock / 60 if self._short and moment.form == "hh:mm" else moment.clock
        name = "" if self._channel is None else row[self._channel]
        last, added = self._last.get(name) or self._start(clock)
        back = self._way * (last - clock)
        if self._short and _HOUR_S / 2 < back < _HOUR_S:
            added += self._passing(_HOUR_S, "a full hour")
        elif self.clock_only and last // _HOUR_S == 12 and clock // _HOUR_S == 1:
            added += self._passing(DAY_S // 2, "12 o'clock")
        elif self.clock_only and back > 2 * _HOUR_S:  # less is a clock that was put back
            added += self._passing(DAY_S, "midnight")
        self._last[name] = clock, added
        return clock + added

    def _start(self, clock: float) -> tuple[float, float]:
        """A channel goes on from where the others are, if that is near. Otherwise it has its own stretch."""
        period = _HOUR_S if self._short else DAY_S
        near = (it for it in self._last.values() if self._way * (clock - it[0]) % period < period / 24)
        return next(near, (clock, 0.0))

    def _passing(self, period: int, what: str) -> int:
        self._grid.account.count(f"places where the times start again, taken for {what}", self._grid.line)
        return self._way * period


class Counted(Times):
    """Stands in where a file has no times. `counted` says that nobody gave the interval either."""

    def __init__(self, grid: Grid, channel: int | None) -> None:
        super().__init__(grid, 0, Meaning("time"))
        self.counted = grid.options.interval is None
        self._interval = grid.options.interval or 1.0
        self._channel = channel
        self._counts: Counter[str] = Counter()
        if self.counted:
            grid.account.assume(
                "the readings have no times, so they are taken to be 1 s apart, the firmware's default",
                "otherwise give --interval in seconds",
            )

    def read(self, row: list[str]) -> float | None:
        name = "" if self._channel is None else row[self._channel]
        self._counts[name] += 1
        return (self._counts[name] - 1) * self._interval
