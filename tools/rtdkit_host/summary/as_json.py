"""A summary as one JSON object, written piece by piece. docs/summary.md describes it."""

import json
import math
from collections.abc import Iterable, Iterator

from ..recording.series import title
from .days import Day
from .model import ABOVE, BELOW, IN_RANGE, UNKNOWN, Extreme, Limits
from .ordering import Track
from .tally import Tally
from .times import Clock


def pieces(
    channels: Iterable[tuple[Track, Tally]], clock: Clock, limits: Limits, longest_s: float | None
) -> Iterator[str]:
    low, high = (each if math.isfinite(each) else None for each in limits)
    yield json.dumps({"low": low, "high": high, "max_gap_seconds": longest_s})[:-1] + ', "channels": ['
    for number, (track, tally) in enumerate(channels):
        yield ",\n" if number else "\n"
        yield from _channel(track, tally, clock, limits)
    yield "\n]}\n"


def _channel(track: Track, tally: Tally, clock: Clock, limits: Limits) -> Iterator[str]:
    def when(seconds: float) -> str | float:
        return clock.value(seconds, track.dated)

    def extreme(found: Extreme | None) -> object:
        return found and {"celsius": found.celsius, "time": when(found.seconds)}

    def judged(side: str) -> float | None:
        return round(tally.seconds[side], 3) if limits.given else None

    means = tally.means
    figures = {
        "channel": title(track.channel),
        "dated": track.dated and not clock.clock_only,
        "start": when(tally.start_s),
        "end": when(tally.end_s),
        "span_seconds": round(tally.span_s, 3),
        "readings": tally.readings,
        "faults": tally.faults,
        "minimum": extreme(track.minimum),
        "maximum": extreme(track.maximum),
        "mean": means and round(means.mean(), 4),
        "mean_kinetic": means and round(means.kinetic(), 4),
        "in_range_seconds": judged(IN_RANGE),
        "above_seconds": judged(ABOVE),
        "below_seconds": judged(BELOW),
        "unknown_seconds": round(tally.fault_s + tally.gap_s, 3),
        "fault_seconds": round(tally.fault_s, 3),
        "gap_seconds": round(tally.gap_s, 3),
        "restarts": tally.restarts,
        "longest_step_seconds": round(tally.longest_step_s, 3),
    }
    yield json.dumps(figures)[:-1] + ',\n "excursions": '
    yield from _array(
        {
            "side": each.side,
            "start": when(each.start_s),
            "end": when(each.until_s) if each.is_over else None,
            "seconds": round(each.seconds, 3),
            "unknown_seconds": round(each.unknown_s, 3),
            "restarts": each.restarts,
            "peak": each.peak,
            "peak_time": when(each.peak_s),
            "may_have_begun_earlier": each.after_unknown,
            "clock_doubt": each.doubted,
        }
        for each in tally.excursions
    )
    yield ',\n "unknown": '
    yield from _array(
        {
            "start": when(each.start_s),
            "seconds": round(each.seconds, 3),
            "restarts": each.restarts,
            "causes": each.causes,
        }
        for each in tally.unknowns
    )
    doubt = None
    if tally.doubt.rows:
        doubt = {
            "rows": tally.doubt.rows,
            "start": when(tally.doubt.first_s),
            "end": when(tally.doubt.last_s),
        }
    yield ',\n "clock_doubt": ' + json.dumps(doubt)
    if tally.days:
        yield ',\n "days": '
        yield from _array(_day(each, clock.day(each.number, track.dated), limits) for each in tally.days)
    yield "}"


def _day(day: Day, name: str | int, limits: Limits) -> object:
    def judged(side: str) -> float | None:
        return round(day.seconds[side], 3) if limits.given else None

    return {
        "day": name,
        "span_seconds": round(day.span_s, 3),
        "minimum": day.lowest,
        "maximum": day.highest,
        "mean": day.mean and round(day.mean, 4),
        "in_range_seconds": judged(IN_RANGE),
        "above_seconds": judged(ABOVE),
        "below_seconds": judged(BELOW),
        "unknown_seconds": round(day.seconds[UNKNOWN], 3),
        "restarts": day.restarts,
        "clock_doubt": day.doubted,
    }


def _array(members: Iterable[object]) -> Iterator[str]:
    yield "["
    for number, member in enumerate(members):
        yield (",\n  " if number else "\n  ") + json.dumps(member)
    yield "]"
