"""Lake Shore's .340 curve files: lines of "name: value", then rows of number, sensor units and kelvin."""

import math
from pathlib import Path

from rtdkit.text.quoting import printable, quoted

_MAX_BYTES = 1 << 20


def read(path: Path) -> tuple[list[tuple[float, float, int]], str]:
    """Return the rows as Celsius, ohms and line, and the sensor's serial number. Raise ValueError."""
    with path.open("rb") as file:
        data = file.read(_MAX_BYTES + 1)
    if len(data) > _MAX_BYTES:
        raise ValueError("it is over 1 MB, so it is not a Lake Shore curve")
    lines = data.decode("utf-8-sig", "replace").splitlines()
    parts = (line.partition(":") for line in lines)
    header = {name.strip().lower(): value.strip() for name, colon, value in parts if colon}
    if "data format" not in header:
        raise ValueError("it has no line 'Data Format:', as a Lake Shore curve has; save a table as .csv")
    form = header["data format"][:1]
    if form not in ("3", "4"):
        raise ValueError(
            f"its data format is {quoted(header['data format'])}; use a resistive sensor's curve, "
            "which has 3 (Ohms/Kelvin) or 4 (Log Ohms/Kelvin)"
        )
    rows = [_row(line, at, form == "4") for at, line in enumerate(lines, 1) if line.strip()[:1].isdigit()]
    stated = header.get("number of breakpoints", "")
    if stated.isdecimal() and int(stated) != len(rows):
        raise ValueError(f"it states {stated} breakpoints and has {len(rows)}; get the whole file")
    serial = printable(header.get("serial number", ""))[:40]
    return rows, serial if any(map(str.isdigit, serial)) else ""  # a standard curve has a word there


def _row(line: str, at: int, logarithmic: bool) -> tuple[float, float, int]:
    try:
        _, units, kelvin = map(float, line.split())
        if math.isfinite(units + kelvin):
            return kelvin - 273.15, float(f"{10**units:.7g}") if logarithmic else units, at
    except (ValueError, OverflowError):
        pass
    raise ValueError(f"line {at}: cannot read {quoted(line.strip())} as a number, sensor units and kelvin")
