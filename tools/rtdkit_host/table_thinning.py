"""Chooses the few rows of a long resistance table whose curve passes close to all the others."""

from bisect import bisect

from rtdkit.curves.table import MAX_POINTS, Table

Point = tuple[int, int]  # micro-degrees and nano-ohms

_CLOSE_ENOUGH = 3e-6  # of the temperature in kelvin: 1 mK at 60 C


def thinned(points: list[Point]) -> tuple[list[Point], int, int]:
    """Return the points to keep, the greatest error at any row in micro-kelvin, and that row's temperature.

    The piece that is furthest off, as a share of its temperature, is halved until the curve is close enough.
    Adding the worst row itself would pick those that are rounded most.
    """
    last = len(points) - 1
    kept = [0, last // 2, last]
    errors = [0] * len(points)
    stale = range(len(points))
    tries = []
    while True:
        curve = Table("", [points[at] for at in kept])
        for at in stale:
            errors[at] = abs(curve.inverse(points[at][1]) - points[at][0])
        shares = [error / (point[0] + 273_150_000) for error, point in zip(errors, points)]
        worst = shares.index(max(shares))
        tries.append((shares[worst], list(kept), max(errors), errors.index(max(errors))))
        if shares[worst] <= _CLOSE_ENOUGH or len(kept) == MAX_POINTS or worst in kept:
            break
        new = bisect(kept, worst)
        kept.insert(new, (kept[new - 1] + kept[new]) // 2)
        # It moves the slopes of its neighbours, and so the pieces beyond them.
        stale = range(kept[max(new - 2, 0)], kept[min(new + 2, len(kept) - 1)] + 1)
    # Once the table's rounding is all that is left, more points only follow that.
    least = min(share for share, *_ in tries)
    _, kept, error, at = next(each for each in tries if each[0] <= 1.2 * least)
    return [points[at] for at in kept], error, points[at][0]
