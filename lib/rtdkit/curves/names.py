"""The names of all curves other than plain IEC platinum."""

from ..curve import Curve
from ..exact import quoted


def by_name(name: str) -> Curve:
    """Return the curve for a lower-case name."""
    raise ValueError(f"unknown probe {quoted(name)}; use a name such as pt100 or pt1000")
