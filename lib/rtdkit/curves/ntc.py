"""Thermistors. Either 1/T is a polynomial in the logarithm of the resistance, or the other way round."""

from micropython import const

from ..parsing import scaled
from ..text.numbers import divide
from .base import Curve
from .fixed import ONE, Q, exp, horner, ln, monotonic, not_monotonic, number, resistance, solve, span

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_ICE_UK = const(273_150_000)


def _reciprocal(microcelsius: int, kelvin: int = 1) -> int:
    """Return `kelvin` / T in fixed point."""
    return ((kelvin * 1_000_000) << Q) // (microcelsius + _ICE_UK)


class NTC(Curve):
    """1/T is the polynomial `terms`, highest power first, of x = ln(R / unit). `unit` is in nano-ohms."""

    def __init__(self, name: str, unit: int, terms: "Sequence[int]", low: str, high: str) -> None:
        super().__init__(name, *span(low, high))
        self._unit = unit
        self._terms = terms
        self._first, self._last = self._bracket()
        if not monotonic(self._per_kelvin, self._first, self._last):
            raise not_monotonic(name)

    def _per_kelvin(self, x: int) -> int:
        return horner(self._terms, x)

    def _bracket(self) -> "tuple[int, int]":
        """Return x at both ends of the range. A cubic may have other branches, far from any real probe."""
        hot = _reciprocal(self.high + 1_000_000)
        cold = _reciprocal(self.low - 1_000_000)
        x = ln((10**7 << Q) // self._unit)
        first = None
        for _ in range(128):  # from 0.01 ohm to 8e11 ohm
            value = self._per_kelvin(x)
            if value <= hot:
                first = x
            elif value >= cold and first is not None:
                if 100 * (value - self._per_kelvin(first)) > x - first:
                    break  # a B value under 100 K: the resistance hardly moves
                return first, x
            x += ONE >> 2
        raise not_monotonic(self.name)

    def forward(self, microcelsius: int) -> int:
        x = solve(self._per_kelvin, _reciprocal(microcelsius), self._first, self._last)
        return divide(self._unit * exp(x), ONE)

    def inverse(self, nanoohms: int) -> int:
        return divide(1_000_000 << Q, self._per_kelvin(ln((nanoohms << Q) // self._unit))) - _ICE_UK


def steinhart_hart(
    name: str, a: str, b: str, c: str = "0", d: str = "", low: str = "-55", high: str = "150"
) -> Curve:
    """Return 1/T = a + b ln R + c (ln R)^3; or with d, 1/T = a + b ln R + c (ln R)^2 + d (ln R)^3."""
    if d:
        cube = number(d, "d")
        square = number(c, "c")
    else:
        cube = number(c, "c")
        square = 0
    return NTC(name, 10**9, [cube, square, number(b, "b"), number(a, "a")], low, high)


def normalized(
    name: str,
    r0: str,
    b: str,
    c: str = "0",
    d: str = "0",
    t0: str = "25",
    low: str = "-55",
    high: str = "150",
) -> Curve:
    """Return 1/T = 1/T0 + x/b + x^2/c + x^3/d, with x = ln(R/r0). A divisor of 0 drops its term."""
    divisors = number(d, "d"), number(c, "c"), number(b, "b")
    beta = divisors[-1]
    origin = scaled(t0, 6, "t0")
    if not 100 * ONE <= beta <= 100_000 * ONE or origin <= -_ICE_UK:
        raise ValueError("a thermistor's B value is in kelvin, such as 3950, and t0 in Celsius, such as 25")
    terms = [(ONE << Q) // divisor if divisor else 0 for divisor in divisors]
    return NTC(name, resistance(r0, "r0"), terms + [_reciprocal(origin)], low, high)


def by_beta(name: str, r0: str, beta: str, t0: str = "25", low: str = "-55", high: str = "150") -> Curve:
    """Return 1/T = 1/T0 + ln(R/r0) / beta."""
    number(beta, "beta")  # so that a mistyped value is refused under its own name
    return normalized(name, r0, beta, "0", "0", t0, low, high)


def ntc(name: str, ohms: str, suffix: str) -> "Curve | None":
    """Return the curve for a name such as ntc10k-b3950."""
    if not suffix.startswith("b"):
        return None
    return by_beta(name, ohms, suffix[1:])


def by_ratio_to_r25(
    name: str, r25: str, a1: str, b1: str, c1: str = "0", d1: str = "0", low: str = "-55", high: str = "150"
) -> Curve:
    """Return 1/T = a1 + b1 x + c1 x^2 + d1 x^3, with x = ln(R/r25)."""
    terms = [number(d1, "d1"), number(c1, "c1"), number(b1, "b1"), number(a1, "a1")]
    return NTC(name, resistance(r25, "r25"), terms, low, high)


class InverseSeries(Curve):
    """ln(R / r25) = b0 + b1/T + b2/T^2 + b3/T^3. Without r25, R is in ohms.

    The polynomial is worked in x = 1000 K / T, which keeps its terms of like size.
    """

    def __init__(
        self,
        name: str,
        b0: str,
        b1: str,
        b2: str = "0",
        b3: str = "0",
        r25: str = "1",
        low: str = "-55",
        high: str = "150",
    ) -> None:
        super().__init__(name, *span(low, high))
        self._unit = resistance(r25, "r25")
        self._terms = number(b3, "b3", -9), number(b2, "b2", -6), number(b1, "b1", -3), number(b0, "b0")
        self._first = _reciprocal(self.high + 1_000_000, 1000)
        self._last = _reciprocal(self.low - 1_000_000, 1000)
        hot = self._log(self._first)
        cold = self._log(self._last)
        if not (
            ln((10**7 << Q) // self._unit) < hot < cold < 30 * ONE  # from 0.01 ohm
            and 10 * (cold - hot) > self._last - self._first  # a B value over 100 K
            and monotonic(self._log, self._first, self._last)
        ):
            raise not_monotonic(name)

    def _log(self, x: int) -> int:
        return horner(self._terms, x)

    def forward(self, microcelsius: int) -> int:
        return divide(self._unit * exp(self._log(_reciprocal(microcelsius, 1000))), ONE)

    def inverse(self, nanoohms: int) -> int:
        x = solve(self._log, ln((nanoohms << Q) // self._unit), self._first, self._last)
        return divide(10**9 << Q, x) - _ICE_UK
