"""Curves whose equation gives W = R/R0: polynomials, whole or in pieces, and Actis-Crovini."""

from micropython import const

from ..text.numbers import divide
from .base import Curve
from .fixed import ONE, Q, horner, monotonic, not_monotonic, number, resistance, solve, span

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

_UK_PER_X = const(100_000_000)


class RatioCurve(Curve):
    """R = r0 * ratio(x), where x is t / 100 C; both are in fixed point. `ends` are in micro-degrees."""

    def __init__(self, name: str, r0: int, ratio: "Callable[[int], int]", ends: "tuple[int, int]") -> None:
        super().__init__(name, ends[0], ends[1])
        self.r0 = r0
        self._ratio = ratio
        # x at 1 K beyond each end
        self._first = ((self.low - 1_000_000) << Q) // _UK_PER_X
        self._last = ((self.high + 1_000_000) << Q) // _UK_PER_X
        if not monotonic(ratio, self._first, self._last) or self.limits()[0] <= 0:
            raise not_monotonic(name)

    def forward(self, microcelsius: int) -> int:
        return divide(self.r0 * self._ratio((microcelsius << Q) // _UK_PER_X), ONE)

    def inverse(self, nanoohms: int) -> int:
        x = solve(self._ratio, (nanoohms << Q) // self.r0, self._first, self._last)
        return divide(x * _UK_PER_X, ONE)


def series(name: str, r0: str, coefficients: "Sequence[str]", low: str, high: str) -> Curve:
    """Return W = 1 + a t + b t^2 + c t^3 and so on."""
    terms = [ONE]
    for index, text in enumerate(coefficients):
        terms.insert(0, number(text, "abcdef"[index], 2 * index + 2))
    return RatioCurve(name, resistance(r0, "r0"), lambda x: horner(terms, x), span(low, high))


def polynomial(
    name: str, r0: str, a: str, b: str = "0", c: str = "0", d: str = "0", low: str = "-200", high: str = "850"
) -> Curve:
    """Return W = 1 + a t + b t^2 + c t^3 + d t^4."""
    return series(name, r0, (a, b, c, d), low, high)


def linear(name: str, r0: str, tcr: str, t0: str = "25", low: str = "-55", high: str = "150") -> Curve:
    """Return R = r0 (1 + tcr (t - t0)), with tcr in ppm/K."""
    slope = number(tcr, "tcr", -4)
    origin = number(t0, "t0", -2)
    if abs(slope) < ONE // 10_000:
        raise ValueError("tcr is in ppm/K; write 3000 for 0.003 per kelvin")
    return RatioCurve(
        name, resistance(r0, "r0"), lambda x: ONE + ((slope * (x - origin)) >> Q), span(low, high)
    )


def ptc(name: str, ohms: str, suffix: str) -> "Curve | None":
    """Return the curve for a name such as ptc1k-tcr3000."""
    if not suffix.startswith("tcr"):
        return None
    return linear(name, ohms, suffix[3:])


def actis_crovini(
    name: str,
    r0: str,
    a: str,
    b: str = "0",
    gamma: str = "0",
    t1: str = "100",
    t2: str = "419.527",
    low: str = "0",
    high: str = "630",
) -> Curve:
    """Return W = 1 + a t' + b t'^2, where t - t' = gamma (t/100)(t/t1 - 1)(t/t2 - 1)(t/630.74 - 1)."""
    terms = number(b, "b", 4), number(a, "a", 2), ONE
    weight = number(gamma, "gamma", -2)
    zeros = number(t1, "t1", -2), number(t2, "t2", -2), number("6.3074")
    if min(zeros) <= 0:
        raise ValueError("t1 and t2 must be above 0 C, such as 100 and 419.527")

    def ratio(x: int) -> int:
        correction = (weight * x) >> Q
        for zero in zeros:
            correction = correction * (x - zero) // zero
        return horner(terms, x - correction)

    return RatioCurve(name, resistance(r0, "r0"), ratio, span(low, high))


def joined(name: str, r0: str, pieces: "list[tuple[int, list[int]]]", low: str, high: str) -> Curve:
    """Return W as polynomials in x, highest power first, each after the x at which the next takes over."""

    def ratio(x: int) -> int:
        for top, terms in pieces:
            if x <= top:
                return horner(terms, x)
        return horner(terms, x)  # the last piece goes on beyond its top

    curve = RatioCurve(name, resistance(r0, "r0"), ratio, span(low, high))
    curve.tolerance_uk = 200  # the slope may jump at a join, and a converter sees only a part of a kink
    return curve


def with_cubic(name: str, r0: str, texts: "list[str]", low: str, high: str) -> Curve:
    """Return Callendar-Van Dusen's curve of a, b and c, with d t^3 added above 0 C."""
    a, b, c, d = [number(text, key, power) for text, key, power in zip(texts, "abcd", (2, 4, 8, 6))]
    return joined(name, r0, [(0, [c, -c, b, a, ONE]), (0, [d, b, a, ONE])], low, high)
