"""A resistance table in a file, as the values of a probe file that is small enough for a board."""

from itertools import pairwise
from pathlib import Path

from rtdkit.curves.table import COLDEST, HOTTEST, MAX_POINTS
from rtdkit.probefile import VERSION
from rtdkit.text.numbers import decimal

from . import lake_shore
from .outputs import note
from .table_misprints import misprints
from .table_thinning import Point, thinned

SUFFIXES = (".csv", ".xlsx", ".ods", ".340")
_MAX_ROWS = 5000
# The reader's flags are for a command's own file, and do not reach this one.
_PLAINLY = (
    "save a probe's table as UTF-8 CSV with decimal points, "
    "and two columns headed like 'T (C)' and 'R (kohm)'"
)


def is_table(path: Path) -> bool:
    return path.suffix.lower() in SUFFIXES


def values_of(path: Path) -> dict[str, str]:
    """Return the values, and tell what was left out. Raise ValueError or Failure."""
    rows, serial = lake_shore.read(path) if path.suffix == ".340" else (_csv_rows(path), "")
    if len(rows) > _MAX_ROWS:
        raise ValueError(f"it has over {_MAX_ROWS} rows; a resistance table needs far fewer")
    lines = _by_point(rows)
    points = sorted(point for point in lines if COLDEST <= point[0] <= HOTTEST)
    if len(points) < 3:
        raise ValueError("a table needs 3 temperatures or more, from 1.2 K to 1000 C")
    _check_order(points, lines)
    for point in misprints(points)[:10]:
        note(f"warning: {path}, line {lines[point]}: it stands out from its neighbours; is it misprinted?")
    if len(points) < len(lines):
        note(f"{path}: rows left out for lying below 1.2 K or above 1000 C: {len(lines) - len(points)}")
    if len(points) > MAX_POINTS:
        count = len(points)
        points, error, place = thinned(points)
        note(
            f"{path}: {len(points)} of its {count} rows are kept; the curve is within "
            f"{decimal(-(-error // 100), 1, 1)} mK of all, and furthest at {decimal(place, 6)} C"
        )
    text = " ".join(f"{decimal(celsius, 6)}:{decimal(ohms, 9)}" for celsius, ohms in points)
    return {
        "version": str(VERSION),
        "curve": "table",
        **({"serial": serial} if serial else {}),
        "points": text,
    }


def _csv_rows(path: Path) -> list[tuple[float, float, int]]:
    from .tables.reader import Options, open_table  # slow to load, and most probes need none of it

    rows = []
    with open_table(path, Options(instead=_PLAINLY)) as table:
        columns = table.need("celsius"), table.need("ohms")
        for row in table.rows():
            celsius, ohms = (column.read(row) for column in columns)
            if celsius is None or ohms is None:
                table.account.leave_out("rows with a missing value", table.line)
            else:
                rows.append((celsius, ohms, table.line))
            if len(rows) > _MAX_ROWS:
                break
    return rows


def _by_point(rows: list[tuple[float, float, int]]) -> dict[Point, int]:
    """Return the line of each point."""
    for celsius, ohms, line in rows:
        if not (0.1 <= ohms <= 1e8 and -273.15 < celsius < 1e6):
            raise ValueError(
                f"line {line}: no probe has {ohms:g} ohm at {celsius:g} C; check it and the units"
            )
    return {(round(celsius * 1e6), round(ohms * 1e6) * 1000): line for celsius, ohms, line in rows}


def _check_order(points: list[Point], lines: dict[Point, int]) -> None:
    whole = points[-1][1] - points[0][1]
    for before, after in pairwise(points):
        where = "lines {} and {}".format(*sorted((lines[before], lines[after])))
        if before[0] == after[0]:
            raise ValueError(f"{where} give two resistances for {decimal(after[0], 6)} C; keep one")
        if (after[1] - before[1]) * whole <= 0:
            raise ValueError(
                f"the resistance turns back or stays flat between {where}; correct or remove one"
            )
