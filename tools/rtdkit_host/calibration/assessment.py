"""What the points say of the probe: its hysteresis, and reasons for doubt."""

import numpy as np

from rtdkit.curves.cvd import CVD
from rtdkit.curves.doubts import doubts as unlikely

from .models import IEC
from .points import SAME_PLACE_K, Floats
from .result import Calibration

_POOR_FIT_K = 0.1
_MAGNIFIED = 5


def hysteresis(calibration: Calibration) -> tuple[float, float] | None:
    """Return the greatest difference of falling minus rising, in kelvin, and the temperature there."""
    t, way = (
        calibration.points.celsius,
        calibration.points.directions(calibration.fit.used) * calibration.fit.used,
    )
    if not (way > 0).any() or not (way < 0).any():
        return None
    found = []
    for place in np.unique(np.rint(t[way < 0])):
        near = np.abs(t - place) <= SAME_PLACE_K
        rising, falling = near & (way > 0), near & (way < 0)
        if rising.any():
            difference = calibration.kelvin[falling].mean() - calibration.kelvin[rising].mean()
            found.append((float(difference), float(t[falling].mean())))
    return max(found, key=lambda pair: abs(pair[0]), default=None)


def doubts(calibration: Calibration) -> list[str]:
    """Return what speaks against trusting the fit."""
    fit, points, found = calibration.fit, calibration.points, _gaps(calibration)
    worst = np.abs(calibration.kelvin[fit.used]).max()
    if points.uncertainty is not None:
        ratios = (calibration.kelvin / fit.sigma)[fit.used]
        rows = float(np.sqrt(ratios @ ratios / max(fit.freedom, 1)))
        if calibration.budget.scatter > 3 or rows > 2:
            times = max(calibration.budget.scatter / 2, rows) * 2 / points.coverage
            found.append(f"the residuals are {times:.1f} times the uncertainties; check points and model")
    elif worst > _POOR_FIT_K:
        found.append(f"the curve misses a point by {worst:.2f} K; check the points, or try another model")
    kind = calibration.values.get("reference", calibration.values["curve"])
    if kind.startswith(("cvd", "its90", "actis")) or kind.removeprefix("pt")[0].isdigit():
        found += (
            [] if like_platinum(calibration) else ["the slope is not platinum's; check the columns' units"]
        )
    if calibration.values["curve"] == "cvd" and "c" in fit.coefficients:
        coldest = _used(calibration)[0].min()
        if abs((fit.coefficients["c"] - IEC["c"]) * (coldest - 100) * coldest**3) > IEC["a"] * (
            0.1 + (coldest / 100) ** 4 / 3
        ):
            found.append("c is far from that of platinum; check the points below 0 C")
    return found + [doubt for doubt in unlikely(calibration.values) if doubt.startswith("b ")]


def _gaps(calibration: Calibration) -> list[str]:
    """Return what these points cannot show."""
    budget, points, found = calibration.budget, calibration.points, []
    if not budget.freedom:
        found.append(
            "the curve passes through every point, so a wrong one cannot show; add another point, "
            f"at a temperature other than these {budget.temperatures}"
        )
    elif budget.unchecked.any():
        places = ", ".join(f"{t:g}" for t in np.unique(points.celsius[budget.unchecked].round(1) + 0))
        found.append(
            f"nothing checks the points at {places} C, so an error there cannot show; add one nearby"
        )
    remedy = "give a column of uncertainties, or --uncertainty"
    if budget.basis == "supposed":
        found.append(
            f"these points cannot tell the curve's uncertainty, so the probe file has none; {remedy}"
        )
    elif budget.basis == "scatter":
        found.append(
            "the uncertainty leaves out what all points share, such as the reference's error, "
            f"so the probe file has none; {remedy}"
        )
    elif budget.unproven:
        found.append(
            "the model may be tenths of a kelvin off between these points without their showing it, "
            "so the probe file has no uncertainty; add a point in the middle of the widest gap"
        )
    t, _ = _used(calibration)
    between = np.linspace(t.min(), t.max(), 201)
    sizes = calibration.band.at(between)
    if (times := sizes.max() / calibration.band.at(t).max()) > _MAGNIFIED:
        found.append(
            f"the curve is {times:.0f} times as uncertain at {between[sizes.argmax()]:.0f} C as at its "
            "points; add a point there"
        )
    if points.shown_by:
        found.append(
            f"the result replaces {points.shown_by} and any trim, and holds only for this thermometer with "
            "the settings that it had; if it had a probe file or a trim then, give that file as --probe"
        )
    return found


def like_platinum(calibration: Calibration) -> bool:
    t, _ = _used(calibration)
    ends = round(t.min() * 1e6), round(t.max() * 1e6)
    ours, standard = (it.forward(ends[0]) / it.forward(ends[1]) for it in (calibration.curve, CVD()))
    return abs(ours - standard) < 0.05 * (1 - standard)


def _used(calibration: Calibration) -> tuple[Floats, Floats]:
    return calibration.points.celsius[calibration.fit.used], calibration.points.ohms[calibration.fit.used]
