"""A probe's resistance, slope and tolerance against temperature."""

import click

from rtdkit import tolerance
from rtdkit.curves.base import Curve
from rtdkit.parsing import scaled
from rtdkit.text.numbers import decimal

from . import probes
from .errors import Failure
from .outputs import note


def show(curve: Curve, temperatures: range, grades: tuple[str, ...], element: str, style: str) -> None:
    # The second is judged closely, because alpha 0.003916 belongs to another standard.
    if _is_like(curve, "pt100", 0.01) or _is_like(curve, "pt100-gost2009-391", 0.001):
        grades = grades or tolerance.CLASSES
    elif grades:
        raise Failure(
            f"the classes are for platinum with alpha 0.00385 or 0.00391, not {curve.name}; leave --class out"
        )
    if curve.scale != "ITS-90":
        note(f"these temperatures are on the {curve.scale}")
    if curve.calibrated and (temperatures[0] < curve.calibrated[0] or temperatures[-1] > curve.calibrated[1]):
        note("rows outside {} to {} C are extrapolated".format(*(decimal(t, 6) for t in curve.calibrated)))
    header = ["celsius", "ohms", "ohms_per_k"]
    header += [f"{grade.lower()}_tolerance_{unit}" for grade in grades for unit in ("k", "ohms")]
    if style == "human":
        header = ["C", "ohm", "ohm/K"] + [f"{grade} +-{unit}" for grade in grades for unit in ("K", "ohm")]
    places = max(len(decimal(t, 6).partition(".")[2]) for t in (temperatures.start, temperatures.step))
    _show(header, style)
    for temperature in temperatures:
        _show([decimal(temperature, 6, places), *_cells(curve, temperature, grades, element)], style)


def steps(curve: Curve, low: str | None, high: str | None, step: str) -> range:
    stride = scaled(step, 6, "--step")
    if stride < 1000:
        raise click.UsageError("--step must be 0.001 or more")
    first = curve.low if low is None else scaled(low, 6, "--low")
    last = curve.high if high is None else scaled(high, 6, "--high")
    for end in (first, last):
        curve.nanoohms(end)  # refuses an end outside the range before anything is printed
    if first > last:
        raise click.UsageError("--low must not be above --high")
    if low is None and first + -first % stride <= last:
        first += -first % stride  # round temperatures, with 0 C among them
    return range(first, last + 1, stride)


def _is_like(curve: Curve, name: str, share: float) -> bool:
    """Return whether the curve has the shape of a named one, judged over 100 K of its range or less."""
    standard = probes.resolve(name)
    low = max(curve.low, min(0, curve.high - 100_000_000), standard.low)
    high = min(curve.high, low + 100_000_000)
    if low >= high:
        return False
    ours, theirs = (it.forward(high) / it.forward(low) - 1 for it in (curve, standard))
    return abs(ours / theirs - 1) < share


def _cells(curve: Curve, temperature: int, grades: tuple[str, ...], element: str) -> list[str]:
    below, above = (
        max(temperature - 5000, curve.low - 1_000_000),
        min(temperature + 5000, curve.high + 1_000_000),
    )
    slope = (curve.forward(above) - curve.forward(below)) * 1_000_000 // (above - below)
    cells = [decimal(curve.forward(temperature), 9, 5), decimal(slope, 9, 5)]
    for grade in grades:
        if tolerance.valid(grade, temperature, element):
            cells.append(decimal(tolerance.microkelvin(grade, temperature), 6, 3))
            cells.append(decimal(tolerance.nanoohms(grade, temperature, curve), 9, 3))
        else:
            cells += ["", ""]
    return cells


def _show(cells: list[str], style: str) -> None:
    widths = [8, 14, 13] + [8] * (len(cells) - 3)
    aligned = " ".join(cell.rjust(width) for cell, width in zip(cells, widths)).rstrip()
    print(",".join(cells) if style == "csv" else aligned)
