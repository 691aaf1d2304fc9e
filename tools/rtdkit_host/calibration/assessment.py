"""What the points say of the probe: its tolerance class, its hysteresis, and reasons for doubt."""

import numpy as np

from rtdkit import tolerance
from rtdkit.cvd import CVD

from .models import nominal_r0
from .points import Floats
from .result import Calibration

_NOMINALS = (10, 20, 25, 50, 100, 200, 500, 1000, 2000, 10_000)
_SAME_PLACE_K = 2.0
_POOR_FIT_K = 0.1


def tolerance_class(calibration: Calibration, element: str) -> str | None:
    """Return the tightest class that the probe meets, in words; None if it is no standard platinum probe."""
    if calibration.values["curve"] in ("beta", "steinhart-hart"):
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


def directions(calibration: Calibration) -> Floats:
    """Return the points' directions: as given, or from their order if that is a sweep up and down."""
    points = calibration.points
    if points.direction.any():
        return points.direction
    found = np.zeros(len(points.celsius))
    used = np.flatnonzero(calibration.fit.used)
    last, way = points.celsius[used[0]], 0.0
    for at in used[1:]:
        if abs(points.celsius[at] - last) > _SAME_PLACE_K:
            last, way = points.celsius[at], np.sign(points.celsius[at] - last)
        found[at] = way
    turns = np.count_nonzero(np.diff(found[found != 0]))
    return found if 1 <= turns <= 3 else np.zeros_like(found)


def hysteresis(calibration: Calibration) -> tuple[float, float] | None:
    """Return the greatest difference of falling less rising, in kelvin, and the temperature there."""
    t, way = calibration.points.celsius, directions(calibration) * calibration.fit.used
    if not (way > 0).any() or not (way < 0).any():
        return None
    found = []
    for place in np.unique(np.rint(t[way < 0])):
        near = np.abs(t - place) <= _SAME_PLACE_K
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
    if calibration.values["curve"] in ("cvd", "its90", "actis-crovini") or (
        calibration.values.get("reference", "").startswith("pt")
    ):
        t, _ = _used(calibration)
        ends = round(max(t.min(), -200) * 1e6), round(t.max() * 1e6)
        ours, standard = (1 - it.forward(ends[0]) / it.forward(ends[1]) for it in (calibration.curve, CVD()))
        if abs(ours - standard) > 0.05 * standard:
            found.append("the slope is not that of platinum; check the units of both columns")
    return found


def _used(calibration: Calibration) -> tuple[Floats, Floats]:
    return calibration.points.celsius[calibration.fit.used], calibration.points.ohms[calibration.fit.used]
