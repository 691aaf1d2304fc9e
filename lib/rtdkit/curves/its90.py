"""The ITS-90 reference function for platinum, with a certificate's deviation coefficients."""

from micropython import const

from ..parsing import scaled
from ..text.numbers import divide
from .base import Curve
from .fixed import ONE, Q, exp, horner, ln, monotonic, not_monotonic, number, resistance, solve, span

_TRIPLE_POINT_UK = const(273_160_000)
_JOIN = const(10_000)  # the triple point in micro-degrees Celsius
_MIDDLE = const(481_000_000)  # of the warm function's range, and half of its width
_ARGON = const(-189_344_200)
_MERCURY = const(-38_834_400)

# A certificate's sets of coefficients for above 0.01 C, and the micro-degrees at which each sub-range ends.
_SUB_RANGES = (
    ("a7 b7 c7", 660_323_000),
    ("a8 b8", 419_527_000),
    ("a9 b9", 231_928_000),
    ("a10", 156_598_500),
    ("a11", 29_764_600),
    ("a5 b5", 29_764_600),
)

# The scale's reference functions: A below 0.01 C, and C above. In units of 1e-8, the highest power first.
# A board holds such small integers in one piece.
# fmt: off
_A = (
    -5248134, 11868632, 4459872, -29302865, 10715224, 28021362, -5332322,
    -61899395, 50344027, 71727204, -180143597, 318324720, -213534729,
)
_C = (45724, -46122, -204472, 187982, 511868, -234444, -649767, -13714390, 164650916, 278157254)
# fmt: on
_GUESS = (7496000, 62986000, 100223000)  # our fit to the inverse of _A, within 0.0023


def _series(coefficients: "tuple[int, ...]", x: int) -> int:
    """Return the value of a polynomial whose coefficients are in units of 1e-8."""
    total = 0
    for coefficient in coefficients:
        total = ((total * x) >> Q) + (coefficient << Q)
    return total // 100_000_000


def reference(microcelsius: int) -> int:
    """Return Wr in fixed point."""
    if microcelsius >= _JOIN:
        return _series(_C, ((microcelsius - _MIDDLE) << Q) // _MIDDLE)
    log = ln(((microcelsius - _JOIN + _TRIPLE_POINT_UK) << Q) // _TRIPLE_POINT_UK)
    return exp(_series(_A, ONE + 2 * log // 3))


class ITS90(Curve):
    """W = R / rtpw. The deviation W - Wr is a function of W: a4 and b4 below 0.01 C; a, b and c above.

    `b5` multiplies (W - 1)^2 below 0.01 C, as the sub-range from mercury to gallium needs.
    """

    tolerance_uk = 200  # the slope jumps at 0.01 C, and a piece's check sees as little as 3/8 of a kink

    def __init__(
        self,
        name: str,
        rtpw: str,
        a4: str = "0",
        b4: str = "0",
        a: str = "0",
        b: str = "0",
        c: str = "0",
        low: str = "-200",
        high: str = "660",
        b5: str = "0",
    ) -> None:
        super().__init__(name, *span(low, high, -210, 962))
        self.rtpw = resistance(rtpw, "rtpw")
        self._below = number(a4, "a4"), number(b4, "b4"), number(b5, "b5")
        self._above = number(c, "c"), number(b, "b"), number(a, "a"), 0
        least = reference(self.low - 1_000_000)
        most = reference(self.high + 1_000_000)
        # A bracket for W that is wide enough for any platinum.
        self._first = least // 2
        self._last = most * 5 // 4
        if not (
            self._reduced(self._first) < least
            and self._reduced(self._last) > most
            and monotonic(self._reduced, self._first, self._last)
        ):
            raise not_monotonic(name)

    def _reduced(self, w: int) -> int:
        """Return Wr, which is W without this probe's deviation."""
        if w >= ONE:
            return w - horner(self._above, w - ONE)
        a4, b4, b5 = self._below
        factor = a4 + ((b4 * ln(w) + b5 * (w - ONE)) >> Q)
        return w - ((factor * (w - ONE)) >> Q)

    def forward(self, microcelsius: int) -> int:
        return divide(self.rtpw * solve(self._reduced, reference(microcelsius), self._first, self._last), ONE)

    def inverse(self, nanoohms: int) -> int:
        wr = self._reduced((nanoohms << Q) // self.rtpw)
        # Both published pieces fall short of 1 at the join, by up to 3 uK. Each keeps to its own side.
        if wr >= _series(_C, ((_JOIN - _MIDDLE) << Q) // _MIDDLE):
            u = solve(lambda u: _series(_C, u), wr, -ONE, ONE + ONE // 50)
            return _MIDDLE + divide(u * _MIDDLE, ONE)
        log = max(ln(wr), _series(_A, 0))
        guess = _series(_GUESS, log)
        u = solve(lambda u: _series(_A, u), log, guess - (ONE >> 8), min(guess + (ONE >> 8), ONE))
        return divide(_TRIPLE_POINT_UK * exp(3 * (u - ONE) // 2), ONE) - _TRIPLE_POINT_UK + _JOIN


def from_certificate(name: str, rtpw: str, low: str = "-200", high: str = "660", **given: str) -> Curve:
    """Return the curve for coefficients by their printed names. `calibrated` is the range that they serve."""
    sub_ranges = _sub_ranges(given)
    plain = "a" in given or "b" in given or "c" in given
    # Without a4 and b4, the set a5 and b5 serves below 0.01 C, and another set may serve above.
    mercury = "a5" in given and "a4" not in given and "b4" not in given
    if len(sub_ranges) + plain > (2 if mercury else 1):
        raise ValueError("give one set of coefficients for each side of 0.01 C")
    keys = ["a", "b", "c"]
    top = _JOIN
    if sub_ranges and not plain:
        keys, top = sub_ranges[0]
    above = [given.get(key, "0") for key in keys] + ["0", "0"]
    a4 = given.get("a4", "0")
    b5 = "0"
    bottom = 0
    if mercury:
        a4 = given["a5"]
        b5 = given["b5"]
        bottom = _MERCURY
    curve = ITS90(name, rtpw, a4, given.get("b4", "0"), above[0], above[1], above[2], low, high, b5)
    # Plain a, b and c, and an a4 beside them, may come from a fit, which has a range of its own.
    if plain:
        top = curve.high
    if "a4" in given:
        bottom = _ARGON if sub_ranges else curve.low
    if bottom > curve.low or top < curve.high:
        curve.calibrated = bottom, top
    return curve


def _sub_ranges(given: "dict[str, str]") -> "list[tuple[list[str], int]]":
    """Return the keys and the top of each set that is given. Refuse one that is given in part."""
    found = []
    for names, top in _SUB_RANGES:
        keys = names.split()
        if not [key for key in keys if key in given]:
            continue
        for key in keys:
            if key not in given:
                raise ValueError(f"{key} is missing; {', '.join(keys)} belong together")
            scaled(given[key], 0, key)  # so that a mistyped value is refused under its own name
        found.append((keys, top))
    return found
