"""A calibration's residuals and uncertainty as a picture."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from .result import Calibration
from .uncertainty import SUPPOSED_K

_SERIES = ((0, "o", "point"), (1, "^", "rising"), (-1, "v", "falling"))
_BANDS = {
    "stated": "curve's uncertainty (k = 2)",
    "scatter": "curve's uncertainty, from scatter alone",
    "supposed": f"if each point were good to {SUPPOSED_K} K",
}


def draw(calibration: Calibration, path: Path) -> None:
    t, used = calibration.points.celsius, calibration.fit.used
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    axes.axhline(0, color="0.4", linewidth=0.8)
    across = np.linspace(t[used].min(), t[used].max(), 400)
    band = 1000 * calibration.band.at(across)
    axes.fill_between(across, -band, band, color="0.85", label=_BANDS[calibration.budget.basis])
    way = calibration.points.directions(used)
    bars = calibration.points.uncertainty is not None and len(t) <= 500
    for value, marker, label in _SERIES:
        chosen = used & (way == value)
        if chosen.any():
            axes.errorbar(
                t[chosen],
                1000 * calibration.kelvin[chosen],
                1000 * calibration.fit.sigma[chosen] if bars else None,
                fmt=marker,
                markersize=6 if len(t) < 100 else 2,
                capsize=3,
                label=label,
            )
    if (alone := calibration.budget.unchecked).any():
        axes.plot(t[alone], 1000 * calibration.kelvin[alone], "ks", ms=13, mfc="none", label="unchecked")
    # Their residuals would flatten all the others, so only their places are marked.
    for count, place in enumerate(t[~used]):
        axes.axvline(
            place, color="tab:red", linestyle=":", label="" if count else "likely mistyped, left out"
        )
    axes.set(
        title=f"Residuals of the {calibration.values['curve']} fit",
        xlabel="Temperature / °C",
        ylabel="Curve minus reference / mK",
    )
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    figure.savefig(path, dpi=130)
