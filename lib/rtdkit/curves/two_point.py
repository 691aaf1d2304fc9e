"""The two-point method: Z = (R - r1)/(r2 - r1) is taken to be the same for all probes of a kind."""

from ..parsing import scaled
from ..text.numbers import divide
from . import lookup
from .base import Curve
from .fixed import ONE, horner, narrow, number, resistance, span
from .trimmed import UNITY, Trimmed


def two_point(
    name: str,
    t1: str,
    r1: str,
    t2: str,
    r2: str,
    reference: str = "",
    low: str = "",
    high: str = "",
    **z: str,
) -> Curve:
    """Return the curve through both points. Z is that of a named probe, or the sum of z<i> T^i."""
    if z and (reference or not low or not high):
        raise ValueError("with z0 to z8, give low and high, and no reference")
    shape = _z_polynomial(name, z, low, high) if z else lookup(reference or "pt100")
    first = shape.nanoohms(scaled(t1, 6, "t1"))
    second = shape.nanoohms(scaled(t2, 6, "t2"))
    origin = resistance(r1, "r1")
    rise = resistance(r2, "r2") - origin
    if rise * (second - first) <= 0:
        raise ValueError(f"t1, r1 and t2, r2 must rise or fall as {shape.name} does")
    gain = divide(abs(rise) * UNITY, abs(second - first))
    if not z:
        narrow(shape, low, high)
    curve = Trimmed(shape, gain, origin - divide(first * gain, UNITY))
    curve.name = name
    curve.bend_measured = False
    return curve


def _z_polynomial(name: str, z: "dict[str, str]", low: str, high: str) -> Curve:
    """Return a curve that goes as Z does."""
    from .ratio import RatioCurve

    terms = [number(z.get(f"z{power}", "0"), f"z{power}", 2 * power) for power in range(8, -1, -1)]
    ice = number("2.7315")
    # Z may be negative, and a curve may not. The two points take this lift out again.
    return RatioCurve(name, 10**12, lambda x: horner(terms, x + ice) + 1000 * ONE, span(low, high))
