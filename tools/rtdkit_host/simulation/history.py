"""What a table says has happened: each probe's temperatures and faults, and the board's power cuts."""

import math
import re
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from pathlib import Path
from statistics import median_high

from ..errors import Failure
from ..recording import readings
from ..recording.series import title
from ..summary.model import BREAKS, GAPS, RESTART, Limits, Sample
from ..summary.ordering import Track, ordered
from ..summary.times import Clock, length
from ..tables.reader import Options, Table, open_table

_MOST_CHANNELS = 8
_MOST_DAYS = 400
_HOTTEST_CELSIUS = 2000
_LONGEST_INTERVAL_S = 60
_SHORTEST_INTERVAL_S = 0.1
_END_OF_LOG_DATES_S = 2**32  # an entry has four bytes for its time
_DAY_S = 86_400


@dataclass
class ProbeHistory:
    """Times are seconds since the table's first row."""

    name: str
    seconds: "array[float]" = field(default_factory=lambda: array("d"))
    celsius: "array[float]" = field(default_factory=lambda: array("d"))
    faults: list[tuple[float, str]] = field(default_factory=list)  # each change; "" is a repair
    gaps: list[float] = field(default_factory=list)
    rows: "array[float]" = field(default_factory=lambda: array("d"))  # those with a temperature or a fault

    def add(self, samples: Iterable[Sample], start_s: float) -> None:
        standing = ""
        for seconds, celsius, fault, *_ in samples:
            seconds -= start_s
            if fault in GAPS or fault == RESTART:
                self.gaps.append(seconds)
            if fault in BREAKS:
                continue
            self.rows.append(seconds)
            if fault != standing:
                self.faults.append((seconds, fault))
                standing = fault
            if celsius is not None:
                self.seconds.append(seconds)
                self.celsius.append(celsius)

    def celsius_at(self, seconds: float) -> float:
        """Return the temperature on a straight line between the rows on either side."""
        if not self.celsius:
            return 0  # every row is a fault, so nobody sees it
        after = bisect_right(self.seconds, seconds)
        if after == 0:
            return self.celsius[0]
        if after == len(self.seconds):
            return self.celsius[-1]
        before = after - 1
        share = (seconds - self.seconds[before]) / (self.seconds[after] - self.seconds[before])
        return self.celsius[before] + share * (self.celsius[after] - self.celsius[before])


@dataclass
class History:
    """`start_s` is the first row's time as the table counts it, and `clock` says how to show such times."""

    probes: list[ProbeHistory]
    start_s: float
    dated: bool
    clock: Clock
    power_cuts: list[tuple[float, float]] = field(default_factory=list)  # from and until

    @property
    def length_s(self) -> float:
        return max(probe.rows[-1] for probe in self.probes)

    def time_text(self, seconds: float) -> str:
        """Return a moment of the play as the table would give it."""
        return self.clock.text(self.start_s + math.floor(seconds), self.dated)

    def unix_start_s(self) -> float | None:
        """Return None unless there are dates that a board can log. Dates with no zone are this computer's."""
        if not self.dated or self.clock.clock_only:
            return None
        if not 2 * _DAY_S < self.start_s < _END_OF_LOG_DATES_S - self.length_s - _DAY_S:
            return None
        if self.clock.zone:
            return self.start_s
        moment = datetime.fromtimestamp(0, UTC) + timedelta(seconds=self.start_s)
        return moment.replace(tzinfo=None).timestamp()

    def usual_interval_s(self) -> float:
        """Return the usual time between rows, without the jitter of a computer's time stamps."""
        steps_s = [later - earlier for probe in self.probes for earlier, later in pairwise(probe.rows)]
        usual_s = median_high([step_s for step_s in steps_s if step_s] or [_LONGEST_INTERVAL_S])
        return min(max(float(f"{usual_s:.2g}"), _SHORTEST_INTERVAL_S), _LONGEST_INTERVAL_S)


def read(path: Path, options: Options, probe: str, interval_s: float | None) -> History:
    """Read a table as `summary` does. `probe` serves one that has only ohms, and `interval_s` no times."""
    with ordered(Limits()) as rows, open_table(path, options) as table:
        if interval_s and not table.places("time"):
            table.options = replace(table.options, interval=interval_s)
        rows.load(readings.stream(table, "" if table.places("celsius") else probe))
        repeated = [] if table.zone else rows.unfold(table.clock_only)
        tracks = _tracks_to_play(rows.tracks, table)
        start_s = min((track.first_s for track in tracks), default=0)
        probes = []
        for track in tracks:
            played = ProbeHistory(title(track.channel))
            played.add(rows.samples(track), start_s)
            if played.rows:
                probes.append(played)
        if not probes:
            raise readings.none_in(table)
        history = History(probes, start_s, tracks[0].dated, Clock(table.zone, table.clock_only, repeated))
        _check_limits(history, table.name)
        if table.is_record:
            history.power_cuts = _power_cuts(probes)
        elif missing := sum(len(each.gaps) for each in probes):
            table.account.assume(f"the temperature goes straight on where a value is missing: {missing}")
        if history.dated and not table.clock_only and history.unix_start_s() is None:
            table.account.assume("a board cannot log its dates, so the clock is not set")
    return history


def _tracks_to_play(tracks: list[Track], table: Table) -> list[Track]:
    dated = [track for track in tracks if track.dated]
    if dated and len(dated) < len(tracks):
        table.account.assume("the rows that the board logged without a clock are not played")
    chosen = dated or tracks
    if all(re.fullmatch(r"ch\d", track.channel) for track in chosen):
        return sorted(chosen, key=lambda track: track.channel)
    return chosen


def _check_limits(history: History, name: str) -> None:
    if len(history.probes) > _MOST_CHANNELS:
        raise Failure(
            f"{name} has {len(history.probes)} channels, and a board has up to {_MOST_CHANNELS}",
            "leave some out, as with --column 3=ignore",
        )
    if history.length_s > _MOST_DAYS * _DAY_S:
        raise Failure(
            f"{name} covers {length(history.length_s)}, from {history.time_text(0)} to "
            f"{history.time_text(history.length_s)}, and up to {_MOST_DAYS} days can be played",
            "correct its times, or split it",
        )
    for probe in history.probes:
        for seconds, celsius in zip(probe.seconds, probe.celsius):
            if celsius > _HOTTEST_CELSIUS:
                raise Failure(
                    f"{name} has {celsius:g} C at {history.time_text(seconds)}, "
                    f"and up to {_HOTTEST_CELSIUS} C can be played",
                    "correct it or remove the row",
                )


def _power_cuts(probes: list[ProbeHistory]) -> list[tuple[float, float]]:
    """Return the time from each of a record's gaps to the next row of any channel."""
    rows = sorted(seconds for probe in probes for seconds in probe.rows)
    cuts: dict[float, float] = {}  # when each began, by its end
    for gap_s in sorted(seconds for probe in probes for seconds in probe.gaps):
        has_begun = bisect_left(rows, gap_s) > 0
        next_row = bisect_right(rows, gap_s)
        if has_begun and next_row < len(rows):
            cuts.setdefault(rows[next_row], gap_s)
    return [(from_s, until_s) for until_s, from_s in cuts.items()]
