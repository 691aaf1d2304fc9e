"""How resistance goes with temperature. IEC platinum is always loaded; registry.py has all other curves."""

from .base import Curve
from .cvd import CVD


def lookup(probe: "str | Curve") -> Curve:
    """Return the curve for a name such as "pt100", "Pt1000" or "ni1000-tk5000"; pass a curve through."""
    if isinstance(probe, Curve):
        return probe
    name = str(probe).strip().lower()
    if name.startswith("pt") and name[2:].isdigit():
        return CVD(name[2:])
    from .registry import by_name

    return by_name(name)
