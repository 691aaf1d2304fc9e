"""A record as a picture: a panel for each channel, and beside it one for rows without a time."""

import math
import re
import warnings
from datetime import UTC
from pathlib import Path
from time import gmtime, strftime
from typing import NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from rtdkit.text.quoting import printable

from . import thinning
from .rows import GAP
from .series import Record, Series, Spans, title

_OTHER_UNIT = re.compile(r"°F|[(\[][FK][)\]]")  # in a column's title, which names its panel
_MAX_STRETCHES = 100
_UNITS = (("days", 86400), ("hours", 3600), ("minutes", 60), ("seconds", 1))


class _Shade(NamedTuple):
    """`bottom` and `height` are fractions of a panel."""

    label: str
    color: str
    opacity: float = 0.22
    bottom: float = 0
    height: float = 1


_ABOVE = _Shade("too warm", "tab:red")
_BELOW = _Shade("too cold", "tab:cyan")
_UNKNOWN = _Shade("unknown", "0.45", opacity=0.35)
_ALARM = _Shade("alarm on", "tab:orange", opacity=1, bottom=0.96, height=0.04)
_DOUBTED = _Shade("time in doubt", "tab:purple", opacity=0.8, bottom=0.92, height=0.03)


def draw(record: Record, path: Path) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # such a letter shows as a box
        figure_of(record).savefig(path, dpi=130)


@rc_context({"text.parse_math": False, "text.usetex": False, "date.converter": "concise"})
def figure_of(record: Record) -> Figure:
    names = list({**record.undated, **record.dated})
    groups = [group for group in (record.undated, record.dated) if group]
    figure = Figure(figsize=(10, 2 + 1.8 * len(names)), layout="constrained")
    grid = figure.subplots(len(names), len(groups), sharex="col", sharey="row", squeeze=False)
    legend: dict[str, Artist] = {}
    for panels, group in zip(grid.T, groups):
        label_axis = _dates if group is record.dated else _durations
        unit_s = label_axis(panels[-1], record)
        for axes, name in zip(panels, names):
            axes.grid(alpha=0.3)
            axes.ticklabel_format(axis="y", useOffset=False)
            if name in group:
                _panel(axes, group[name], unit_s)
                legend |= _limits(axes, record)
                legend |= _shades(axes, group[name], unit_s)
    for axes, name in zip(grid[:, 0], names):
        axes.set_title(title(name) + ", shown in °C" * bool(_OTHER_UNIT.search(name)), loc="left")
        axes.set_ylabel("Temperature / °C")
    if legend:
        figure.legend(
            legend.values(),
            legend,
            loc="outside lower center",
            ncols=len(legend),
            frameon=False,
            columnspacing=1,
        )
    return figure


def _dates(axes: Axes, record: Record) -> float:
    """Label the time axis, and return its unit in seconds."""
    axes.xaxis_date(record.zone or UTC)  # in days since 1970
    if record.clock_only:
        span_s = np.ptp(np.concatenate([series.seconds for series in record.dated.values()]))
        form = "%H:%M" if span_s > 600 else "%H:%M:%S"
        axes.xaxis.set_major_formatter(lambda days, _: strftime(form, gmtime(round(days % 1 * 86400))))
    axes.set_xlabel(f"Time ({record.zone})" if record.zone else "Time")
    return 86400


def _durations(axes: Axes, record: Record) -> float:
    """Label the time axis, and return its unit in seconds."""
    if record.counted:
        axes.set_xlabel("Reading number")
        return 1
    span_s = np.ptp(np.concatenate([series.seconds for series in record.undated.values()]))
    name, unit_s = next((unit for unit in _UNITS if span_s >= 3 * unit[1]), _UNITS[-1])
    axes.set_xlabel(f"Running time / {name}" + f" ({record.runs} runs, end to end)" * (record.runs > 1))
    return unit_s


def _line(series: Series) -> tuple[thinning.Floats, thinning.Floats]:
    """Where a clock was put back, the line starts anew. A file in no order, or reversed, is sorted."""
    seconds = np.asarray(series.seconds)
    celsius = np.asarray(series.celsius)
    starts = np.flatnonzero(np.diff(seconds) < 0) + 1
    if len(starts) > _MAX_STRETCHES or 2 * len(starts) >= len(seconds):
        starts = starts[:0]
    pieces = [
        np.array(thinning.thin(*it, series.holes_s))
        for it in zip(np.split(seconds, starts), np.split(celsius, starts))
    ]
    broken = [part for piece in pieces if piece.size for part in (piece, [[piece[0, -1]], [np.nan]])]
    joined = np.hstack([np.empty((2, 0)), *broken[:-1]])
    return joined[0], joined[1]


def _panel(axes: Axes, series: Series, unit_s: float) -> None:
    seconds, celsius = _line(series)
    alone = thinning.alone(celsius)
    axes.plot(seconds / unit_s, celsius, color="tab:blue", linewidth=1)
    axes.plot(seconds[alone] / unit_s, celsius[alone], ".", color="tab:blue", markersize=4)
    axes.margins(x=0.02, y=0.14)
    faults = [name for name in series.faults if name != GAP]
    listed = ", ".join(printable(name)[:20] for name in faults[:3]) + ", ..." * (len(faults) > 3)
    for names, color, label in ((faults, "tab:red", "fault: " + listed), ([GAP], "0.35", GAP)):
        times = np.sort(np.concatenate([[], *(series.faults.get(name, []) for name in names)]))
        if len(times):
            places = times[thinning.firsts(times)] / unit_s
            at_foot = axes.get_xaxis_transform()
            axes.plot(places, np.full(len(places), 0.03), "|", color=color, label=label, transform=at_foot)
    if series.faults:
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0)


def _limits(axes: Axes, record: Record) -> dict[str, Artist]:
    """Draw the limits, and return their entries for the legend."""
    drawn: dict[str, Artist] = {}
    for name, celsius, color in (("high", record.high, "tab:red"), ("low", record.low, "teal")):
        if math.isfinite(celsius):
            line = axes.axhline(celsius, color=color, linestyle="--", linewidth=1)
            drawn[f"{name} limit {round(celsius, 3):g} °C"] = line
    axes.autoscale(axis="y")  # so that the margins hold for the limits too
    return drawn


def _shades(axes: Axes, series: Series, unit_s: float) -> dict[str, Artist]:
    """Shade each kind of time that a channel has, and return their entries for the legend."""
    kinds = {
        _ABOVE: series.above,
        _BELOW: series.below,
        _UNKNOWN: series.unknown,
        _ALARM: series.alarms,
        _DOUBTED: series.doubted,
    }
    width_s = float(np.ptp(series.seconds))
    return {
        shade.label: _shade(axes, shade, spans, width_s, unit_s)
        for shade, spans in kinds.items()
        if spans.starts_s
    }


def _shade(axes: Axes, shade: _Shade, spans: Spans, width_s: float, unit_s: float) -> Artist:
    starts_s, ends_s = thinning.joined(np.asarray(spans.starts_s), np.asarray(spans.ends_s), width_s)
    color = to_rgba(shade.color, shade.opacity)
    return axes.broken_barh(
        list(zip(starts_s / unit_s, (ends_s - starts_s) / unit_s)),
        (shade.bottom, shade.height),
        transform=axes.get_xaxis_transform(),
        facecolor=color,
        edgecolor=color,
        linewidth=1.5,  # the edge shows a span that is narrower than a pixel
        label=shade.label,
        zorder=1,
    )
