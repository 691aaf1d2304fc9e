"""Compares coefficients with those that real probes have, and guesses at the slip."""

from ..text.numbers import scaled


def value_of(values: "dict[str, str]", key: str) -> int:
    """Return a coefficient times 10^30; one that is left out is 0."""
    return scaled(values.get(key, "0"), 30)


def unlike(values: "dict[str, str]", what: str, usual: str) -> "list[str]":
    """Return a doubt for each value outside `usual`: rows of "key least most", parted by commas.

    A row may go on with a second, rarer span. A value of 0 is passed over.
    """
    rows = {row.split()[0]: row.split()[1:] for row in usual.split(",")}
    found = []
    swapped = ""
    for key in sorted(rows):
        value, ends = value_of(values, key), rows[key]
        if not value or key == swapped or _within(value, ends) or _within(value, ends[2:]):
            continue
        slip = ""
        if _within(-value, ends):
            slip = "is its minus sign missing?" if value > 0 else "is its sign wrong?"
        for other in sorted(rows):
            theirs = value_of(values, other)
            if other != key and theirs and _within(theirs, ends) and _within(value, rows[other]):
                slip, swapped = f"are {key} and {other} swapped?", other
        for power in range(1, 16):
            for tried in (value * 10**power, value // 10**power):
                if not slip and _within(tried, ends):
                    slip = "is its exponent or decimal point mistyped?"
        found.append(
            f"{key} = {values[key]} is not like any {what}, which has {ends[0]} to {ends[1]}; "
            + (slip or "is it copied right, with its sign and exponent?")
        )
    return found


def _within(value: int, ends: "list[str]") -> bool:
    return bool(ends) and scaled(ends[0], 30) <= value <= scaled(ends[1], 30)
