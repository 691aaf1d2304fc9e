"""A curve through a table's points, in cubic pieces.

They give R from T where the resistance rises, as a metal's does, and ln R from ln T where it falls.
The slope at a point is that of the parabola through it and its neighbours, but at most twice that of the
straight line to either. Such a piece cannot turn. Beyond the ends the curve goes straight on.
"""

from array import array

from micropython import const

from ..parsing import scaled
from ..text.numbers import divide
from ..text.quoting import quoted
from .base import Curve
from .fixed import ONE, Q, exp, horner, ln, narrow, resistance, solve

MAX_POINTS = 64
COLDEST = -271_950_000  # 1.2 K, since every curve reaches 1 K past its ends
HOTTEST = 1_000_000_000

_ICE_UK = const(273_150_000)
_SHED = const(8)  # bits, so that a logarithm fits into eight bytes


class Table(Curve):
    """`points` are three or more pairs of micro-degrees and nano-ohms: coldest first, and monotonic."""

    tolerance_uk = 200  # the bend jumps at each point

    def __init__(self, name: str, points: "list[tuple[int, int]]") -> None:
        super().__init__(name, points[0][0], points[-1][0])
        self.rises = points[0][1] < points[1][1]
        self._x = array("q")  # the temperatures, on the scale of `_onto`
        self._y = array("q")  # the resistances, likewise
        for microcelsius, nanoohms in points:
            self._x.append(self._onto(microcelsius + _ICE_UK) >> _SHED)
            self._y.append(self._onto(nanoohms) >> _SHED)

    def _onto(self, value: int) -> int:
        """Return micro-kelvin or nano-ohms on the scale on which the pieces are cubic."""
        return value << _SHED if self.rises else ln(value << Q)

    def _back(self, value: int) -> int:
        return divide(value, 1 << _SHED) if self.rises else divide(exp(value), ONE)

    def _slope(self, at: int) -> int:
        """Return the slope at the point with this index."""
        x = self._x
        y = self._y
        middle = max(1, min(at, len(x) - 2))  # of the parabola's three points
        left = ((y[middle] - y[middle - 1]) << Q) // (x[middle] - x[middle - 1])
        right = ((y[middle + 1] - y[middle]) << Q) // (x[middle + 1] - x[middle])
        reach = 2 * x[at] - x[middle - 1] - x[middle]
        slope = left + (right - left) * reach // (x[middle + 1] - x[middle - 1])
        if at < middle:
            line = abs(left)
        elif at > middle:
            line = abs(right)
        else:
            line = min(abs(left), abs(right))
        sign = 1 if left > 0 else -1
        return sign * max(line // 4, min(sign * slope, 2 * line))

    def _piece(self, column: "array[int]", value: int) -> "tuple[int, int, list[int]]":
        """Return the piece in which a value of this column lies.

        That is its first x, its width, and y as a polynomial in the share of that width.
        """
        last = len(column) - 1
        ascending = column[0] < column[1]
        passed = -1  # the index of the last point that the value has reached
        while passed < last and ((value >> _SHED) >= column[passed + 1]) == ascending:
            passed += 1
        at = max(passed, 0)
        x = self._x[at] << _SHED
        y = self._y[at] << _SHED
        if passed in (-1, last):  # beyond an end, a straight piece points outwards
            width = 4_000_000 << _SHED if self.rises else 4 * ONE
            if passed < 0:
                width = -width
            return x, width, [(self._slope(at) * width) >> Q, y]
        width = (self._x[at + 1] << _SHED) - x
        rise = (self._y[at + 1] << _SHED) - y
        start_slope = (self._slope(at) * width) >> Q
        end_slope = (self._slope(at + 1) * width) >> Q
        cube = start_slope + end_slope - 2 * rise
        square = 3 * rise - 2 * start_slope - end_slope
        return x, width, [cube, square, start_slope, y]

    def forward(self, microcelsius: int) -> int:
        value = self._onto(microcelsius + _ICE_UK)
        x, width, terms = self._piece(self._x, value)
        return self._back(horner(terms, ((value - x) << Q) // width))

    def inverse(self, nanoohms: int) -> int:
        value = self._onto(nanoohms)
        x, width, terms = self._piece(self._y, value)
        share = solve(lambda u: horner(terms, u), value, 0, ONE)
        return self._back(x + ((width * share) >> Q)) - _ICE_UK


def from_points(name: str, points: str, low: str = "", high: str = "") -> Curve:
    """Return the curve through points such as "0:32554 25:10k 85:1070"."""
    if not 3 <= points.count(":") <= MAX_POINTS:
        raise ValueError(f"points must be 3 to {MAX_POINTS} of celsius:ohms, as in 0:32554 25:10k 85:1070")
    pairs: list[tuple[int, int]] = []
    for word in points.split():
        celsius, _, ohms = word.partition(":")
        what = "the point " + quoted(word)
        pair = scaled(celsius, 6, what), resistance(ohms, what)
        _check_point(pair, pairs, what)
        pairs.append(pair)
    curve = Table(name, pairs)
    if curve.limits()[0] <= 0:
        raise ValueError("the table is too steep at one end; check its first and last points")
    curve.calibrated = curve.low, curve.high
    narrow(curve, low, high, "both within the points")
    return curve


def _check_point(point: "tuple[int, int]", earlier: "list[tuple[int, int]]", what: str) -> None:
    """Refuse a point that cannot follow the earlier ones."""
    at, ohms = point
    if not COLDEST <= at <= HOTTEST or (earlier and at <= earlier[-1][0]):
        raise ValueError(f"{what} is out of place; points run from cold to hot, within 1.2 K to 1000 C")
    if not earlier:
        return
    last_at, last_ohms = earlier[-1]
    step = ohms - last_ohms
    # No sensor changes by 1000 % for 1 % of its temperature in kelvin.
    if abs(step) * (at + _ICE_UK) > 1000 * (at - last_at) * max(ohms, last_ohms):
        raise ValueError(f"the resistance jumps at {what}; check the points there")
    flat = abs(step) <= (ohms >> 40)
    turns = len(earlier) > 1 and (step > 0) != (last_ohms > earlier[0][1])
    if flat or turns:
        raise ValueError(f"the resistance turns back or stays flat at {what}; check the points there")
