"""Every curve but plain IEC platinum: the kinds that a probe file can name, and the names of probes.

A row points to a small function that imports the curve's code, so that a board loads only what it uses.
"""

from ..text.quoting import quoted
from .base import Curve

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    Maker = Callable[..., Curve]  # takes the kind, and the file's keys by name
    NameMaker = Callable[[str, str, str], Curve | None]  # takes the name, its ohms and its suffix


def _actis_crovini() -> "Maker":
    from .ratio import actis_crovini

    return actis_crovini


def _by_beta() -> "Maker":
    from .ntc import by_beta

    return by_beta


def _own_cvd() -> "Maker":
    from .platinum import own_cvd

    return own_cvd


def _from_certificate() -> "Maker":
    from .its90 import from_certificate

    return from_certificate


def _linear() -> "Maker":
    from .ratio import linear

    return linear


def _polynomial() -> "Maker":
    from .ratio import polynomial

    return polynomial


def _steinhart_hart() -> "Maker":
    from .ntc import steinhart_hart

    return steinhart_hart


def _inverse_series() -> "Maker":
    from .ntc import InverseSeries

    return InverseSeries


def _normalized() -> "Maker":
    from .ntc import normalized

    return normalized


def _by_ratio_to_r25() -> "Maker":
    from .ntc import by_ratio_to_r25

    return by_ratio_to_r25


def _from_points() -> "Maker":
    from .table import from_points

    return from_points


def _two_point() -> "Maker":
    from .two_point import two_point

    return two_point


def _standard() -> "NameMaker":
    from .platinum import standard

    return standard


def _nickel() -> "NameMaker":
    from .metals import nickel

    return nickel


def _copper() -> "NameMaker":
    from .metals import copper

    return copper


def _ptc() -> "NameMaker":
    from .ratio import ptc

    return ptc


def _ntc() -> "NameMaker":
    from .ntc import ntc

    return ntc


# The kind: its maker, the keys that it needs, and those that it may have besides low and high.
_KINDS = {
    "actis-crovini": (_actis_crovini, "r0 a", "b gamma t1 t2"),
    "beta": (_by_beta, "r0 beta", "t0"),
    "cvd": (_own_cvd, "r0", "a b c d alpha delta beta"),
    "its90": (_from_certificate, "rtpw", "a4 b4 a b c a5 b5 a7 b7 c7 a8 b8 a9 b9 a10 a11"),
    "linear": (_linear, "r0 tcr", "t0"),
    "polynomial": (_polynomial, "r0 a", "b c d"),
    "steinhart-hart": (_steinhart_hart, "a b", "c d"),
    "steinhart-hart-inverse": (_inverse_series, "b0 b1", "b2 b3 r25"),
    "steinhart-hart-normalized": (_normalized, "r0 b", "c d t0"),
    "steinhart-hart-r25": (_by_ratio_to_r25, "r25 a1 b1", "c1 d1"),
    "table": (_from_points, "points", ""),
    "two-point": (_two_point, "t1 r1 t2 r2", "reference z0 z1 z2 z3 z4 z5 z6 z7 z8"),
}

# A name is a family, a resistance, and perhaps a dash and a suffix: ni1000-tk5000. The maker of a family
# returns None for a suffix that it does not know.
_FAMILIES = {
    "pt": _standard,
    "ni": _nickel,
    "cu": _copper,
    "ptc": _ptc,
    "ntc": _ntc,
}


def maker_for(kind: str, given: "dict[str, str]") -> "Maker":
    """Return what makes the curve of a probe file, or raise ValueError if its keys do not suit its kind."""
    if kind in _KINDS:
        load, needed, optional = _KINDS[kind]
        _check_keys(kind, given, needed.split(), optional.split())
        return load()
    if kind[:2] in [family[:2] for family in _FAMILIES]:  # a probe's name, perhaps a mistyped one
        _check_keys(kind, given, [], [])
        return _narrowed
    cause = f"unknown curve {quoted(kind)}" if kind else "the key curve is missing"
    raise ValueError(f"{cause}; set curve to a probe name or to one of {', '.join(sorted(_KINDS))}")


def _check_keys(kind: str, given: "dict[str, str]", needed: "list[str]", optional: "list[str]") -> None:
    allowed = needed + optional + ["low", "high"]
    for key in sorted(given):
        if key not in allowed:
            raise ValueError(f"unknown key {quoted(key)}; curve {quoted(kind)} takes {', '.join(allowed)}")
        if not given[key]:
            raise ValueError(f"{key} has no value; give it one or remove it")
    for key in needed:
        if key not in given:
            raise ValueError(f"{key} is missing; curve {quoted(kind)} needs {', '.join(needed)}")


def by_name(name: str) -> Curve:
    """Return the curve for a probe's name in lower case, or raise ValueError."""
    head, dash, suffix = name.partition("-")
    ohms = head.lstrip("abcdefghijklmnopqrstuvwxyz")
    family = head[: len(head) - len(ohms)]
    if family in _FAMILIES and ohms[:1].isdigit() and (suffix or not dash):
        make = _FAMILIES[family]()
        curve = make(name, ohms, suffix)
        if curve:
            return curve
    raise ValueError(
        f"unknown probe {quoted(name)}; use a name such as pt100, pt1000, pt100-jemima, ni1000, "
        "ni1000-tk5000, ni120, cu10, cu50, ptc1k-tcr3000 or ntc10k-b3950"
    )


def _narrowed(name: str, low: str = "", high: str = "") -> Curve:
    """Return a named curve over a part of its range, which is given in Celsius."""
    curve = by_name(name)
    if low or high:
        from .fixed import narrow

        narrow(curve, low, high)
    return curve
