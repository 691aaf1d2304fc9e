"""`rtdkit summary`: what a record says about each channel."""

import io
import sys
from collections.abc import Iterator
from pathlib import Path

import click

from rtdkit.text.quoting import quoted

from ..recording import readings
from ..recording.series import title
from ..summary import as_json, as_text
from ..summary.days import Calendar, Days, check_span
from ..summary.flags import limit_options, limits_of, longest_step_s
from ..summary.model import Limits
from ..summary.ordering import Ordered, Track, ordered
from ..summary.repeated_hour import HOUR_S
from ..summary.tally import Tally, tallied
from ..summary.times import Clock, length
from ..tables.account import Account
from ..tables.reader import Options, Table, open_table, table_options

_LONG_STEP_S = 1.5 * HOUR_S  # few loggers are slower than hourly
_MOST_HOURS = 10  # repeated ones that the note names


@click.command()
@click.argument("file", type=Path)
@limit_options
@click.option("--daily", is_flag=True, help="Add a row for each day.")
@click.option("--json", "wants_json", is_flag=True, help="Print JSON, for programs.")
@click.option(
    "--probe",
    metavar="P",
    default="",
    help="Work the temperatures out from the file's ohms, with this probe or probe file.",
)
@table_options
def command(
    file: Path,
    low: str | None,
    high: str | None,
    max_gap: str | None,
    daily: bool,
    wants_json: bool,
    probe: str,
    options: Options,
) -> None:
    """Print each channel's lowest, highest and mean temperature, and when it was out of range or unknown.

    FILE comes from `rtdkit monitor` or `rtdkit log`, or is any table with a time and a temperature. It may
    be - for standard input.

    \b
    rtdkit summary fridge.csv --low 2 --high 8
    """
    limits = limits_of(low, high)
    longest_s = longest_step_s(max_gap)
    calendar = Calendar() if daily else None
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # a pipe on Windows cannot take every name otherwise
    with ordered(limits) as rows, open_table(file, options) as table:
        rows.load(readings.stream(table, probe, calendar.note if calendar else None))
        if rows.tracks:
            clock = Clock(table.zone, table.clock_only, [] if table.zone else rows.unfold(table.clock_only))
            for hour in clock.repeated[:_MOST_HOURS]:
                table.account.assume(
                    f"the hour from {clock.shown(hour * HOUR_S)} comes twice, as when summer time ends, "
                    "so it counts twice"
                )
            if calendar:
                calendar.repeated = clock.repeated
                _check_spans(rows.tracks)
            channels = _channels(rows, limits, longest_s, calendar, table)
            form = as_json if wants_json else as_text
            sys.stdout.writelines(form.pieces(channels, clock, limits, longest_s))
            sys.stdout.flush()  # so that the note comes last
    if not rows.tracks:  # after the note, which says what was left out
        raise readings.none_in(table)


def _channels(
    rows: Ordered, limits: Limits, longest_s: float | None, calendar: Calendar | None, table: Table
) -> Iterator[tuple[Track, Tally]]:
    account = table.account
    for track in sorted(rows.tracks, key=lambda track: not track.dated):
        days = None
        if calendar:
            days = Days(calendar if track.dated else Calendar())
        with tallied(rows.judged(track, longest_s, readings.is_log(table)), limits, days) as tally:
            yield track, tally
        _tell_doubts(track, rows.tracks, account)
        if longest_s is None and tally.longest_step_s > _LONG_STEP_S:
            account.assume(
                f"a reading{_of(track)} counts for up to {length(tally.longest_step_s)}",
                "if rows are missing there, give --max-gap",
            )


def _tell_doubts(track: Track, tracks: list[Track], account: Account) -> None:
    if track.steps_back and track.steps_on:
        account.assume("rows are put in the order of their times")
    if track.repeated:
        account.assume(f"left out rows{_of(track)} that repeat others: {track.repeated}")
    if track.conflicting:
        account.assume(
            f"left out rows{_of(track)} for a worse one at the same time: {track.conflicting} "
            "(if a clock was put back, that time counts only once, and an excursion may have been longer)"
        )
    if not track.dated and any(each.dated and each.channel == track.channel for each in tracks):
        account.assume("the rows that the board logged without a clock have their own summary, so read both")


def _of(track: Track) -> str:
    return " of " + quoted(title(track.channel)) if track.channel else ""


def _check_spans(tracks: list[Track]) -> None:
    for dated in {track.dated for track in tracks}:
        peers = [track for track in tracks if track.dated == dated]
        check_span(max(track.last_s for track in peers) - min(track.first_s for track in peers))
