"""The time constant of a recorded step."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from ..errors import Failure

Floats = NDArray[np.float64]

_SEARCHED_READINGS = 400


class Response(NamedTuple):
    """Times are in seconds, from the first reading. `single` is whether one time constant describes it."""

    tau: float
    tau_uncertainty: float
    begins: float
    before: float
    after: float
    scatter: float
    single: bool


def _shape(t: Floats, begins: float | Floats, tau: float) -> Floats:
    return -np.expm1(-np.maximum(t - begins, 0) / tau)


def fit_step(seconds: Floats, celsius: Floats) -> Response:
    """Fit a level, then an exponential approach to another. The record may begin at or after the step."""
    if len(seconds) < 8:
        raise Failure(f"a response needs at least 8 readings and there are {len(seconds)}; record for longer")
    if (np.diff(seconds) < 0).all():
        seconds, celsius = seconds[::-1], celsius[::-1]
    if (np.diff(seconds) < 0).any() or seconds[0] == seconds[-1]:
        raise Failure("the times do not run forwards; give the record of one step, in order")
    t = seconds - seconds[0]
    interval = t[-1] / (len(t) - 1)
    found = least_squares(
        lambda x: x[0] + x[1] * _shape(t, x[2], x[3]) - celsius,
        _first_guess(t, celsius, interval),
        bounds=([-np.inf, -np.inf, 0, interval / 100], [np.inf, np.inf, t[-1], 100 * t[-1]]),
        x_scale="jac",
    )
    before, step, begins, tau = found.x.tolist()
    scatter = float(np.sqrt(found.fun @ found.fun / (len(t) - 4)))
    if abs(step) * _shape(t, begins, tau)[-1] <= max(2 * scatter, 1e-5):
        raise Failure(
            "no single step stands out from the rest of the record; record one plunge or heating step"
        )
    if t[-1] - begins < 2 * tau:
        raise Failure("the record ends before the temperature settles; record for longer")
    # pinv, because without readings before the step its time and its first level are one unknown.
    norms = np.maximum(np.linalg.norm(found.jac, axis=0), 1e-300)
    uncertainty = scatter * float(np.linalg.norm(np.linalg.pinv(found.jac / norms, 1e-6)[3]) / norms[3])
    if np.count_nonzero((t > begins) & (t < begins + 3 * tau)) < 3:
        raise Failure("the step is over within three readings; record faster")
    if uncertainty > tau / 3:
        raise Failure("the step is too small for the noise; use a larger step or average more")
    noise = float(np.diff(found.fun).std() / np.sqrt(2))
    single = scatter < max(2 * noise, abs(step) / 500)
    return Response(tau, uncertainty, begins, before, before + step, scatter, single)


def _first_guess(t: Floats, celsius: Floats, interval: float) -> list[float]:
    """Search a grid of starts and time constants, since the optimiser cannot find a step from afar."""
    edges = np.unique(np.linspace(0, len(t), _SEARCHED_READINGS + 1).astype(int))
    x, y = (np.add.reduceat(values, edges[:-1]) / np.diff(edges) for values in (t, celsius))
    starts = np.linspace(0, t[-1], 100, endpoint=False)
    best = -1.0
    for tau in np.geomspace(interval, t[-1], 20):
        shapes = _shape(x, starts[:, None], tau)
        centred = shapes - shapes.mean(axis=1, keepdims=True)
        steps = centred @ y / np.maximum((centred**2).sum(axis=1), 1e-12)
        explained = np.abs(steps * (centred @ y))
        at = explained.argmax()
        if explained[at] > best:
            best, guess = (
                explained[at],
                [y.mean() - steps[at] * shapes[at].mean(), steps[at], starts[at], tau],
            )
    return guess
