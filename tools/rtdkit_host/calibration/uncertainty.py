"""How the points' errors reach the curve, by the GUM's law of propagation."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, stdtrit

from .baths import bath_of
from .fitting import Fit, sensitivity
from .models import Coefficients, Model
from .points import Floats, Mask, Points

SUPPOSED_K = (
    0.01  # stands for the points' uncertainty where nothing tells it, to show what the fit does to it
)
_LEAST_REDUNDANCY = 1 / 20**2  # below this, under a twentieth of a point's error shows among the residuals
_HIDDEN = 1.5  # up to this factor, the residuals' scatter covers what a model misses between the points


@dataclass(frozen=True)
class Budget:
    """`basis` is "stated", "scatter" or, where the points give no uncertainty, "supposed".

    `freedom` is the temperatures less the coefficients. `scatter` is that of the temperatures about the
    curve: in kelvin, or in units of their stated standard uncertainties.
    """

    model: Model
    coefficients: Coefficients
    basis: str
    temperatures: int
    freedom: int
    scatter: float
    unchecked: Mask
    apart: Floats  # a root of the coefficients' covariance, if each temperature errs on its own
    together: Floats  # their shift, if all err alike
    coverage: float
    unproven: bool  # the model's own error may be large, and would not show among the residuals

    def kelvin(self, t: Floats, r: Floats) -> Floats:
        """Return the expanded uncertainty at these places on the curve.

        Nothing says how much of their error the temperatures share. The variance is linear in that share,
        so the greater of its two extremes bounds it.
        """
        slopes = sensitivity(self.model, self.coefficients, t, r)
        standard = np.maximum(np.linalg.norm(slopes @ self.apart, axis=1), np.abs(slopes @ self.together))
        return np.asarray(np.hypot(self.coverage * standard, self.model.shape_error(t)))

    def of_coefficients(self) -> Coefficients:
        """Return their standard uncertainties."""
        sizes = np.maximum(np.linalg.norm(self.apart, axis=1), np.abs(self.together))
        return dict(zip(self.coefficients, sizes.tolist()))


def budget(model: Model, points: Points, fit: Fit) -> Budget:
    """Each temperature is one observation, whose rows share its error."""
    t, r, sigma = points.celsius[fit.used], points.ohms[fit.used], fit.sigma[fit.used]
    stated = points.uncertainty is not None
    standard = sigma / 2 if stated else sigma
    bath = bath_of(t)
    rows = np.bincount(bath)

    def means(values: Floats) -> Floats:
        return np.array([np.bincount(bath, column) / rows for column in np.atleast_2d(values.T)]).T

    slopes = sensitivity(model, fit.coefficients, t, r)
    norms = np.linalg.norm(slopes, axis=0)
    slopes = slopes / norms
    root = np.sqrt(rows[bath])
    influence = np.linalg.pinv(slopes / (standard * root)[:, None]).T / norms
    shifts = means(influence * root[:, None])  # of the coefficients, for a standard error at each temperature

    residuals = fit.kelvin[fit.used] / standard
    centres = means(residuals)[:, 0]
    freedom = len(rows) - len(fit.coefficients)
    scatter = float(np.sqrt(centres @ centres / freedom)) if freedom > 0 else 0.0
    repeatability = np.sqrt(means((residuals - centres[bath]) ** 2)[:, 0] / np.maximum(rows - 1, 1))
    if stated:
        basis, size, coverage = "stated", max(scatter, 1.0), 2.0
    elif freedom > 0:
        basis, size, coverage = "scatter", scatter, float(stdtrit(freedom, ndtr(2)))
    else:
        basis, size, coverage = "supposed", SUPPOSED_K / 2, 2.0
    apart = np.linalg.qr(shifts * np.maximum(size, repeatability)[:, None])[1].T

    leverage = (np.linalg.qr(means(slopes))[0] ** 2).sum(axis=1)
    unchecked = np.zeros_like(fit.used)
    unchecked[fit.used] = (1 - leverage < _LEAST_REDUNDANCY)[bath]
    together = shifts.sum(axis=0) * stated
    unproven = model.rough and _hides_next_term(means(t)[:, 0], len(fit.coefficients))
    return Budget(
        model,
        fit.coefficients,
        basis,
        len(rows),
        freedom,
        scatter,
        unchecked,
        apart,
        together,
        coverage,
        unproven,
    )


def _hides_next_term(t: Floats, terms: int) -> bool:
    """Return whether one term more than the model has would do more between the points than at them."""
    x, between = (2 * t - t.min() - t.max()) / np.ptp(t), np.linspace(-1, 1, 101)
    left = np.r_[1, -np.polyfit(x, x**terms, terms - 1)]  # what the fit leaves of that term
    return bool(np.abs(np.polyval(left, between)).max() > _HIDDEN * np.abs(np.polyval(left, x)).max())
