"""Calibration points, from a file."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rtdkit.curves.base import Curve
from rtdkit.text.quoting import quoted

from .. import probes
from ..errors import Failure
from ..tables.account import FAULTY
from ..tables.channels import rows_of_channel
from ..tables.column import Column
from ..tables.reader import Options, Table, open_table
from . import columns

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

MAX_POINTS = 100_000
SAME_PLACE_K = 2.0  # a bath does not come back to quite the same temperature
_DIRECTIONS = {"": 0, "rising": 1, "up": 1, "heating": 1, "falling": -1, "down": -1, "cooling": -1}


@dataclass(frozen=True)
class Points:
    """`direction` is 1 rising, -1 falling and 0 unknown.

    `uncertainty` is at k = 2, in kelvin unless `in_ohms`; it was given at k = `coverage`.
    `shown_by` names the curve that turned a thermometer's indications into these ohms.
    """

    line: NDArray[np.int64]
    celsius: Floats
    ohms: Floats
    direction: Floats
    uncertainty: Floats | None = None
    in_ohms: bool = False
    coverage: float = 2.0
    shown_by: str = ""

    def directions(self, used: Mask) -> Floats:
        """Return the directions as given, or from the order of the points if that is a sweep up and down."""
        if self.direction.any():
            return self.direction
        found = np.zeros(len(self.celsius))
        last, way = self.celsius[used][0], 0.0
        for at in np.flatnonzero(used):
            if abs(self.celsius[at] - last) > SAME_PLACE_K:
                last, way = self.celsius[at], np.sign(self.celsius[at] - last)
            found[at] = way
        moved = found[found != 0]
        if not 1 <= np.count_nonzero(np.diff(moved)) <= 3:
            return np.zeros_like(found)
        return np.where(used & (found == 0), moved[0], found)


def read_points(
    path: Path,
    options: Options,
    probe: str | None = None,
    kelvin: float | None = None,
    channel: str | None = None,
) -> Points:
    """`probe` is the one that indicated temperatures. `kelvin` stands for a column of uncertainties."""
    with open_table(path, replace(options, points=True)) as table:
        celsius, measured = columns.temperatures(table)
        uncertainty, direction = columns.uncertainty(table), table.find("direction")
        factors = columns.coverage_column(table) if uncertainty else None
        curve = probes.resolve(probe or "pt100") if measured.quantity == "indicated" else None
        if probe and not curve:
            raise Failure(f"--probe is for indicated temperatures, and {table.name} has ohms; leave it out")
        if kelvin and uncertainty:
            raise Failure(f"{table.name} has the column {quoted(uncertainty.title)}; leave --uncertainty out")
        coverage = uncertainty.coverage if uncertainty and uncertainty.coverage is not None else 2.0
        if not 0.5 <= coverage <= 20:
            raise Failure(
                f"{table.name}: k = {coverage:g} is not a possible coverage factor; correct the header"
            )
        rows: list[tuple[float, ...]] = []
        fault = table.status(plain=True).fault  # a certificate's status tells of a tolerance
        for row in rows_of_channel(table, channel):
            if fault(row) or (table.is_record and measured.read(row) is None):
                table.account.leave_out(FAULTY, table.line)
                continue
            if table.is_record and celsius.read(row) is None:
                table.account.leave_out("rows without a reference", table.line)
                continue
            if len(rows) == MAX_POINTS:
                raise Failure(f"{table.name} is over the limit of 100,000 points; average or thin them")
            rows.append(
                (
                    table.line,
                    _value(table, row, celsius, -270, 1000, "between -270 and 1000 C"),
                    _ohms(table, row, measured, curve),
                    _direction(table, row[direction.index]) if direction else 0,
                    _value(table, row, uncertainty, 1e-9, 1e9, "above 0") if uncertainty else kelvin or 0,
                    _value(table, row, factors, 0.5, 20, "a coverage factor") if factors else coverage,
                )
            )
        columns.note_ignored(table, [celsius, measured, uncertainty, factors])
    if not rows and channel:
        raise Failure(f"{table.name} has no points of channel {quoted(channel)}; check --channel")
    if not rows:
        raise Failure(f"{table.name} has no points; add a row for each temperature")
    line, t, r, way, u, k = np.array(rows).T
    in_ohms = uncertainty is not None and uncertainty.unit.quantity == "ohms"
    expanded = 2 * u / k if u.any() else None
    return Points(
        line.astype(np.int64), t, r, way, expanded, in_ohms, float(np.median(k)), curve.name if curve else ""
    )


def _ohms(table: Table, row: list[str], column: Column, curve: Curve | None) -> float:
    if not curve:
        return _value(table, row, column, 1e-2, 1e11, "above 0.01 ohm")
    low, high = curve.low / 1e6, curve.high / 1e6
    bounds = f"between {low:g} and {high:g} C for --probe {curve.name}"
    return curve.forward(round(1e6 * _value(table, row, column, low - 1, high + 1, bounds))) / 1e9


def _value(table: Table, row: list[str], column: Column, least: float, most: float, bounds: str) -> float:
    value = column.read(row)
    if value is None:
        raise Failure(
            f"{table.where} has no value under {quoted(column.title)}; fill it in or remove the row"
        )
    if not least <= value <= most:
        raise Failure(
            f"{table.where}: {quoted(row[column.index])} under {quoted(column.title)} must be {bounds}; "
            "check the value and the header's unit"
        )
    return value


def _direction(table: Table, cell: str) -> int:
    if cell.strip().lower() not in _DIRECTIONS:
        raise Failure(f"{table.where}: the direction must be rising, falling or empty, not {quoted(cell)}")
    return _DIRECTIONS[cell.strip().lower()]
