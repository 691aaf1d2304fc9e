"""Arithmetic on scaled integers, and their decimal text. A board's floats have too few bits to take part."""


def divide(dividend: int, divisor: int) -> int:
    """Return the quotient, rounded to nearest. The divisor is positive."""
    return (dividend + (divisor >> 1)) // divisor


def small(number: int) -> int:
    """Return the same number. Older runtimes keep what came of a big integer as one, which is slow."""
    return int(str(number))


def square_root(square: int, guess: int) -> int:
    """Return the integer square root. After one step Newton's method descends on it from above."""
    if square <= 0:
        return 0
    root = (guess + square // guess) >> 1
    while True:
        better = (root + square // root) >> 1
        if better >= root:
            return root
        root = better


def decimal(value: int, places: int, shown: "int | None" = None) -> str:
    """Return value / 10**places as text with `shown` decimals, or with as few as it needs."""
    if shown is None:
        if not places:
            return str(value)
        return decimal(value, places, places).rstrip("0").rstrip(".")
    digits = str(divide(abs(value), 10 ** (places - shown)))
    sign = "-" if value < 0 and digits != "0" else ""
    if not shown:
        return sign + digits
    digits = "0" * (shown + 1 - len(digits)) + digits
    return sign + digits[:-shown] + "." + digits[-shown:]
