"""From points to a probe file, and the residuals that this file really gives."""

import math
from dataclasses import dataclass

import numpy as np

from rtdkit.curves.base import Curve
from rtdkit.probefile import VERSION, curve_from
from rtdkit.text.toml_edit import literal

from ..errors import Failure
from . import band, fitting, models, suspects, uncertainty
from .points import Floats, Points


@dataclass(frozen=True)
class Calibration:
    """`values` are the probe file's. `kelvin` is what the curve reads at a point less its temperature."""

    points: Points
    fit: fitting.Fit
    values: dict[str, str]
    curve: Curve
    kelvin: Floats
    suspects: list[int]
    notes: list[str]
    budget: uncertainty.Budget
    band: band.Band


def calibrate(points: Points, kind: str, choices: models.Choices, keep_all: bool = False) -> Calibration:
    with np.errstate(all="ignore"):  # wild points overflow on the way; the result is checked below
        model = models.choose(kind, points.celsius, points.ohms, choices)
        trusted = suspects.trusted(model, points, keep_all)
        used = trusted | keep_all
        if not used.all():
            try:
                model = models.choose(kind, points.celsius[used], points.ohms[used], choices)
            except Failure as error:
                lines = ", ".join(map(str, points.line[~used]))
                raise Failure(f"line {lines} is likely mistyped, and without it {error}") from None
        fit = fitting.fit(model, points, used, by_bath=True)
    numbers: dict[str, float | str] = {key: it for key, it in fit.coefficients.items() if key[0] != "_"}
    numbers |= model.fixed(fit.coefficients)
    values = {"version": str(VERSION), "curve": kind, **{key: _text(value) for key, value in numbers.items()}}
    values, curve = _with_range(values, model, points.celsius[used])
    budget = uncertainty.budget(model, points, fit)
    along = band.along(curve, budget, points.celsius[used])
    if (
        points.shown_by
    ):  # it takes in its channel's errors; a trim that changes nothing has the board guard those
        values["trim_gain"] = "1"
    if budget.basis == "stated" and not budget.unproven:  # the scatter alone says nothing of the reference
        values["uncertainty"] = band.pairs(along)
        curve = curve_from(values)
    least, greatest = curve.limits()
    kelvin = fit.kelvin.copy()
    for at, ohms in enumerate(points.ohms.tolist()):
        if least <= ohms * 1e9 <= greatest:
            kelvin[at] = curve.inverse(round(ohms * 1e9)) / 1e6 - points.celsius[at]
    mistyped = np.flatnonzero(~trusted).tolist()
    return Calibration(points, fit, values, curve, kelvin, mistyped, model.notes, budget, along)


def probe_file(values: dict[str, str], labels: dict[str, str]) -> str:
    lines = [f"{key} = {literal(value)}\n" for key, value in values.items()]
    for key, text in labels.items():
        if text:  # always in quotes, so that other TOML readers keep a serial such as 1e3 as it is
            lines.append(f"{key} = " + (literal(text) if literal(text) != text else f'"{text}"') + "\n")
    return "".join(lines)


def _text(value: float | str) -> str:
    if isinstance(value, str):
        return value
    if 0.01 <= abs(value) < 1e10 or abs(value) < 1e-40:
        return f"{round(value, 40) + 0:.10g}"
    return np.format_float_scientific(value, precision=9, trim="-", exp_digits=1)


def _with_range(values: dict[str, str], model: models.Model, t: Floats) -> tuple[dict[str, str], Curve]:
    """Add the widest range over which the curve is monotonic: the equation's own, or little more than t's."""
    low, high = float(t.min()), float(t.max())
    margin = max(5, (high - low) / 10)
    least, most = model.reach or (-270, 1000)
    ranges = [
        (min(max(math.floor(low - margin), least), low), max(min(math.ceil(high + margin), most), high)),
        (max(low, least), min(high, most)) if low > least - 1 and high < most + 1 else (low, high),
    ]
    if model.reach:
        ranges.insert(0, (min(least, math.floor(low)), max(most, math.ceil(high))))
    for ends in ranges:
        keys = ("low", "high", "calibrated_low", "calibrated_high")
        complete = values | {key: _text(round(end, 6)) for key, end in zip(keys, (*ends, low, high))}
        try:
            return complete, curve_from(complete)
        except ValueError as error:
            reason = str(error).partition(";")[0]
    raise Failure(f"the fitted curve cannot be used: {reason}; check the points, their units and --model")
