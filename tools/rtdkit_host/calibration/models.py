"""The equations that can be fitted, and which of their coefficients a set of points can determine.

These are float forms for the optimiser. What is reported comes from the library's own curve.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.interpolate import CubicSpline

from rtdkit.curves import its90
from rtdkit.curves.base import Curve
from rtdkit.curves.fixed import ONE

from .. import probes
from ..errors import Failure
from . import z_function
from .baths import distinct
from .points import Floats

Coefficients = dict[str, float]

_ICE = 273.15
IEC = {"a": 3.9083e-3, "b": -5.775e-7, "c": -4.183e-12}
_C_SHOWS_BELOW = -25  # at this temperature the whole C term is 2 mK
_THREE_TERMS_K = 100  # over this span they follow a thermistor to about 0.01 K


@dataclass(frozen=True)
class Choices:
    degree: int | None = None
    terms: int = 3
    reference: str | Curve = "pt100"


@dataclass(frozen=True)
class Model:
    """`misfit(coefficients, celsius, ohms)` is zero on the curve, in any unit.

    `start` holds the coefficients to fit, each at a first guess that also gives its order of magnitude.
    `fixed(coefficients)` gives the probe file's other keys. `reach` is how far the equation itself holds.
    A coefficient whose name begins with _ is not written. `shape_error(celsius)` is the kelvin, at k = 2,
    that a borrowed shape brings with it. A `rough` equation can be far from a sound probe.
    """

    misfit: Callable[[Coefficients, Floats, Floats], Floats]
    start: Coefficients
    reach: tuple[float, float] | None = None
    fixed: Callable[[Coefficients], dict[str, float | str]] = lambda _: {}
    notes: list[str] = field(default_factory=list)
    shape_error: Callable[[Floats], Floats] = np.zeros_like
    rough: bool = False


def choose(kind: str, t: Floats, r: Floats, choices: Choices) -> Model:
    """Return the model for these points, or refuse them by saying what is missing."""
    _require(kind, t, {"cvd": 3, "actis-crovini": 4}.get(kind, 2))
    trend = _trend(t, r)
    if np.ptp(r) == 0:
        raise Failure("every point has the same resistance; check the column of ohms")
    if kind in ("beta", "steinhart-hart"):
        if trend > 0:
            raise Failure(f"{kind} is for thermistors, but these resistances rise; try --model cvd")
    elif trend < 0 and kind not in ("polynomial", "two-point"):
        raise Failure(f"{kind} is for platinum, but these resistances fall; try --model steinhart-hart")
    return _MODELS[kind](t, r, choices)


def _trend(t: Floats, r: Floats) -> float:
    """Return a number that is positive if the resistances rise. A mistyped point counts only by its rank."""
    return float(np.argsort(np.argsort(r[np.argsort(t)])) @ (np.arange(len(t)) - (len(t) - 1) / 2))


def _require(what: str, t: Floats, needed: int) -> None:
    have = distinct(t)
    if have < needed:
        raise Failure(
            f"{what} needs points at {needed} temperatures at least 1 K apart, and these are at {have}; "
            f"add {needed - have} more"
            + (", or use --model two-point" if have == 2 and "hart" not in what else "")
        )


def _cvd_ratio(k: Coefficients, t: Floats) -> Floats:
    return 1 + k["a"] * t + k["b"] * t**2 + k["c"] * np.where(t < 0, (t - 100) * t**3, 0)


def nominal_r0(t: Floats, r: Floats) -> float:
    """Return R0 as it would be for IEC platinum."""
    return float(np.median(r / _cvd_ratio(IEC, np.maximum(t, -220))))


def _cvd(t: Floats, r: Floats, choices: Choices) -> Model:
    start = {"r0": nominal_r0(t, r), **IEC}
    notes = []
    if t.min() > _C_SHOWS_BELOW or distinct(t) < 4:
        del start["c"]
        notes.append("c is that of IEC 60751; fitting it takes 4 temperatures, one of them -25 C or lower")
    return Model(
        lambda k, t, r: r - k["r0"] * _cvd_ratio(IEC | k, t),
        start,
        (-200, 850),
        lambda k: {} if "c" in k else {"c": IEC["c"]},
        notes,
    )


def _polynomial(t: Floats, r: Floats, choices: Choices) -> Model:
    degree = choices.degree or 2
    _require(f"a polynomial of degree {degree}", t, degree + 1)
    start = dict(zip("abcd"[:degree], (IEC["a"], IEC["b"], 1e-11, -1e-14)))

    def misfit(k: Coefficients, t: Floats, r: Floats) -> Floats:
        return r - k["r0"] * np.polyval([k[key] for key in reversed(start)] + [1], t)

    return Model(misfit, {"r0": nominal_r0(t, r), **start}, rough=True)


def _actis_crovini(t: Floats, r: Floats, choices: Choices) -> Model:
    if t.min() < -1 or t.max() > 631:
        raise Failure("actis-crovini holds from 0 to 630 C; remove the other points or use --model cvd")
    if t.max() < 200:
        raise Failure("actis-crovini needs a point above 200 C to find gamma; add one or use --model cvd")
    t1, t2 = 100, 419.527

    def misfit(k: Coefficients, t: Floats, r: Floats) -> Floats:
        primed = t - k["gamma"] * (t / 100) * (t / t1 - 1) * (t / t2 - 1) * (t / 630.74 - 1)
        return r - k["r0"] * (1 + k["a"] * primed + k["b"] * primed**2)

    start = {"r0": nominal_r0(t, r), "a": IEC["a"], "b": IEC["b"], "gamma": 0.045}
    return Model(misfit, start, (0, 630), lambda _: {"t1": t1, "t2": t2})


def _tabulated(function: Callable[[int], float], low: float, high: float) -> Callable[[Floats], Floats]:
    """Return a library function of micro-degrees as a spline in Celsius, good to a few micro-kelvin."""
    knots = np.rint(np.linspace(low, high, 1000) * 1e6)
    spline: Callable[[Floats], Floats] = CubicSpline(knots / 1e6, [function(int(knot)) for knot in knots])
    return spline


def _two_point(t: Floats, r: Floats, choices: Choices) -> Model:
    t1, t2 = round(float(t.min()), 6), round(float(t.max()), 6)
    if choices.degree:
        return _own_z(t, r, t1, t2, choices.degree)
    reference = choices.reference
    curve = probes.resolve(reference) if isinstance(reference, str) else reference
    first, second = (curve.nanoohms(round(end * 1e6)) for end in (t1, t2))
    z: Callable[[Floats], Floats]
    notes, miss = [], 0.0
    if not isinstance(reference, str) or probes.is_file(reference):
        series, miss = z_function.of_curve(curve, t1, t2)
        z, shape, (low, high) = series, z_function.keys(series, second - first), series.domain.tolist()
        notes.append(f"Z(T) follows {curve.name} within {1000 * miss:.1f} mK from {low:g} to {high:g} C")
        if not curve.uncertainty:
            notes.append(f"{curve.name} states no uncertainty, so none is included for its shape")
        if curve.calibrated and (t1 < curve.calibrated[0] / 1e6 - 1 or t2 > curve.calibrated[1] / 1e6 + 1):
            notes.append(f"these points lie beyond the range in which {curve.name} was calibrated")
    else:
        shape, low, high = {"reference": curve.name}, curve.low / 1e6, curve.high / 1e6
        z = _tabulated(lambda at: (curve.forward(at) - first) / (second - first), low, high)
    places, sizes = np.array(curve.uncertainty or [(0, 0)]).T / 1e6
    scale = float(np.median(r / (first + z(t) * (second - first))))
    if _trend(t, r) * (second - first) < 0:
        raise Failure(f"these resistances do not run the way {curve.name} does; check them and --reference")
    return Model(
        lambda k, t, r: r - k["r1"] - (k["r2"] - k["r1"]) * z(t),
        {"r1": first * scale, "r2": second * scale},
        (low, high),
        lambda _: {"t1": t1, "t2": t2, **shape},
        notes,
        lambda t: np.interp(t, places, sizes) + miss,
    )


def _own_z(t: Floats, r: Floats, t1: float, t2: float, degree: int) -> Model:
    """Z is a straight line from 0 at t1 to 1 at t2, and bends that vanish at both."""
    _require(f"Z(T) of degree {degree}", t, degree + 1)
    bends = {f"_{order}": 1e-3 for order in range(degree - 1)}
    line = Chebyshev([0.5, 0.5], [t1, t2])

    def z(k: Coefficients) -> Chebyshev:
        return line + line * (1 - line) * Chebyshev([k[name] for name in bends], [t1, t2])

    return Model(
        lambda k, t, r: r - k["r1"] - (k["r2"] - k["r1"]) * z(k)(t),
        {"r1": float(r[t.argmin()]), "r2": float(r[t.argmax()]), **bends},
        None,
        lambda k: {"t1": t1, "t2": t2, **z_function.keys(z(k), k["r2"] - k["r1"])},
        rough=True,
    )


def _its90(t: Floats, r: Floats, choices: Choices) -> Model:
    if t.min() < -210 or t.max() > 962:
        raise Failure("its90 holds from -210 to 962 C; remove the other points")
    if np.abs(t).min() > 1:
        raise Failure("its90 needs a point at the ice point or the triple point of water; add one")
    # As in the scale's own sub-ranges, a wider range has more terms.
    below = ["a4", "b4"][: min(distinct(t[t < -1]), 1 + int(t.min() < -50))]
    above = ["a", "b", "c"][: min(distinct(t[t > 1]), 1 + int(t.max() > 40) + int(t.max() > 430))]
    if not below + above:
        raise Failure("its90 needs a point more than 1 K from 0 C; add one")
    reference = _tabulated(
        lambda microcelsius: its90.reference(microcelsius) / ONE, min(t.min(), -200), max(t.max(), 660)
    )

    excess = np.abs(np.log(r / nominal_r0(t, r) / reference(t)))
    if excess.max() > 0.5:  # the deviation is a function of W, and could bend to meet any one such point
        at = excess.argmax()
        raise Failure(f"{r[at]:.10g} ohm at {t[at]:.10g} C is far from platinum's curve; check that point")

    def borrowed(k: Coefficients) -> Coefficients:
        # With 0 instead, an industrial probe would be 2 % off on the side that has no points.
        return {"a4": k["a"]} if not below else {"a": k["a4"]} if not above else {}

    def misfit(k: Coefficients, t: Floats, r: Floats) -> Floats:
        k = dict.fromkeys(("b4", "b", "c"), 0.0) | k | borrowed(k)
        w = r / k["rtpw"]
        cold = (k["a4"] + k["b4"] * np.log(np.abs(w))) * (w - 1)
        return w - np.where(w < 1, cold, np.polyval([k["c"], k["b"], k["a"], 0], w - 1)) - reference(t)

    notes = [] if below and above else ["a4 and a are equal, since all points are on one side of 0 C"]
    start = {"rtpw": nominal_r0(t, r), **dict.fromkeys(below + above, -1e-3)}
    return Model(misfit, start, (-200, 660), lambda k: {**borrowed(k)}, notes)


def _beta(t: Floats, r: Floats, choices: Choices) -> Model:
    r0 = float(np.median(r / np.exp(3900 * (1 / (t + _ICE) - 1 / (25 + _ICE)).clip(max=0.01))))
    return Model(
        lambda k, t, r: 1 / (t + _ICE) - 1 / (25 + _ICE) - np.log(r / abs(k["r0"])) / k["beta"],
        {"r0": r0, "beta": 3900},
        (-55, 150),
        lambda _: {"t0": 25},
        rough=True,
    )


def _steinhart_hart(t: Floats, r: Floats, choices: Choices) -> Model:
    _require(f"steinhart-hart with {choices.terms} terms", t, choices.terms)
    start = {"a": 1e-3, "b": 2.4e-4} | ({"c": 1e-7} if choices.terms == 3 else {"c": 1e-6, "d": 1e-7})

    def misfit(k: Coefficients, t: Floats, r: Floats) -> Floats:
        upper = [k["d"], k["c"]] if "d" in k else [k["c"], 0]
        return 1 / (t + _ICE) - np.polyval([*upper, k["b"], k["a"]], np.log(r))

    return Model(misfit, start, (-55, 150), rough=choices.terms == 3 and bool(np.ptp(t) > _THREE_TERMS_K))


_MODELS = {
    "cvd": _cvd,
    "polynomial": _polynomial,
    "actis-crovini": _actis_crovini,
    "two-point": _two_point,
    "its90": _its90,
    "beta": _beta,
    "steinhart-hart": _steinhart_hart,
}
