"""A calibration in words."""

from collections.abc import Iterator

import numpy as np

from . import assessment
from .result import Calibration

_MOST_LISTED = 40
_WORST_LISTED = 10
_NOT_COEFFICIENTS = ("version", "curve", "low", "high", "calibrated_low", "calibrated_high")


def lines(calibration: Calibration, element: str) -> Iterator[str]:
    fit, values = calibration.fit, calibration.values
    weighted = "" if calibration.points.uncertainty is None else ", weighted by their uncertainties"
    yield f"Model: {values['curve']}, fitted to {fit.used.sum()} points{weighted}"
    keys = [key for key in values if key not in _NOT_COEFFICIENTS]
    width = max(map(len, keys))
    for key in keys:
        remark = "" if key in fit.coefficients else "not fitted"
        if fit.uncertainties and key in fit.uncertainties:
            remark = f"+- {fit.uncertainties[key]:.1e}"
        yield f"  {key:<{width}} = {values[key]:<17} {remark}".rstrip()
    yield from (f"  ({note})" for note in calibration.notes)
    yield ""
    yield from _residuals(calibration)
    yield ""
    used = 1000 * calibration.kelvin[fit.used]
    yield f"Residuals: {np.sqrt(np.mean(used**2)):.1f} mK rms, {np.abs(used).max():.1f} mK at most"
    yield f"Valid range: {values['calibrated_low']} to {values['calibrated_high']} C"
    if grade := assessment.tolerance_class(calibration, element):
        yield f"Tolerance class: {grade}"
    if found := assessment.hysteresis(calibration):
        basis = "" if calibration.points.direction.any() else ", by the order of the rows"
        yield f"Hysteresis: {1000 * found[0]:+.1f} mK at {found[1]:.1f} C, falling less rising{basis}"
    yield from (_suspect(calibration, at) for at in calibration.suspects)


def _residuals(calibration: Calibration) -> Iterator[str]:
    points, used = calibration.points, calibration.fit.used
    listed = np.flatnonzero(used)
    if len(listed) > _MOST_LISTED:
        yield f"The {_WORST_LISTED} largest residuals:"
        listed = np.sort(listed[np.argsort(-np.abs(calibration.kelvin[used]), kind="stable")[:_WORST_LISTED]])
    yield f"{'C':>11} {'ohm':>14} {'residual/mK':>12}"
    for at in listed:
        residual = round(1000 * calibration.kelvin[at], 1) + 0
        yield f"{points.celsius[at]:11.4f} {points.ohms[at]:14.5f} {residual:+12.1f}"


def _suspect(calibration: Calibration, at: int) -> str:
    points, curve = calibration.points, calibration.curve
    text = (
        f"Likely mistyped: line {points.line[at]}, {points.ohms[at]:.10g} ohm at {points.celsius[at]:.10g} C"
    )
    microcelsius = round(points.celsius[at] * 1e6)
    if curve.low <= microcelsius <= curve.high:
        text += f", where the curve has {curve.forward(microcelsius) / 1e9:.4f} ohm"
    return text + ("; kept" if calibration.fit.used[at] else "; left out")
