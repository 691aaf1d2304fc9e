"""Fixed-point arithmetic for the curves. Every number here is an integer that holds a value times 2^64."""

from micropython import const

from ..text.numbers import divide, scaled

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

Q = 64
ONE = 1 << Q
_LN_2 = 0xB17217F7D1CF79AC
_CONVERGED = const(1 << 24)  # 1e-12, a thousandth of a micro-kelvin or less for every curve
_STEPS = const(64)


def number(value: "float | str", what: str = "a coefficient", power: int = 0) -> int:
    """Return decimal text, times 10^power, in fixed point."""
    return divide(scaled(value, 24 + power, what) << Q, 10**24)


def ln(x: int) -> int:
    """Return the natural logarithm of a positive number, by the series of 2 artanh((x - 1)/(x + 1))."""
    if x <= 0:
        raise ValueError("a resistance must be above 0")
    unit, octaves = ONE, 0
    while 2 * x > 3 * unit:
        unit, octaves = unit << 1, octaves + 1
    while 4 * x < 3 * unit:
        x, octaves = x << 1, octaves - 1
    term = (abs(x - unit) << Q) // (x + unit)
    square = term * term >> Q
    total, order = 0, 1
    while term:
        total += term // order
        term, order = term * square >> Q, order + 2
    return octaves * _LN_2 + (2 * total if x > unit else -2 * total)


def exp(x: int) -> int:
    """Return e^x."""
    octaves, rest = divmod(x, _LN_2)
    total, term, order = 0, ONE, 0
    while term:
        total, order = total + term, order + 1
        term = (term * rest >> Q) // order
    return total << octaves if octaves > 0 else total >> -octaves


def horner(coefficients: "Sequence[int]", x: int) -> int:
    """Return a polynomial's value. The highest power comes first."""
    total = 0
    for coefficient in coefficients:
        total = (total * x >> Q) + coefficient
    return total


def monotonic(function: "Callable[[int], int]", low: int, high: int) -> bool:
    """Return whether a smooth function only rises or only falls.

    Each step must make a 32nd of the mean step, because a turn between two samples shows as a flat step.
    """
    last = function(low)
    whole = function(high) - last
    for step in range(1, _STEPS + 1):
        value = function(low + (high - low) * step // _STEPS)
        if (value - last if whole > 0 else last - value) * 32 * _STEPS <= abs(whole):
            return False
        last = value
    return True


def solve(function: "Callable[[int], int]", target: int, low: int, high: int) -> int:
    """Return where a monotonic function meets the target, or the nearer end if it does not.

    These are secant steps, with bisection wherever one would leave the bracket.
    """
    before, excess_before = low, function(low) - target
    x, excess = high, function(high) - target
    rises = excess > 0
    if rises == (excess_before > 0):
        return low if abs(excess_before) < abs(excess) else high
    while high - low > _CONVERGED:
        guess = low
        if excess != excess_before:
            guess = x - excess * (x - before) // (excess - excess_before)
            if abs(guess - x) <= _CONVERGED:
                return guess
        before, excess_before = x, excess
        x = guess if low < guess < high else low + high >> 1
        excess = function(x) - target
        low, high = (low, x) if (excess > 0) == rises else (x, high)
    return x
