"""Thins a series to what a picture can show, keeping every peak and every break."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

_BINS = 2000  # more than the picture has pixels across


def thin(seconds: Floats, values: Floats, holes_s: ArrayLike = ()) -> tuple[Floats, Floats]:
    """Return the first, least, greatest and last value of each bin, with NaN wherever the line breaks.

    It breaks at each NaN, and after each of the times `holes_s`.
    """
    order = np.argsort(seconds, kind="stable")
    seconds, values = seconds[order], values[order]
    missing = np.isnan(values)
    stretches = (np.cumsum(missing) + np.searchsorted(np.sort(holes_s), seconds))[~missing]
    seconds, values = seconds[~missing], values[~missing]
    if not len(values):
        return seconds, values
    starts = firsts(seconds)
    kept = np.unique(
        [
            (start, start + values[start:end].argmin(), start + values[start:end].argmax(), end - 1)
            for start, end in zip(starts, [*starts[1:], len(values)])
        ]
    )
    breaks = np.flatnonzero(np.diff(stretches[kept])) + 1
    return np.insert(seconds[kept], breaks, seconds[kept][breaks]), np.insert(values[kept], breaks, np.nan)


def firsts(seconds: Floats) -> NDArray[np.intp]:
    """Return the index of the first of these sorted times in each bin."""
    bins = np.floor((seconds - seconds[0]) / (seconds[-1] - seconds[0] or 1) * _BINS)
    return np.flatnonzero(np.diff(bins, prepend=-1))


def alone(values: Floats) -> NDArray[np.bool_]:
    """Return which values have no neighbour, so that a line would not show them."""
    present = np.pad(~np.isnan(values), 1)
    return np.asarray(present[1:-1] & ~present[:-2] & ~present[2:])


def joined(starts: Floats, ends: Floats, width: float) -> tuple[Floats, Floats]:
    """Join those of one or more spans that have less than a bin between them. `width` is that of all bins."""
    order = np.argsort(starts)
    starts = starts[order]
    reached = np.maximum.accumulate(ends[order])
    apart = starts[1:] - reached[:-1] > width / _BINS
    return starts[np.append(True, apart)], reached[np.append(apart, True)]
