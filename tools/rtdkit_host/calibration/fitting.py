"""Least squares in kelvin, and the search for mistyped points."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.special import stdtrit

from ..errors import Failure
from .models import Coefficients, Model, distinct
from .points import Floats, Mask, Points

_FALSE_ALARMS = 0.002  # the share of sound sets of points in which one is suspected
_LEAST_SCATTER_K = 0.001  # however well the others agree, they are not taken to be better than this
_MOST_SUSPECTS = 50
_NUDGE_K = 0.001


@dataclass(frozen=True)
class Fit:
    """`kelvin` is what the curve reads at each point less the point's temperature, to first order.

    `scatter` is the standard deviation of the used points: in kelvin, or in units of their uncertainties.
    """

    coefficients: Coefficients
    uncertainties: Coefficients | None
    used: Mask
    kelvin: Floats
    sigma: Floats  # kelvin in one unit of scatter
    leverage: Floats  # of the used points
    scatter: float
    freedom: int


def fit(model: Model, points: Points, used: Mask, rounds: int = 3) -> Fit:
    """Fit the used points. Each round weighs them by the slopes of the curve that the last one gave."""
    names, scale = list(model.start), np.array(list(model.start.values()))
    t, r = points.celsius, points.ohms

    def misfit(x: Floats, t: Floats, r: Floats) -> Floats:
        return model.misfit(dict(zip(names, (x * scale).tolist())), t, r)

    def weighted(x: Floats, divisor: Floats) -> Floats:
        return (misfit(x, t, r) / divisor)[used]

    x = np.ones(len(names))
    for _ in range(rounds):
        per_kelvin = (misfit(x, t - _NUDGE_K, r) - misfit(x, t + _NUDGE_K, r)) / (2 * _NUDGE_K)
        sigma = np.ones(len(t)) if points.uncertainty is None else points.uncertainty
        if points.in_ohms:
            sigma = np.abs((misfit(x, t, r + sigma) - misfit(x, t, r)) / per_kelvin)
        if not np.all(np.abs(per_kelvin * sigma) > 0):
            raise degenerate()
        found = least_squares(
            weighted,
            x,
            "3-point",
            args=(per_kelvin * sigma,),
            x_scale="jac",
            ftol=1e-13,
            xtol=1e-13,
            gtol=None,
        )
        x = found.x
    norms = np.linalg.norm(found.jac, axis=0)
    left, singular, right = np.linalg.svd(found.jac / np.maximum(norms, 1e-300), full_matrices=False)
    if singular[-1] < 1e-9 * singular[0]:
        raise degenerate()
    freedom = int(used.sum()) - len(names)
    scatter = float(np.sqrt(found.fun @ found.fun / freedom)) if freedom else 0.0
    spread = scatter if points.uncertainty is None else max(scatter, 1.0)
    errors = np.linalg.norm(right.T / singular, axis=1) / norms * np.abs(scale) * spread
    return Fit(
        dict(zip(names, (x * scale).tolist())),
        dict(zip(names, errors.tolist())) if freedom or points.uncertainty is not None else None,
        used,
        misfit(x, t, r) / per_kelvin,
        sigma,
        (left**2).sum(axis=1),
        scatter,
        freedom,
    )


def degenerate() -> Failure:
    return Failure(
        "these points do not determine the curve; check them, spread them more widely or use a simpler model"
    )


def trusted(model: Model, points: Points) -> Mask:
    """Return which points show no sign of being mistyped.

    The worst point is taken out and judged against the fit of the rest, again and again. The search goes
    a few points past the last suspect, because two bad points can hide each other.
    """
    current = fit(model, points, np.ones(len(points.celsius), dtype=bool), rounds=1)
    good = current.used
    removed: list[int] = []
    since_suspect = 0
    while current.freedom >= 2 and since_suspect < 3 and len(removed) < _MOST_SUSPECTS:
        # What a point's residual would be without the point, in units of the uncertainty of that.
        room = 1 - current.leverage
        scores = np.abs(current.kelvin / current.sigma)[current.used] / np.sqrt(np.maximum(room, 1e-12))
        scores[room < 1e-9] = 0  # no other point can contradict it
        worst = int(np.flatnonzero(current.used)[scores.argmax()])
        rest = current.used.copy()
        rest[worst] = False
        if distinct(points.celsius[rest]) < len(model.start):
            break
        try:
            current = fit(model, points, rest, rounds=1)
        except Failure:
            break
        removed.append(worst)
        since_suspect += 1
        if _too_far(float(scores.max()), current, points) and _alone(worst, current, points):
            good, since_suspect = rest.copy(), 0
            good[[at for at in removed if not _alone(at, current, points)]] = True
        if current.freedom < len(removed) + 2:
            break  # the few that are left would agree by chance
    return good


def _too_far(score: float, rest: Fit, points: Points) -> bool:
    if points.uncertainty is not None and rest.scatter < 2:
        return score > 6 * max(rest.scatter, 1)
    least = _LEAST_SCATTER_K if points.uncertainty is None else 1
    limit = -stdtrit(rest.freedom, _FALSE_ALARMS / 2 / len(points.celsius))
    return bool(score > limit * max(rest.scatter, least))


def _alone(at: int, rest: Fit, points: Points) -> bool:
    """A slip of the pen stands out from its neighbours. A model that does not suit the probe bends."""
    others = np.flatnonzero(rest.used)
    nearest = others[np.argsort(np.abs(points.celsius[others] - points.celsius[at]))[:2]]
    return bool(abs(rest.kelvin[at]) > 3 * np.abs(rest.kelvin[nearest]).max())
