"""`rtdkit summary`: what a record says about each channel."""

import io
import math
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import click

from rtdkit.text.quoting import quoted
from rtdkit_app.errors import Refusal
from rtdkit_app.settings.normalize import normalize

from ..recording import readings
from ..recording.series import title
from ..summary import as_json, as_text, spacing
from ..summary.model import Limits
from ..summary.ordering import Ordered, Track, ordered
from ..summary.repeated_hour import HOUR_S
from ..summary.tally import Tally, tallied
from ..summary.times import Clock, length
from ..tables.account import Account
from ..tables.reader import Options, open_table, table_options

_UNITS_S = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86_400}
_LONG_STEP_S = 1.5 * HOUR_S  # few loggers are slower than hourly
_MOST_HOURS = 10  # repeated ones that the note names


@click.command()
@click.argument("file", type=Path)
@click.option("--low", metavar="T", help="The lowest allowed temperature, in Celsius or like 36F or 275K.")
@click.option("--high", metavar="T", help="The highest allowed temperature.")
@click.option(
    "--max-gap",
    metavar="TIME",
    help="A longer time between rows counts as unknown. Write 90s, 15min or 2h.  [default: automatic]",
)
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
    limits = Limits(_limit("low", low, -math.inf), _limit("high", high, math.inf))
    if limits.low >= limits.high:
        raise click.UsageError(f"--low ({limits.low:g} C) must be below --high ({limits.high:g} C)")
    longest_s = None if max_gap is None else _seconds(max_gap)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # a pipe on Windows cannot take every name otherwise
    with ordered(limits) as rows, open_table(file, options) as table:
        rows.load(readings.stream(table, probe))
        if rows.tracks:
            clock = Clock(table.zone, table.clock_only, [] if table.zone else rows.unfold(table.clock_only))
            for hour in clock.repeated[:_MOST_HOURS]:
                table.account.assume(
                    f"the hour from {clock.shown(hour * HOUR_S)} comes twice, as when summer time ends, "
                    "so it counts twice"
                )
            channels = _channels(rows, limits, longest_s, table.account)
            form = as_json if wants_json else as_text
            sys.stdout.writelines(form.pieces(channels, clock, limits, longest_s))
            sys.stdout.flush()  # so that the note comes last
    if not rows.tracks:  # after the note, which says what was left out
        raise readings.none_in(table)


def _channels(
    rows: Ordered, limits: Limits, longest_s: float | None, account: Account
) -> Iterator[tuple[Track, Tally]]:
    for track in sorted(rows.tracks, key=lambda track: not track.dated):
        with tallied(spacing.judged(rows.samples(track), longest_s), limits) as tally:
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


def _limit(name: str, text: str | None, default: float) -> float:
    try:
        return default if text is None else float(normalize("alarm_" + name, text))
    except Refusal:
        raise click.UsageError(
            f"--{name} takes -273 to 1000 C, written like 8, -2.5, 46F or 278K, not {quoted(text)}"
        ) from None


def _seconds(text: str) -> float:
    found = re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]{1,3})?) ?([a-z]*)", text.strip().lower())
    if not found or found[2] not in _UNITS_S or not float(found[1]):
        raise click.UsageError(f"--max-gap takes a time such as 90s, 15min or 2h, not {quoted(text)}")
    return round(float(found[1]) * _UNITS_S[found[2]], 3)
