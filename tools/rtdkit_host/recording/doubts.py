"""Marks the times of a downloaded log that are in doubt for a reason which the log does not hold."""

from datetime import datetime
from itertools import groupby, pairwise

from rtdkit_app.parts.log.encoding import CLOCK_STEP
from rtdkit_app.parts.log.rows import CLOCK_DOUBT

from ..link.clocks import DOUBTFUL_S
from ..outputs import note
from .rows import GAP, Row


def after_step(rows: list[Row], current_run: str, has_ds3231: bool) -> list[Row]:
    """Mark the rows of a clock that has just been moved, since a log that is full or off does not say so.

    A DS3231 has dated every run, even across a start at which it did not answer.
    """
    return [_marked(row) if has_ds3231 or row.run == current_run else row for row in rows]


def of_overlapping_runs(rows: list[Row]) -> list[Row]:
    """Mark two runs if the later one begins before the earlier one has ended, since one clock was wrong."""
    runs = [list(run) for _, run in groupby(rows, lambda row: row.run)]
    dated = [run for run in runs if run[0].time]
    for earlier, later in pairwise(dated):
        if not earlier[-1].time or _seconds(earlier[-1]) - _seconds(later[0]) <= DOUBTFUL_S:
            continue
        note(f"warning: run {later[0].run} begins before run {earlier[0].run} ends, so a clock was wrong")
        earlier[:] = map(_marked, earlier)
        later[:] = map(_marked, later)
        _name_last_gaps(earlier)
    return [row for run in runs for row in run]


def _name_last_gaps(run: list[Row]) -> None:
    """Flag the gaps that end a run as a step of the clock, so that a summary keeps the two runs apart."""
    for index in reversed(range(len(run))):
        if run[index].fault != GAP:
            return
        run[index] = _with_flag(run[index], CLOCK_STEP)


def _seconds(row: Row) -> float:
    return datetime.fromisoformat(row.time).timestamp()


def _marked(row: Row) -> Row:
    return _with_flag(row, CLOCK_DOUBT) if row.time else row


def _with_flag(row: Row, flag: str) -> Row:
    flags = row.flags.split()
    return row if flag in flags else row._replace(flags=" ".join([flag, *flags]))
