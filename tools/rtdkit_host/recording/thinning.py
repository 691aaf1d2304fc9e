"""Thins a series to what a picture can show, keeping every peak and every break."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_BINS = 2000  # more than the picture has pixels across
_PAUSE = 5  # a step this many times longer than both of its neighbours is a break


def thin(seconds: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Return the first, least, greatest and last value of each bin, with NaN wherever the line breaks."""
    order = np.argsort(seconds, kind="stable")
    seconds, values = seconds[order], values[order]
    missing = np.isnan(values)
    stretches = np.cumsum(missing | _after_pause(seconds))[~missing]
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


def _after_pause(seconds: Floats) -> NDArray[np.bool_]:
    """Find silences that no row marks, as between two records joined into one file."""
    steps = np.diff(seconds, prepend=seconds[:1])
    around = np.pad(steps, 1)
    usual = np.maximum(around[:-2], around[2:])
    return (usual > 0) & (steps > _PAUSE * usual)
