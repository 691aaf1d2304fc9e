"""Self-heating, by extrapolation to zero power."""

from collections.abc import Iterable

import numpy as np

from ..errors import Failure
from .line import Line, fit_line, with_uncertainty
from .record import Record


def zero_power(readings: Iterable[tuple[float, float]]) -> Line:
    """Fit (power, Celsius) pairs; the power is in any unit, such as the share of time with the bias on.

    The intercept is the temperature without self-heating, and the slope the kelvin for each unit of power.
    """
    power, celsius = np.array(list(readings), dtype=float).reshape(-1, 2).T
    if not len(power) or np.ptp(power) <= 0.1 * power.max():
        raise Failure(
            "self-heating needs readings at two powers that differ by over a tenth; "
            "add some at another current or share"
        )
    return fit_line(power, celsius)


def powers(record: Record, quantity: str, level: float | None) -> list[float]:
    """Return each reading's share, or the milliwatts of its current. `level` stands for the column."""
    values = record.across if level is None else np.full(len(record.celsius), level)
    if quantity == "share":
        if not ((values > 0) & (values <= 1)).all():
            raise Failure("a share must be above 0 and at most 1; write 0.25, or head the column 'share (%)'")
        return list(values)
    if not ((values != 0) & (np.abs(values) <= 100)).all():
        raise Failure("a current must be above 0 and at most 100 mA; check its unit")
    ohms = record.curve.nanoohms(round(1e6 * record.celsius.mean())) / 1e9
    return list(values**2 * ohms / 1000)


def describe(line: Line, power: str) -> str:
    """Return the result as two lines. `power` names one unit of it: "for each mW"."""
    uncertainty = None if line.slope_uncertainty is None else 1000 * line.slope_uncertainty
    return (
        f"Self-heating: {with_uncertainty(1000 * line.slope, uncertainty, 1)} mK {power}\n"
        f"At zero power: {with_uncertainty(line.intercept, line.intercept_uncertainty, 4)} C"
    )


def doubt(line: Line) -> str | None:
    """Return what speaks against the result."""
    if abs(line.slope) < 2 * (line.slope_uncertainty or 0):
        return "the self-heating is lost in the noise; take more readings, or powers further apart"
    if line.slope < 0:
        return "more power read colder, so the surroundings changed; repeat in a steadier bath"
    return None
