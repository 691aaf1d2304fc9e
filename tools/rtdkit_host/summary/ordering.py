"""Puts each channel's rows in the order of their times, on disk, so that a file may have any length."""

import math
import sqlite3
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from itertools import chain, groupby
from operator import itemgetter
from tempfile import TemporaryFile

from ..errors import Failure
from ..recording.readings import Reading
from ..recording.rows import GAP
from . import repeated_hour, spacing
from .laps import Laps, in_stretches
from .model import (
    BREAKS,
    CLOCK_DOUBT,
    CLOCK_STEP,
    NO_ROWS,
    OVERWRITTEN,
    RESTART,
    ZERO_CELSIUS_K,
    Extreme,
    Limits,
    Sample,
    gap_cause,
    kept_flags,
    marks_of,
)
from .rhythm import Rhythms
from .spool import Spool

_MOST_CHANNELS = 64
_MOST_AT_ONE_TIME = 1000  # rows that are compared with each other

# A sample, the number of its stretch of rising times, and the place of its lap.
_Stored = tuple[float, float | None, str, str, int, int]
_STRETCH = itemgetter(4)
_LAP = itemgetter(5)


@dataclass(slots=True)
class Track:
    """A channel's rows with a date, or those without: the two cannot be laid on one line."""

    rows: Spool[Sample]  # in the file's order
    channel: str
    dated: bool
    run: int
    latest_s: float
    first_s: float = math.inf
    last_s: float = -math.inf
    coldest: float = math.inf
    warmest: float = -math.inf
    minimum: Extreme | None = None
    maximum: Extreme | None = None
    steps_on: int = 0
    steps_back: int = 0
    repeated: int = 0
    conflicting: int = 0
    shift_s: float = 0  # which lays its runs end to end
    clock_stepped: bool = False

    @property
    def newest_first(self) -> bool:
        return self.steps_back > self.steps_on

    def step_to(self, seconds: float, run: int) -> float:
        """Return the next row's time, with runs laid end to end."""
        if seconds + self.shift_s < self.latest_s and self._starts_over(seconds):
            self.shift_s = self.latest_s - min(seconds, 0)
        seconds += self.shift_s
        if seconds < self.latest_s:
            self.steps_back += 1
        else:
            self.steps_on += seconds > self.latest_s
            if run != self.run and not self.dated:
                self.rows.append((seconds, None, RESTART, ""))
        self.latest_s, self.run = seconds, run
        if seconds < self.first_s:
            self.first_s = seconds
        return seconds

    def reach(self, celsius: float, seconds: float) -> None:
        """Keep a reading if it is an extreme. Of equal ones, the earliest counts."""
        if not self.minimum or (celsius, seconds) < self.minimum:
            self.coldest, self.minimum = celsius, Extreme(celsius, seconds)
        if not self.maximum or (-celsius, seconds) < (-self.warmest, self.maximum.seconds):
            self.warmest, self.maximum = celsius, Extreme(celsius, seconds)

    def _starts_over(self, seconds: float) -> bool:
        """Return whether a running time that rose steadily is back at its start, as after a power cut."""
        if self.dated or self.steps_back or self.steps_on < 3:
            return False
        return seconds <= self.first_s + (self.last_s - self.first_s) / self.steps_on


