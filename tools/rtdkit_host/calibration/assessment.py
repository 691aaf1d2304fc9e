"""What the points say of the probe: its tolerance class, its hysteresis, and reasons for doubt."""

import numpy as np

from rtdkit import tolerance
from rtdkit.curves.cvd import CVD

from .models import IEC, nominal_r0
from .points import SAME_PLACE_K, Floats
from .result import Calibration

_NOMINALS = (10, 20, 25, 50, 100, 200, 500, 1000, 2000, 10_000)
_POOR_FIT_K = 0.1


def tolerance_class(calibration: Calibration, element: str) -> str | None:
    """Return the tightest class that the probe meets, in words; None if it is no standard platinum probe."""
    if not _like_platinum(calibration):
        return None
    t, r = _used(calibration)
    r0 = nominal_r0(t, r)
    nominal = min(_NOMINALS, key=lambda ohms: abs(r0 / ohms - 1))
    if abs(r0 / nominal - 1) > 0.05:
        return None
    standard = CVD(nominal)
    places = np.rint(t * 1e6).astype(np.int64).tolist()
    errors = [abs(round(ohms * 1e9) - standard.forward(at)) for at, ohms in zip(places, r.tolist())]
    for grade in tolerance.CLASSES:
        judged = [(at, error) for at, error in zip(places, errors) if tolerance.valid(grade, at, element)]
        if judged and all(error <= tolerance.nanoohms(grade, at, standard) for at, error in judged):
            low, high = min(judged)[0] / 1e6, max(judged)[0] / 1e6
            beyond = "; the class is not defined at the other points" if len(judged) < len(places) else ""
            return f"{grade} as a Pt{nominal} ({element}), from {low:g} to {high:g} C{beyond}"
    return f"none of {', '.join(tolerance.CLASSES)} as a Pt{nominal} ({element})"


def hysteresis(calibration: Calibration) -> tuple[float, float] | None:
    """Return the greatest difference of falling less rising, in kelvin, and the temperature there."""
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
    fit, found = calibration.fit, []
    worst = np.abs(calibration.kelvin[fit.used]).max()
    if not fit.freedom:
        found.append("the curve passes through every point, so a wrong one cannot show; add another point")
    elif calibration.points.uncertainty is not None:
        if fit.scatter > 2:
            found.append(
                f"the residuals are {fit.scatter:.1f} times the uncertainties; check points and model"
            )
    elif worst > _POOR_FIT_K:
        found.append(f"the curve misses a point by {worst:.2f} K; check the points, or try another model")
    kind = calibration.values.get("reference", calibration.values["curve"])
    if kind.startswith(("cvd", "its90", "actis")) or kind.removeprefix("pt")[0].isdigit():
        found += (
            [] if _like_platinum(calibration) else ["the slope is not platinum's; check the columns' units"]
        )
    if calibration.values["curve"] == "cvd" and "c" in fit.coefficients:
        coldest = _used(calibration)[0].min()
        if abs((fit.coefficients["c"] - IEC["c"]) * (coldest - 100) * coldest**3) > IEC["a"] * (
            0.1 + (coldest / 100) ** 4 / 3
        ):
            found.append("c is far from that of platinum; check the points below 0 C")
    return found


def _like_platinum(calibration: Calibration) -> bool:
    t, _ = _used(calibration)
    ends = round(t.min() * 1e6), round(t.max() * 1e6)
    ours, standard = (it.forward(ends[0]) / it.forward(ends[1]) for it in (calibration.curve, CVD()))
    return abs(ours - standard) < 0.05 * (1 - standard)


def _used(calibration: Calibration) -> tuple[Floats, Floats]:
    return calibration.points.celsius[calibration.fit.used], calibration.points.ohms[calibration.fit.used]
