"""Nickel and copper probes, by their names. docs/probes.md names the sources."""

from .base import Curve
from .fixed import ONE, horner, number
from .ratio import joined, series

# By suffix: the coefficients of t, t^2 and so on, and the top of the range.
_NICKEL = {
    "din43760": ("5.485e-3 6.650e-6 0 2.805e-11 0 -2.000e-17", "250"),
    "tk5000": ("4.427e-3 5.172e-6 5.585e-9", "250"),
    "maeder": ("5.44e-3 7.44e-6", "150"),
}

# By metal and alpha: the bottom of the range, and rows of "top a b c", parted by commas. Up to its top, a row
# gives W = k + a t + b t^2 + c t^3.
_IN_PIECES = {
    "cu427": ("-200", "-50 4.24257e-3 -8.7438e-7,150 4.2745e-3,250 4.3132e-3"),
    # Below 0 C this is A t + B t (t + 6.7) + C t^3, multiplied out.
    "cu428": ("-180", "0 4.275843856e-3 -6.2032e-7 8.5154e-10,200 4.28e-3"),
    "ni672": (
        "-80",
        "-60 5.779005438e-3 4.519218356e-6 1.883007648e-8,"
        "-30 5.854808892e-3 5.782609262e-6 2.584891485e-8,"
        "0 5.899358312e-3 7.267589932e-6 4.234870007e-8,"
        "30 5.899358312e-3 7.267589932e-6 1.154640832e-8,"
        "60 5.887473643e-3 7.663745572e-6 7.144678985e-9,"
        "90 5.776959768e-3 9.505643490e-6 -3.088087226e-9,"
        "120 6.053466667e-3 6.432455728e-6 8.294089672e-9,"
        "150 5.728761999e-3 9.138994624e-6 7.759260700e-10,"
        "180 8.032035898e-3 -6.216164699e-6 3.489850234e-8,"
        "210 7.795943744e-3 -4.904541625e-6 3.246957072e-8,"
        "240 4.975250849e-3 8.527329303e-6 1.114941068e-8,"
        "260 8.017164189e-4 2.591705610e-5 -1.300325764e-8",
    ),
}
_USUAL_COPPER = {"10": "427", "50": "428", "100": "428"}  # the alpha of a name that has only ohms


def nickel(name: str, ohms: str, suffix: str) -> "Curve | None":
    """Return the curve for a name such as ni1000, ni1000-tk5000 or ni120."""
    if name == "ni120" or suffix == "672":
        return _in_pieces(name, ohms, "ni672")
    suffix = suffix or "din43760"
    if suffix not in _NICKEL:
        return None
    coefficients, high = _NICKEL[suffix]
    return series(name, ohms, coefficients.split(), "-60", high)


def copper(name: str, ohms: str, suffix: str) -> Curve:
    """Return the curve for a name such as cu50 or cu53-428."""
    key = "cu" + (suffix or _USUAL_COPPER.get(ohms, ""))
    if key not in _IN_PIECES:
        raise ValueError("unknown copper curve; use cu10, cu50 or cu100, or add -427 or -428, as in cu53-428")
    if ohms == "10" and key == "cu427":
        ohms = "9.035"  # a Cu10 has its 10 ohm at 25 C
    return _in_pieces(name, ohms, key)


def _in_pieces(name: str, r0: str, key: str) -> Curve:
    """Return a curve of _IN_PIECES.

    Each k is such that the pieces meet, and W is 1 at 0 C. Printed ones are rounded, and leave steps.
    """
    low, rows = _IN_PIECES[key]
    pieces: list[tuple[int, list[int]]] = []
    for row in rows.split(","):
        high, *coefficients = row.split()
        terms = [0]  # the highest power first, so k is the last
        for power, text in enumerate(coefficients, 1):
            terms.insert(0, number(text, name, 2 * power))
        if pieces:
            join, before = pieces[-1]
            terms[-1] = horner(before, join) - horner(terms, join)
        pieces.append((number(high, name, -2), terms))
    at_ice = next(terms[-1] for top, terms in pieces if top >= 0)
    for _, terms in pieces:
        terms[-1] += ONE - at_ice
    return joined(name, r0, pieces, low, high)
