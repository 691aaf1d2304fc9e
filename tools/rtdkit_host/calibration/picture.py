"""A calibration's residuals as a picture."""

from pathlib import Path

from matplotlib.figure import Figure

from .result import Calibration

_SERIES = ((0, "o", "point"), (1, "^", "rising"), (-1, "v", "falling"))


def draw(calibration: Calibration, path: Path) -> None:
    t, used = calibration.points.celsius, calibration.fit.used
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    axes.axhline(0, color="0.4", linewidth=0.8)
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
    # Their residuals would flatten all the others, so only their places are marked.
    for count, place in enumerate(t[~used]):
        axes.axvline(
            place, color="tab:red", linestyle=":", label="" if count else "likely mistyped, left out"
        )
    axes.set(
        title=f"Residuals of the {calibration.values['curve']} fit",
        xlabel="Temperature / °C",
        ylabel="Curve less reference / mK",
    )
    axes.grid(alpha=0.3)
    if len(axes.get_legend_handles_labels()[0]) > 1:
        figure.legend(loc="outside lower center", ncols=4, frameon=False)
    figure.savefig(path, dpi=130)
