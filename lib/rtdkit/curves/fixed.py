"""What the curves beyond IEC platinum are made with: fixed-point arithmetic, and the checks of their keys.

A fixed-point number is an integer that holds a value times 2^64.
"""

from micropython import const

from ..parsing import nanoohms, scaled
from ..text.numbers import decimal, divide

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from .base import Curve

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
    # Take out powers of two, until x / unit is so near 1 that the series is short.
    unit = ONE
    octaves = 0
    while 2 * x > 3 * unit:
        unit <<= 1
        octaves += 1
    while 4 * x < 3 * unit:
        x <<= 1
        octaves -= 1
    term = (abs(x - unit) << Q) // (x + unit)
    square = (term * term) >> Q
    total = 0
    order = 1
    while term:
        total += term // order
        term = (term * square) >> Q
        order += 2
    if x < unit:
        total = -total
    return octaves * _LN_2 + 2 * total


def exp(x: int) -> int:
    """Return e^x."""
    octaves, rest = divmod(x, _LN_2)
    total = 0
    term = ONE
    order = 0
    while term:
        total += term
        order += 1
        term = ((term * rest) >> Q) // order
    return total << octaves if octaves > 0 else total >> -octaves


def horner(coefficients: "Sequence[int]", x: int) -> int:
    """Return a polynomial's value. The highest power comes first."""
    total = 0
    for coefficient in coefficients:
        total = ((total * x) >> Q) + coefficient
    return total


def monotonic(function: "Callable[[int], int]", low: int, high: int) -> bool:
    """Return whether a smooth function only rises or only falls.

    Each step must make a 32nd of the mean step, because a turn between two samples shows as a flat step.
    """
    last = function(low)
    rise = function(high) - last
    sign = 1 if rise > 0 else -1
    for step in range(1, _STEPS + 1):
        value = function(low + (high - low) * step // _STEPS)
        if sign * (value - last) * 32 * _STEPS <= abs(rise):
            return False
        last = value
    return True


def solve(function: "Callable[[int], int]", target: int, low: int, high: int) -> int:
    """Return where a monotonic function meets the target, or the nearer end if it does not.

    These are secant steps, with bisection wherever one would leave the bracket.
    """
    before = low
    excess_before = function(low) - target
    x = high
    excess = function(high) - target
    rises = excess > 0
    if rises == (excess_before > 0):
        return low if abs(excess_before) < abs(excess) else high
    while high - low > _CONVERGED:
        guess = low
        if excess != excess_before:
            guess = x - excess * (x - before) // (excess - excess_before)
            if abs(guess - x) <= _CONVERGED:
                return guess
        if not low < guess < high:
            guess = (low + high) >> 1
        before = x
        excess_before = excess
        x = guess
        excess = function(x) - target
        if (excess > 0) == rises:
            high = x
        else:
            low = x
    return x


def resistance(value: "float | str", what: str) -> int:
    """Return a probe's nominal resistance in nano-ohms."""
    result = nanoohms(value, what)
    if not 10**8 <= result <= 10**17:
        raise ValueError(f"{what} must lie between 0.1 ohm and 100000k")
    return result


def span(low: "float | str", high: "float | str", least: int = -270, most: int = 1000) -> "tuple[int, int]":
    """Return a range in micro-degrees. All four arguments are in Celsius."""
    first = scaled(low, 6, "low")
    last = scaled(high, 6, "high")
    if not least * 1_000_000 <= first < last <= most * 1_000_000:
        raise ValueError(f"low must be below high, and both between {least} and {most} C")
    return first, last


def narrow(curve: "Curve", low: str, high: str, complaint: str = "") -> None:
    """Leave a curve only a part of its range, in Celsius. An end that is "" stays."""
    first = scaled(low, 6, "low") if low else curve.low
    last = scaled(high, 6, "high") if high else curve.high
    if not curve.low <= first < last <= curve.high:
        ends = f"for {curve.name} both between {decimal(curve.low, 6)} and {decimal(curve.high, 6)} C"
        raise ValueError("low must be below high, and " + (complaint or ends))
    curve.low = first
    curve.high = last


def not_monotonic(name: str) -> ValueError:
    return ValueError(
        f"{name} turns back or reaches 0 ohm within its range; check its coefficients, or narrow low and high"
    )
