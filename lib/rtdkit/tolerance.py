"""The tolerance classes of IEC 60751: how far a new platinum probe may be from the standard's curve."""

from .curves.base import Curve
from .text.numbers import divide
from .text.quoting import quoted

CLASSES = ("AA", "A", "B", "C")  # the tightest first

# For each class: micro-kelvin at 0 C, and micro-kelvin more for each 10 K away from it.
_LIMITS = ((100_000, 17_000), (150_000, 20_000), (300_000, 50_000), (600_000, 100_000))
# For each kind of element and each class: the degrees Celsius between which it is defined.
_RANGES = {
    "wire": ((-50, 250), (-100, 450), (-196, 600), (-196, 600)),
    "film": ((0, 150), (-30, 300), (-50, 500), (-50, 600)),
    "iec751": (None, (-200, 650), (-200, 850), None),
}


def microkelvin(grade: str, microcelsius: int) -> int:
    """Return the half width of a class, valid there or not: microkelvin("B", 100_000_000) is 800_000."""
    base, growth = _LIMITS[_index(grade)]
    return base + divide(growth * abs(microcelsius), 10_000_000)


def nanoohms(grade: str, microcelsius: int, curve: Curve) -> int:
    """Return the same half width as a resistance, by the curve's slope."""
    per_10_mk = curve.forward(microcelsius + 5000) - curve.forward(microcelsius - 5000)
    return divide(microkelvin(grade, microcelsius) * abs(per_10_mk), 10_000)


def valid(grade: str, microcelsius: int, element: str = "wire") -> bool:
    """Return whether a class is defined at a temperature, for "wire", "film" or the older "iec751"."""
    if element not in _RANGES:
        raise ValueError(f"element must be wire, film or iec751, not {quoted(element)}")
    ends = _RANGES[element][_index(grade)]
    return ends is not None and ends[0] * 1_000_000 <= microcelsius <= ends[1] * 1_000_000


def _index(grade: str) -> int:
    if grade.upper() not in CLASSES:
        raise ValueError(f"the tolerance class must be AA, A, B or C, not {quoted(grade)}")
    return CLASSES.index(grade.upper())
