"""A record's rows together with the summary's judgement of them, for `rtdkit plot`."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

from ..errors import Failure
from ..recording import readings
from ..recording.rows import GAP
from ..recording.series import Record, Series
from ..tables.reader import Options, Table, open_table
from .model import ABOVE, BREAKS, GAPS, RESTART, Limits, Sample, marks_of
from .ordering import Ordered, Track, ordered
from .repeated_hour import on_the_clock
from .tally import Tally, tallied

_MOST_CHANNELS = 16

_Shown = Callable[[float], float]  # from the summary's time to that on the picture's axis


def read(
    path: Path, options: Options, limits: Limits, longest_s: float | None = None, probe: str = ""
) -> Record:
    with ordered(limits) as rows, open_table(path, options) as table:
        rows.load(readings.stream(table, probe))
        if len({track.channel for track in rows.tracks}) > _MOST_CHANNELS:
            raise Failure(f"{table.name} is beyond the limit of {_MOST_CHANNELS} channels; split the file")
        record = _record(rows, table, limits, longest_s)
    if not rows.tracks:  # after the note, which says what was left out
        raise readings.none_in(table)
    return record


def _record(rows: Ordered, table: Table, limits: Limits, longest_s: float | None) -> Record:
    record = Record(
        zone=table.zone, clock_only=table.clock_only, counted=table.counted, low=limits.low, high=limits.high
    )
    for track in rows.tracks:
        _group(record, track)[track.channel] = _line(track.rows)
    repeated = [] if table.zone else rows.unfold(table.clock_only)
    for track in rows.tracks:
        series = _group(record, track)[track.channel]
        shown = partial(_on_the_axis, repeated if track.dated else [])
        judged = rows.judged(track, longest_s, readings.is_log(table))
        with tallied(_noting(judged, series, shown), limits) as tally:
            _shade(series, tally, shown)
            record.runs = max(record.runs, 1 + tally.restarts)
    return record


def _group(record: Record, track: Track) -> dict[str, Series]:
    return record.dated if track.dated else record.undated


def _on_the_axis(repeated: list[int], seconds: float) -> float:
    return on_the_clock(seconds, repeated)[0]


def _line(rows: Iterable[Sample]) -> Series:
    """Return a channel's rows in the order of the file, so that none is left out for another at its time."""
    series = Series()
    for seconds, celsius, fault, _ in rows:
        if fault == RESTART:
            seconds = series.seconds[-1]
        series.seconds.append(seconds)
        series.celsius.append(math.nan if celsius is None else celsius)
        if fault and fault != RESTART:
            series.faults[GAP if fault in GAPS else fault].append(seconds)
    return series


def _noting(
    judged: Iterable[tuple[Sample, bool]], series: Series, shown: _Shown
) -> Iterator[tuple[Sample, bool]]:
    """Pass the samples on, and note the holes, the alarms and the doubted times among them."""
    last_s = math.nan
    in_alarm = False
    in_doubt = False
    for sample, hole in judged:
        yield sample, hole
        seconds, _, fault, flags = sample
        if hole:
            series.holes_s.append(shown(last_s))
        if flags or in_alarm or in_doubt:
            marks = marks_of(flags)
            goes_on = not hole and fault not in BREAKS
            if in_alarm and goes_on:
                series.alarms.add(shown(last_s), shown(seconds))
            if in_doubt and goes_on:
                series.doubted.add(shown(last_s), shown(seconds))
            in_alarm = bool(marks.alarms) or (in_alarm and marks.extra)  # an extra row ends no alarm
            in_doubt = marks.doubted
            if in_alarm:
                series.alarms.add(shown(seconds), shown(seconds))
            if in_doubt:
                series.doubted.add(shown(seconds), shown(seconds))
        last_s = seconds


def _shade(series: Series, tally: Tally, shown: _Shown) -> None:
    for excursion in tally.excursions:
        spans = series.above if excursion.side == ABOVE else series.below
        spans.add(shown(excursion.start_s), shown(excursion.until_s))
    for unknown in tally.unknowns:
        series.unknown.add(shown(unknown.start_s), shown(unknown.start_s + unknown.seconds))