class Ordered:
    """Use `ordered`."""

    def __init__(self, files: ExitStack, limits: Limits) -> None:
        self.tracks: list[Track] = []
        self._files = files
        self._limits = limits

    def judged(self, track: Track, longest_s: float | None, is_log: bool) -> Iterator[tuple[Sample, bool]]:
        """Return each sample in order, and whether a hole comes before it. `is_log`: a board logged them."""
        rows = track.rows
        if track.steps_back:
            rows = self._spool()  # so that they are sorted only once
            for sample in self._lap_by_lap(track) if track.clock_stepped else self._by_time(track):
                rows.append(sample)
        rhythms = Rhythms(lambda: self._to_both_ends(track, rows)) if is_log else None
        return spacing.judged(self._to_both_ends(track, rows), longest_s, rhythms)

    def samples(self, track: Track) -> Iterator[Sample]:
        """Return them by their times alone, which never run back. Of rows with one time, the last holds."""
        return self._to_both_ends(track, self._by_time(track) if track.steps_back else track.rows)

    def _to_both_ends(self, track: Track, rows: Iterable[Sample]) -> Iterator[Sample]:
        """Return the rows, with NO_ROWS wherever the file's time begins earlier or ends later."""
        peers = [each for each in self.tracks if each.dated == track.dated]
        start_s, end_s = min(each.first_s for each in peers), max(each.last_s for each in peers)
        return chain(
            [(start_s, None, NO_ROWS, "")] if start_s < track.first_s else [],
            rows,
            [(end_s, None, NO_ROWS, "")] if track.last_s < end_s else [],
        )

    def _by_time(self, track: Track) -> Iterator[Sample]:
        return self._once_each(track, _sorted(track, None))

    def _lap_by_lap(self, track: Track) -> Iterator[Sample]:
        laps = Laps(_as_logged(track))
        return laps.joined(self._once_each(track, rows) for _, rows in groupby(_sorted(track, laps), _LAP))

    def _once_each(self, track: Track, rows: Iterable[_Stored]) -> Iterator[Sample]:
        alike: list[_Stored] = []
        for row in rows:
            if alike and (row[0] != alike[0][0] or len(alike) == _MOST_AT_ONE_TIME):
                if len(alike) == 1:
                    yield alike.pop()[:4]
                else:
                    yield from self._merged(track, alike)
                    alike = []
            alike.append(row)
        yield from self._merged(track, alike)

    def _merged(self, track: Track, alike: list[_Stored]) -> list[Sample]:
        """Return one version of the rows at one time, which downloads that overlap give more than once."""
        versions = [[row[:4] for row in rows] for _, rows in groupby(alike, _STRETCH)]
        kept = max(versions, key=len)
        values = {row[1:3] for row in kept}
        if all(row[1:3] in values for row in alike):
            track.repeated += len(alike) - len(kept)
        else:
            kept = self._worst([row[:4] for row in alike])
            track.conflicting += len(alike) - len(kept)
        if any(marks_of(row[3]).doubted for row in alike):  # an earlier download could not know
            return [
                (seconds, celsius, fault, f"{flags} {CLOCK_DOUBT}") for seconds, celsius, fault, flags in kept
            ]
        return kept

    def _worst(self, rivals: list[Sample]) -> list[Sample]:
        """Return the worst of the readings at one time, and all the breaks. Each limit keeps its peak."""
        breaks = list(dict.fromkeys(row for row in rivals if row[2] in BREAKS))
        others = sorted((row for row in rivals if row[2] not in BREAKS), key=self._badness)
        above = [row for row in others if row[1] is not None and row[1] > self._limits.high]
        below = [row for row in others if row[1] is not None and row[1] < self._limits.low]
        worst = sorted(above[-1:] + below[-1:], key=self._badness) or others[-1:]
        before = [row for row in breaks if row[2] == OVERWRITTEN]  # this gap stands for earlier rows
        return before + worst + [row for row in breaks if row not in before]

    def _badness(self, sample: Sample) -> tuple[int, float]:
        if sample[1] is None:
            return 1, 0
        beyond = max(sample[1] - self._limits.high, self._limits.low - sample[1])
        return (2, beyond) if beyond > 0 else (0, sample[1])

    def load(self, readings: Iterable[Reading]) -> None:
        with_date: dict[str, Track] = {}
        without: dict[str, Track] = {}
        for channel, seconds, dated, celsius, fault, flags, run in readings:
            tracks = with_date if dated else without
            track = tracks.get(channel)
            if track is None:
                track = tracks[channel] = self._track(channel, dated, run, seconds)
            if dated and seconds > track.latest_s:  # as nearly always
                track.steps_on += 1
                track.latest_s = seconds
            else:
                seconds = track.step_to(seconds, run)
            if seconds > track.last_s:
                track.last_s = seconds
            if celsius is None or fault:
                celsius = None
                if not fault or fault == GAP:
                    fault = gap_cause(flags)
                track.clock_stepped |= fault == CLOCK_STEP
            elif celsius <= -ZERO_CELSIUS_K:
                celsius, fault = None, "below-absolute-zero"
            else:
                celsius = round(celsius * 1e6) / 1e6  # as the limits are, so that 46.4 F is at 8 C
                if not track.coldest < celsius < track.warmest:
                    track.reach(celsius, seconds)
            track.rows.append((seconds, celsius, fault, flags and kept_flags(flags)))

    def unfold(self, clock_only: bool) -> list[int]:
        """Lay the two passes of each hour that a clock repeated end to end, and return those hours."""
        dated = [track for track in self.tracks if track.dated]
        hours = {
            hour
            for track in dated
            if track.steps_on < len(track.rows) - 1
            for hour in repeated_hour.find(track.rows, track.newest_first, clock_only)
        }
        repeated = sorted(hours)
        for track in dated if repeated else ():
            self.tracks.remove(track)
            samples = repeated_hour.unfolded(track.rows, track.newest_first, repeated)
            self.load((track.channel, each[0], True, *each[1:], 1) for each in samples)
        return repeated

    def _track(self, channel: str, dated: bool, run: int, seconds: float) -> Track:
        channel = unicodedata.normalize("NFC", channel)  # an accent has two spellings
        for track in self.tracks:
            if (track.channel, track.dated) == (channel, dated):
                return track
        if len({channel, *(track.channel for track in self.tracks)}) > _MOST_CHANNELS:
            raise Failure(f"the file has over {_MOST_CHANNELS} channels; split it")
        self.tracks.append(Track(self._spool(), channel, dated, run, seconds))
        return self.tracks[-1]

    def _spool(self) -> Spool[Sample]:
        return Spool(self._files.enter_context(TemporaryFile()))


@contextmanager
def ordered(limits: Limits) -> Iterator[Ordered]:
    with ExitStack() as files:
        yield Ordered(files, limits)


def _as_logged(track: Track) -> Iterator[Sample]:
    return reversed(track.rows) if track.newest_first else iter(track.rows)


def _sorted(track: Track, laps: Laps | None) -> Iterator[_Stored]:
    stored = (
        (*row, stretch, laps.place(index) if laps else 0)
        for index, (stretch, row) in enumerate(in_stretches(_as_logged(track)))
    )
    try:
        with closing(sqlite3.connect("")) as database:  # a temporary file
            database.execute("CREATE TABLE rows (seconds, celsius, fault, flags, stretch, lap)")
            database.executemany("INSERT INTO rows VALUES (?, ?, ?, ?, ?, ?)", stored)
            yield from database.execute("SELECT * FROM rows ORDER BY lap, seconds, rowid")
    except sqlite3.OperationalError as error:
        raise Failure(f"cannot sort the rows ({error}); make room for temporary files") from None
