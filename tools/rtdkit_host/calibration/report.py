"""A calibration in words."""

from collections.abc import Iterator

import numpy as np

from rtdkit import tolerance

from . import assessment, classes
from .band import rounded_up
from .result import Calibration
from .uncertainty import SUPPOSED_K

_MOST_LISTED = 40
_WORST_LISTED = 10
_NOT_COEFFICIENTS = ("version", "curve", "low", "high", "calibrated_low", "calibrated_high", "uncertainty")


def lines(calibration: Calibration, element: str) -> Iterator[str]:
    fit, values, budget = calibration.fit, calibration.values, calibration.budget
    judgement = classes.judge(calibration, element)
    factor = {"stated": calibration.points.coverage, "scatter": 1}.get(budget.basis)
    weighted = "" if calibration.points.uncertainty is None else ", weighted by their uncertainties"
    counted = f"{fit.used.sum()} points{weighted}, at {budget.temperatures} temperatures"
    yield f"Model: {values['curve']}, fitted to {counted}"
    keys = [key for key in values if key not in _NOT_COEFFICIENTS]
    width = max(map(len, keys))
    for key in keys:
        remark = "" if key in fit.coefficients or key[0] == "z" else "not fitted"
        if factor and key in fit.coefficients:
            remark = f"+- {factor * budget.of_coefficients()[key]:.1e}"
        yield f"  {key:<{width}} = {values[key]:<17} {remark}".rstrip()
    yield from (f"  ({note})" for note in calibration.notes)
    yield ""
    yield from _residuals(calibration, judgement)
    yield ""
    used = 1000 * calibration.kelvin[fit.used]
    yield f"Residuals: {np.sqrt(np.mean(used**2)):.1f} mK rms, {np.abs(used).max():.1f} mK at most"
    yield f"Valid range: {values['calibrated_low']} to {values['calibrated_high']} C"
    if judgement:
        yield f"Tolerance class: {_best_class(calibration, judgement, element)}"
    if found := assessment.hysteresis(calibration):
        basis = "" if calibration.points.direction.any() else ", by the order of the rows"
        yield f"Hysteresis: {1000 * found[0]:+.1f} mK at {found[1]:.1f} C, falling minus rising{basis}"
    yield from (_suspect(calibration, at) for at in calibration.suspects)
    yield ""
    yield from _uncertainty(calibration)
    if judgement:
        whole = ", for the whole thermometer" if calibration.points.shown_by else ""
        yield ""
        yield f"Classes and error/K are against {judgement.standard}{whole}:"
        yield from map(_verdict, judgement.verdicts)


def _uncertainty(calibration: Calibration) -> Iterator[str]:
    budget, points = calibration.budget, calibration.points
    t = points.celsius[calibration.fit.used]
    inside = np.linspace(t.min(), t.max(), 201)
    sizes = calibration.band.at(inside)
    extent = f"{rounded_up(sizes.min())} to {rounded_up(sizes.max())} K (k = 2) in the valid range"
    if budget.basis == "supposed":
        yield "Uncertainty: unknown, since the points state none and there are too few to check the fit"
        yield f"  if each were good to {SUPPOSED_K} K, it would be {extent}:"
    elif budget.unproven:
        yield "Uncertainty: unknown, since the points cannot show how well the model suits the probe"
        yield f"  if it suited perfectly, it would be {extent}:"
    else:
        yield f"Uncertainty: {extent}"
        if budget.basis == "scatter":
            yield f"  from the scatter alone, with Student's factor {budget.coverage:.1f} in place of 2"
        else:
            enlarged = f", times {budget.scatter:.1f} for their scatter" if budget.scatter > 1.05 else ""
            yield f"  from the points' uncertainties, taken as k = {points.coverage:g}{enlarged}"
    if not budget.freedom and not budget.unproven:
        yield "  this leaves out how well the model suits the probe, which only a further temperature shows"
    places = np.unique(
        np.r_[calibration.band.celsius[[0, -1]], inside[::50], inside[sizes.argmax()]].round(1)
    )
    for place, size in zip(places, calibration.band.at(places)):
        beyond = "" if t.min() - 0.1 <= place <= t.max() + 0.1 else ", or more: extrapolated"
        yield f"  at {place + 0:6.1f} C: {rounded_up(size)} K{beyond}"


def _best_class(calibration: Calibration, judgement: classes.Judgement, element: str) -> str:
    kind = f"as a Pt{judgement.nominal} ({element})"
    text = f"none of {', '.join(tolerance.CLASSES)} {kind}"
    if best := judgement.best():
        t = calibration.points.celsius[calibration.fit.used]
        text = f"{best.grade} {kind}, from {best.measured[0]:g} to {best.measured[1]:g} C"
        if best.measured != (t.min(), t.max()):
            text += "; the class is not defined at the other points"
    if "391" in judgement.standard:
        text += "; alpha 0.00391"
    for state, where in (("fails", ""), ("would fail", " beyond the points")):
        if grades := [verdict.grade for verdict in judgement.verdicts if verdict.state == state]:
            text += f"; {state} {', '.join(grades)}{where}"
    return text


def _verdict(verdict: classes.Verdict) -> str:
    text = f"  {verdict.grade:<2} ({verdict.defined[0]:g} to {verdict.defined[1]:g} C): {verdict.state}"
    if verdict.state == "not measured":
        return text
    if verdict.state == "met" and verdict.measured != verdict.defined:
        text += f" from {verdict.measured[0]:g} to {verdict.measured[1]:g} C, the rest not measured"
    text += " by extrapolation" if verdict.state == "would fail" else ""
    return f"{text}; {verdict.error:+.3f} K at {verdict.celsius:g} C, limit {verdict.limit:.3f}"


def _residuals(calibration: Calibration, judgement: classes.Judgement | None) -> Iterator[str]:
    points, used = calibration.points, calibration.fit.used
    listed = np.flatnonzero(used)
    if len(listed) > _MOST_LISTED:
        yield f"The {_WORST_LISTED} largest residuals:"
        listed = np.sort(listed[np.argsort(-np.abs(calibration.kelvin[used]), kind="stable")[:_WORST_LISTED]])
    yield f"{'C':>11} {'ohm':>14} {'residual/mK':>12}" + (f" {'error/K':>9}" if judgement else "")
    for at in listed:
        residual = round(1000 * calibration.kelvin[at], 1) + 0
        error = f" {round(judgement.errors[at], 3) + 0:+9.3f}" if judgement else ""
        mark = "  unchecked" if calibration.budget.unchecked[at] else ""
        yield f"{points.celsius[at]:11.4f} {points.ohms[at]:14.5f} {residual:+12.1f}{error}{mark}"


def _suspect(calibration: Calibration, at: int) -> str:
    points, curve = calibration.points, calibration.curve
    text = (
        f"Likely mistyped: line {points.line[at]}, {points.ohms[at]:.10g} ohm at {points.celsius[at]:.10g} C"
    )
    microcelsius = round(points.celsius[at] * 1e6)
    if curve.low <= microcelsius <= curve.high:
        text += f", where the curve has {curve.forward(microcelsius) / 1e9:.4f} ohm"
    return text + ("; kept" if calibration.fit.used[at] else "; left out")
