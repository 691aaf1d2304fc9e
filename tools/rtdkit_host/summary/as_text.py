"""A summary for a person to read."""

import math
from collections.abc import Iterable, Iterator

from rtdkit.text.quoting import printable

from ..recording.series import title
from .days import Day, Days
from .model import ABOVE, BELOW, IN_RANGE, OVERWRITTEN, UNKNOWN, Limits
from .ordering import Track
from .steps import FACTOR, SLACK_S
from .tally import Excursion, Tally
from .times import Clock, length

_MORE = ", plus time switched off"
_DOUBTED = "time in doubt"


def pieces(
    channels: Iterable[tuple[Track, Tally]], clock: Clock, limits: Limits, longest_s: float | None
) -> Iterator[str]:
    for track, tally in channels:
        for line in _channel(track, tally, clock, limits):
            yield line + "\n"
        yield "\n"
    rule = (
        length(longest_s) if longest_s else f"{FACTOR} times the usual one plus {SLACK_S} s (see --max-gap)"
    )
    yield "A reading counts until the next row, and the means are weighted by that time. Unknown, and\n"
    yield f"never in range, are faults, gaps, and any step longer than {rule}.\n"
    if not limits.given:
        yield "For excursions, give --low, --high or both.\n"


def _channel(track: Track, tally: Tally, clock: Clock, limits: Limits) -> Iterator[str]:
    def when(seconds: float) -> str:
        return clock.text(seconds, track.dated)

    def share(seconds: float) -> str:
        if not 0 < seconds < span_s - 1e-4:
            return length(seconds) + " (100 %)" * (seconds > 0)
        return f"{length(seconds)} ({min(max(100 * seconds / span_s, 0.1), 99.9):.1f} %)"  # some is not all

    span_s = tally.span_s
    more = _MORE * bool(tally.restarts)
    zone = f" {clock.zone}" if track.dated and clock.zone else ""
    yield (title(track.channel) or "temperature") + ", by running time" * (
        not track.dated and not clock.clock_only
    )
    yield _line("span", f"{length(span_s)}{more}, from {when(tally.start_s)} to {when(tally.end_s)}{zone}")
    if tally.twice_s > 0:
        yield f"    {length(tally.twice_s)} of that came twice, because the clock was put back"
    if tally.doubt.rows:
        rows = f"{tally.doubt.rows} row" + "s" * (tally.doubt.rows > 1)
        times = f"from {when(tally.doubt.first_s)} to {when(tally.doubt.last_s)}"
        yield _line(_DOUBTED, f"{rows}, {times}: the clock was stepped, so their times may be wrong")
    steps = f", up to {length(tally.longest_step_s)} apart" * bool(tally.longest_step_s)
    yield _line(
        "readings", f"{tally.readings or 'none'}{steps}" + f"; faults: {tally.faults}" * bool(tally.faults)
    )
    for name, extreme in (("minimum", track.minimum), ("maximum", track.maximum)):
        if extreme:
            yield _line(name, f"{_degrees(extreme.celsius, limits)} at {when(extreme.seconds)}")
    if means := tally.means:
        yield _line("mean", _degrees(means.mean()))
        yield _line("mean kinetic", _degrees(means.kinetic()))
    if limits.given:
        yield _line("in range", share(tally.seconds[IN_RANGE]))
    for side, name in _sides(limits).items():
        yield _line(name, share(tally.seconds[side]))
    yield _line("unknown", share(tally.fault_s + tally.gap_s) + more)
    for unknown in tally.unknowns:
        causes = ", ".join(printable(cause[:60]) for cause in unknown.causes)
        lasting = length(unknown.seconds) + _MORE * bool(unknown.restarts)
        if unknown.start_s == tally.start_s and OVERWRITTEN in unknown.causes:
            lasting += ", and for an unknown time before"
        yield f"    from {when(unknown.start_s)} for {lasting}: {causes}"
    if limits.given:
        none = "none seen" if tally.unknowns else "none"
        yield _line("excursions", str(len(tally.excursions) or none))
    for each in tally.excursions:
        peak = f"peak {_degrees(each.peak, limits)} at {when(each.peak_s)}"
        start = when(each.start_s) + " or earlier" * each.after_unknown
        remarks = "; not over at the end" * (not each.is_over)
        remarks += "; not over when the clock was stepped" * each.is_cut
        remarks += f"; {_DOUBTED}" * each.doubted
        yield f"    {each.side} from {start} for {_lasting(each)}, {peak}{remarks}"
    if tally.days:
        yield ""
        yield from _table(tally.days, clock, track.dated, limits)


def _table(days: Days, clock: Clock, dated: bool, limits: Limits) -> Iterator[str]:
    sides = _sides(limits) | {UNKNOWN: UNKNOWN}
    rows = [["day", "lowest", "highest", "mean", *sides.values()]]
    remarks = [""]
    for day in days:
        extremes = ["-" if each is None else _degrees(each, limits) for each in (day.lowest, day.highest)]
        mean = "-" if day.mean is None else _degrees(day.mean)
        times = [length(day.seconds[side]) for side in sides]
        rows.append([str(clock.day(day.number, dated)), *extremes, mean, *times])
        remarks.append(_remarks(day))
    widths = [max(map(len, column)) for column in zip(*rows)]
    for (name, *figures), remark in zip(rows, remarks):
        cells = [name.ljust(widths[0]), *map(str.rjust, figures, widths[1:]), remark]
        yield ("  " + "  ".join(cells)).rstrip()


def _remarks(day: Day) -> str:
    remarks = []
    if day.span_s < day.end_s - day.start_s - SLACK_S:
        remarks.append(f"covers only {length(day.span_s)}")
    if day.restarts:
        remarks.append(_MORE.removeprefix(", "))
    if day.doubted:
        remarks.append(_DOUBTED)
    return "; ".join(remarks)


def _sides(limits: Limits) -> dict[str, str]:
    """Return a title for each side that has a limit."""
    sides = {ABOVE: limits.high, BELOW: limits.low}
    return {side: f"{side} {round(limit, 3):g} C" for side, limit in sides.items() if math.isfinite(limit)}


def _line(name: str, value: str) -> str:
    return f"  {name:<15} {value}"


def _lasting(excursion: Excursion) -> str:
    if excursion.restarts:
        return f"at least {length(excursion.seconds)} (a restart hides the rest)"
    if excursion.unknown_s:
        return f"{length(excursion.seconds)} and {length(excursion.unknown_s)} unknown"
    return length(excursion.seconds)


def _degrees(celsius: float, limits: Iterable[float] = ()) -> str:
    """A value just beyond a limit must not look equal to it."""
    hidden = any(celsius != limit and abs(celsius - limit) < 0.005 for limit in limits)
    return f"{celsius:z.6f}".rstrip("0").rstrip(".") + " C" if hidden else f"{celsius:z.2f} C"
