"""A straight line through points, with its uncertainties."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class Line(NamedTuple):
    """The uncertainties are standard ones, from the scatter. Two points have none."""

    intercept: float
    slope: float
    intercept_uncertainty: float | None
    slope_uncertainty: float | None
    scatter: float | None


def fit_line(across: ArrayLike, up: ArrayLike) -> Line:
    """Return the least-squares line. `across` holds at least two different values."""
    x, y = np.asarray(across, dtype=float), np.asarray(up, dtype=float)
    centre = float(x.mean())
    spread = float(((x - centre) ** 2).sum())
    slope = float((x - centre) @ (y - y.mean())) / spread
    intercept = float(y.mean()) - slope * centre
    if len(x) == 2:
        return Line(intercept, slope, None, None, None)
    scatter = float(np.sqrt(((y - intercept - slope * x) ** 2).sum() / (len(x) - 2)))
    return Line(
        intercept, slope, scatter * (1 / len(x) + centre**2 / spread) ** 0.5, scatter / spread**0.5, scatter
    )


def with_uncertainty(value: float, uncertainty: float | None, places: int, sign: str = "") -> str:
    text = f"{value:{sign}.{places}f}"
    return text if uncertainty is None else f"{text} +- {uncertainty:.{places}f}"
