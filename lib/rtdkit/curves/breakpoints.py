"""The probe file of kind `table`: its points, read and checked."""

from ..text.numbers import scaled
from ..text.quoting import quoted
from .base import Curve
from .checks import resistance
from .table import Table

MAX_POINTS = 64
COLDEST = -271_950_000  # 1.2 K, since every curve reaches 1 K past its ends
HOTTEST = 1_000_000_000


def from_points(name: str, points: str, low: str = "", high: str = "") -> Curve:
    """Return the curve through points such as "0:32554 25:10k 85:1070"."""
    if not 3 <= points.count(":") <= MAX_POINTS:
        raise ValueError(f"points must be 3 to {MAX_POINTS} of celsius:ohms, as in 0:32554 25:10k 85:1070")
    pairs: list[tuple[int, int]] = []
    for word in points.split():
        celsius, _, ohms = word.partition(":")
        where = "the point " + quoted(word)
        t, r = scaled(celsius, 6, where), resistance(ohms, where)
        if not (pairs[-1][0] + 1 if pairs else COLDEST) <= t <= HOTTEST:
            raise ValueError(f"{where} is out of place; points run from cold to hot, within 1.2 K to 1000 C")
        if pairs:
            step = r - pairs[-1][1]
            # No sensor changes by 1000 % for 1 % of its temperature in kelvin.
            if abs(step) * (t + 273_150_000) > 1000 * (t - pairs[-1][0]) * max(r, pairs[-1][1]):
                raise ValueError(f"the resistance jumps at {where}; check the points there")
            if abs(step) <= r >> 40 or (len(pairs) > 1 and (step > 0) != (pairs[1][1] > pairs[0][1])):
                raise ValueError(
                    f"the resistance turns back or stays flat at {where}; check the points there"
                )
        pairs.append((t, r))
    curve = Table(name, pairs)
    if curve.limits()[0] <= 0:
        raise ValueError("the table is too steep at one end; check its first and last points")
    curve.calibrated = curve.low, curve.high
    first, last = scaled(low, 6, "low") if low else curve.low, scaled(high, 6, "high") if high else curve.high
    if not curve.low <= first < last <= curve.high:
        raise ValueError("low must be below high, and both within the points")
    curve.low, curve.high = first, last
    return curve
