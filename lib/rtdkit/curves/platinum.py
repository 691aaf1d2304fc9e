"""Callendar-Van Dusen curves other than plain IEC 60751: older standards, and a probe's own."""

from ..parsing import scaled
from ..text.numbers import decimal, divide
from ..text.quoting import quoted
from .base import Curve
from .cvd import CVD

# A * 1e3, B * -1e7, C * -1e12, the top of the range, and the year of the temperature scale.
STANDARDS = {
    "iec60751": "3.9083 5.775 4.183 850 90",
    "gost2009-391": "3.9690 5.841 4.330 850 90",
    "iec1983": "3.90802 5.802 4.2735 850 68",
    "bs1904": "3.90802 5.802 4.2735 850 68",
    "din43760": "3.90802 5.80195 4.2735 850 68",
    "gost1984-385": "3.90802 5.802 4.2735 850 68",
    "gost1984-391": "3.96847 5.847 4.3558 850 68",
    "oiml-385": "3.90802 5.802 4.274 850 68",
    "oiml-391": "3.96868 5.8677 4.141 850 68",
    "jemima": "3.97478 5.8775 3.4813 600 68",
    "sama": "3.98153 5.8531 4.3545 600 68",
    "bipm-391": "3.96835 5.8349 4.3557 600 68",
    "3750": "3.81 6.02 6.0 600 90",
    "3916": "3.9739 5.870 4.4 600 90",
    "3920": "3.9787 5.8686 4.167 850 90",
}


def standard(name: str, ohms: str, suffix: str) -> Curve:
    """Return the curve of a standard in STANDARDS, which without a suffix is IEC 60751."""
    suffix = suffix or "iec60751"
    if suffix not in STANDARDS:
        known = ", ".join(sorted(STANDARDS))
        raise ValueError(f"unknown platinum curve {quoted(suffix)}; choose from {known}")
    a, b, c, high, year = STANDARDS[suffix].split()
    curve = CVD(ohms, a + "e-3", "-" + b + "e-7", "-" + c + "e-12", high=high, name=name)
    if year == "68":
        curve.scale = "IPTS-68"
    return curve


def own_cvd(name: str, r0: str, low: str = "-200", high: str = "850", d: str = "0", **given: str) -> Curve:
    """Return a probe's own curve, from a, b and c or from Callendar's alpha, delta and beta."""
    keys = ("alpha", "delta", "beta") if "alpha" in given else ("a", "b", "c")
    if keys[0] not in given or [key for key in given if key not in keys]:
        raise ValueError("give either a, b and c, or alpha, delta and beta")
    if "alpha" in given:
        alpha, delta, beta = [scaled(given.get(key, "0"), 15, key) for key in keys]
        a = decimal(divide(alpha * (10**17 + delta), 100), 30)  # alpha (1 + delta / 100)
        b = decimal(divide(-alpha * delta, 10**4), 30)
        c = decimal(-alpha * beta // 10**8, 30)
    else:
        a, b, c = [given.get(key, "0") for key in keys]
    if scaled(d, 30, "d"):
        from .ratio import with_cubic

        curve = with_cubic(name, r0, [a, b, c, d], low, high)
    else:
        curve = CVD(r0, a, b, c, low=low, high=high, name=name)
    has_cold_term = "c" in given or "beta" in given
    if not has_cold_term and curve.low < 0:
        curve.calibrated = 0, max(curve.high, 0)
    return curve
