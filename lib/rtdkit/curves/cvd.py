"""The Callendar-Van Dusen equation and its inverse, in integers only.

With x = t / 100 C the equation reads r = R/R0 - 1 = a x + b x^2 + c (x - 1) x^3, the last term below
0 C only. Every quantity here is such a number times 2^48.
"""

from micropython import const

from ..text.errors import refusal
from ..text.numbers import decimal, divide, square_root
from .base import Curve

_Q = const(48)
_ONE = 1 << _Q
_UK_PER_X = const(100_000_000)
_CONVERGED = const(1 << 26)  # a step of 24 uK; the error after it is its square, far below 1 uK


def maeder_corrected(ratio_q48: int) -> int:
    """Return r', which folds the sub-zero quartic term into the quadratic inverse (within 19 mK)."""
    shortfall = (13 * _ONE - 100 * ratio_q48) // 408  # (1.13 - W) / 4.08: on W, so it suits any R0
    if shortfall <= 0:
        return ratio_q48
    return ratio_q48 - ((ratio_q48 * shortfall * shortfall * shortfall) >> (3 * _Q))


class CVD(Curve):
    """A platinum probe: CVD("100.0189", a="3.913e-3", b="-6.056e-7", c="1.372e-12").

    The default coefficients are those of IEC 60751. `low` and `high` are in Celsius.
    """

    tolerance_uk = 25

    def __init__(
        self,
        r0: "float | str" = 100,
        a: "float | str" = "3.9083e-3",
        b: "float | str" = "-5.775e-7",
        c: "float | str" = "-4.183e-12",
        *,
        low: "float | str" = -200,
        high: "float | str" = 850,
        name: str = "",
    ) -> None:
        from ..parsing import nanoohms, scaled

        self.r0 = nanoohms(r0, "r0")
        name = name or "pt" + decimal(self.r0, 9)
        super().__init__(name, scaled(low, 6, "low"), scaled(high, 6, "high"))
        self._a = divide(scaled(a, 22, "a") << _Q, 10**20)
        self._b = divide(scaled(b, 24, "b") << _Q, 10**20)
        self._c = divide(scaled(c, 28, "c") << _Q, 10**20)
        if not 10**8 <= self.r0 <= 10**15:
            raise refusal("r0")
        if not -273_000_000 < self.low < self.high <= 1_000_000_000:
            raise refusal("low")
        if not self._rises() or self.limits()[0] <= 0:
            raise refusal("monotonic", "probe", name)

    def _rises(self) -> bool:
        """Return whether the slope is positive over the range, and 1 K beyond."""
        # The slope is linear above 0 C and cubic below, where it bends only if b and c differ in sign.
        low = self.low - 1_000_000
        points = [low, 0, self.high + 1_000_000]
        if self._b * self._c < 0:
            points.extend(range(low, 0, 5_000_000))
        for microcelsius in points:  # noqa: SIM110 (a generator would be one more function in RAM)
            if self._slope((microcelsius << _Q) // _UK_PER_X) <= 0:
                return False
        return True

    def _ratio(self, x: int) -> int:
        b = self._b
        if x < 0:
            b += (self._c * (x - _ONE) * x) >> (2 * _Q)
        return ((self._a + ((b * x) >> _Q)) * x) >> _Q

    def _slope(self, x: int) -> int:
        b = 2 * self._b
        if x < 0:
            b += (self._c * (4 * x - 3 * _ONE) * x) >> (2 * _Q)
        return self._a + ((b * x) >> _Q)

    def _quadratic(self, ratio: int) -> int:
        """Return x without the c term. The usual root is made rational: no cancellation, and b may be 0."""
        a = self._a
        return (ratio << (_Q + 1)) // (a + square_root(a * a + 4 * self._b * ratio, a))

    def forward(self, microcelsius: int) -> int:
        return divide(self.r0 * (_ONE + self._ratio((microcelsius << _Q) // _UK_PER_X)), _ONE)

    def maeder(self, nanoohms: int) -> int:
        """Return the temperature by Maeder's formula alone."""
        ratio = (nanoohms << _Q) // self.r0 - _ONE
        return divide(self._quadratic(maeder_corrected(ratio)) * _UK_PER_X, _ONE)

    def inverse(self, nanoohms: int) -> int:
        """Return the temperature by Maeder's formula, refined by Newton steps on the full equation."""
        ratio = (nanoohms << _Q) // self.r0 - _ONE
        x = self._quadratic(maeder_corrected(ratio))
        # The root lies in this bracket. Coefficients far from platinum's can throw a step out of it.
        below = ((self.low // 1_000_000 - 2) << _Q) // 100
        above = ((self.high // 1_000_000 + 3) << _Q) // 100
        while above - below > 1:
            if not below < x < above:
                x = (below + above) >> 1
            excess = self._ratio(x) - ratio
            if excess > 0:
                above = x
            else:
                below = x
            step = (excess << _Q) // max(self._slope(x), 1)
            x -= step
            if abs(step) < _CONVERGED:
                break
        return divide(x * _UK_PER_X, _ONE)
