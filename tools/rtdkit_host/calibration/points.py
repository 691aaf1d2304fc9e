"""Calibration points, from a file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rtdkit.text.quoting import quoted

from ..errors import Failure
from ..outputs import note
from ..tables.reader import Column, Options, Table, open_table

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

MAX_POINTS = 100_000
SAME_PLACE_K = 2.0  # a bath does not come back to quite the same temperature
_DIRECTIONS = {"": 0, "rising": 1, "up": 1, "heating": 1, "falling": -1, "down": -1, "cooling": -1}


@dataclass(frozen=True)
class Points:
    """`uncertainty` is in kelvin unless `in_ohms`. `direction` is 1 rising, -1 falling and 0 unknown."""

    line: NDArray[np.int64]
    celsius: Floats
    ohms: Floats
    direction: Floats
    uncertainty: Floats | None = None
    in_ohms: bool = False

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


def read_points(path: Path, options: Options) -> Points:
    with open_table(path, options) as table:
        celsius, ohms = table.need("celsius"), table.need("ohms")
        uncertainty, direction = table.find("uncertainty"), table.find("direction")
        rows: list[tuple[float, ...]] = []
        for row in table.rows():
            if len(rows) == MAX_POINTS:
                raise Failure(f"{table.name} is over the limit of 100,000 points; average or thin them")
            rows.append(
                (
                    table.line,
                    _value(table, row, celsius, -270, 1000, "between -270 and 1000 C"),
                    _value(table, row, ohms, 1e-2, 1e11, "above 0.01 ohm"),
                    _direction(table, row[direction.index]) if direction else 0,
                    _value(table, row, uncertainty, 1e-9, 1e9, "above 0") if uncertainty else 0,
                )
            )
    if not rows:
        raise Failure(f"{table.name} has no points; add a row for each temperature")
    for column, unit in ((celsius, "Celsius"), (uncertainty, "kelvin")):
        if column and not column.unit_stated:
            note(f"the column {column.title} names no unit, so it is read as {unit}")
    line, t, r, way, u = np.array(rows).T
    in_ohms = uncertainty is not None and uncertainty.unit.quantity == "ohms"
    return Points(line.astype(np.int64), t, r, way, u if uncertainty else None, in_ohms)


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
