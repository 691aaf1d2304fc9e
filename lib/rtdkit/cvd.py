"""A platinum probe's curve from its certificate: CVD(r0, a, b, c)."""

from .curves.cvd import CVD

__all__ = ["CVD"]
