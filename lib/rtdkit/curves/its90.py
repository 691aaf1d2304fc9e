"""The ITS-90 reference function for platinum, with a certificate's deviation coefficients."""

from micropython import const

from ..text.numbers import divide
from .base import Curve
from .checks import not_monotonic, resistance, span
from .fixed import ONE, Q, exp, horner, ln, monotonic, number, solve

_TRIPLE_POINT_UK = const(273_160_000)
_JOIN = const(10_000)  # the triple point in micro-degrees Celsius
_MIDDLE = const(481_000_000)

# In units of 1e-8, the highest power first. A board holds such small integers in one piece.
# fmt: off
_A = (
    -5248134, 11868632, 4459872, -29302865, 10715224, 28021362, -5332322,
    -61899395, 50344027, 71727204, -180143597, 318324720, -213534729,
)
_C = (45724, -46122, -204472, 187982, 511868, -234444, -649767, -13714390, 164650916, 278157254)
# fmt: on
_GUESS = (7496000, 62986000, 100223000)  # our fit to the inverse of _A, within 0.0023


def _series(coefficients: "tuple[int, ...]", x: int) -> int:
    total = 0
    for coefficient in coefficients:
        total = (total * x >> Q) + (coefficient << Q)
    return total // 100_000_000


def reference(microcelsius: int) -> int:
    """Return Wr in fixed point."""
    if microcelsius >= _JOIN:
        return _series(_C, (microcelsius - _MIDDLE << Q) // _MIDDLE)
    log = ln((microcelsius - _JOIN + _TRIPLE_POINT_UK << Q) // _TRIPLE_POINT_UK)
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
        least, most = reference(self.low - 1_000_000), reference(self.high + 1_000_000)
        self._first, self._last = least // 2, most * 5 // 4  # wide enough for any platinum
        if not (
            self._reduced(self._first) < least
            and self._reduced(self._last) > most
            and monotonic(self._reduced, self._first, self._last)
        ):
            raise not_monotonic(name)

    def _reduced(self, w: int) -> int:
        if w >= ONE:
            return w - horner(self._above, w - ONE)
        a4, b4, b5 = self._below
        return w - ((a4 + (b4 * ln(w) + b5 * (w - ONE) >> Q)) * (w - ONE) >> Q)

    def forward(self, microcelsius: int) -> int:
        return divide(self.rtpw * solve(self._reduced, reference(microcelsius), self._first, self._last), ONE)

    def inverse(self, nanoohms: int) -> int:
        wr = self._reduced((nanoohms << Q) // self.rtpw)
        # Both published pieces fall short of 1 at the join, by up to 3 uK. Each keeps to its own side.
        if wr >= _series(_C, (_JOIN - _MIDDLE << Q) // _MIDDLE):
            return _MIDDLE + divide(solve(lambda u: _series(_C, u), wr, -ONE, ONE + ONE // 50) * _MIDDLE, ONE)
        log = max(ln(wr), _series(_A, 0))
        guess = _series(_GUESS, log)
        u = solve(lambda u: _series(_A, u), log, guess - (ONE >> 8), min(guess + (ONE >> 8), ONE))
        return divide(_TRIPLE_POINT_UK * exp(3 * (u - ONE) // 2), ONE) - _TRIPLE_POINT_UK + _JOIN
