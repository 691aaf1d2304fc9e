"""What every curve checks as it is made."""

from ..text.numbers import nanoohms, scaled


def resistance(value: "float | str", what: str) -> int:
    """Return a probe's nominal resistance in nano-ohms."""
    result = nanoohms(value, what)
    if not 10**8 <= result <= 10**17:
        raise ValueError(f"{what} must lie between 0.1 ohm and 100000k")
    return result


def span(low: "float | str", high: "float | str", least: int = -270, most: int = 1000) -> "tuple[int, int]":
    """Return a range in micro-degrees. All four arguments are in Celsius."""
    ends = scaled(low, 6, "low"), scaled(high, 6, "high")
    if not least * 1_000_000 <= ends[0] < ends[1] <= most * 1_000_000:
        raise ValueError(f"low must be below high, and both between {least} and {most} C")
    return ends


def not_monotonic(name: str) -> ValueError:
    return ValueError(
        f"{name} turns back or reaches 0 ohm within its range; check its coefficients, or narrow low and high"
    )
