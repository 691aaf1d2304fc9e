"""A probe file's values to a curve: curve_from(flat.loads(text)). docs/probes.md has the format."""

from micropython import const

from .curves import lookup
from .curves.base import Curve
from .parsing import scaled, whole
from .text.quoting import printable

VERSION = 3
_MAX_UNCERTAINTIES = const(24)

# The keys that every probe file may have. Any other belongs to its kind of curve.
_COMMON_KEYS = (
    "version curve serial date calibrated_low calibrated_high uncertainty due "
    "trim_gain trim_ohms trim_at trim_date trim_for"
)


def curve_from(values: "dict[str, str]") -> Curve:
    """Return the curve that the values describe, or raise ValueError."""
    version = whole(values.get("version", "1"), 1, 1_000_000, "version")
    if version > VERSION:
        raise ValueError(
            f"the probe file has version {version} and this rtdkit reads {VERSION}; update rtdkit"
        )
    kind = values.get("curve", "").strip().lower()
    given = _own_keys(values)
    if kind.startswith("pt") and not given:  # the usual file, a trimmed Pt100, needs no registry
        curve = lookup(kind)
    else:
        from .curves.registry import maker_for

        curve = maker_for(kind, given)(kind, **given)
    served = curve.calibrated  # by the coefficients; nothing else in the file may widen that
    if "trim_gain" in values or "trim_ohms" in values:
        from .curves.trimmed import UNITY, Trimmed

        gain = scaled(values.get("trim_gain", "1"), 15, "trim_gain")
        if not UNITY // 2 <= gain <= 2 * UNITY:
            raise ValueError("trim_gain must lie between 0.5 and 2; it is 1 for no trim")
        curve = Trimmed(curve, gain, scaled(values.get("trim_ohms", "0"), 9, "trim_ohms"))
    _note_calibration(curve, values)
    if len(curve.trim_at) == 2:  # a slope that was found over a short span is soon far off
        low = curve.trim_at[0][0]
        high = curve.trim_at[1][0]
        reach = (high - low) // 2
        _narrow_calibrated(curve, low - reach, high + reach)
    if served:
        _narrow_calibrated(curve, served[0], served[1])
    return curve


def _own_keys(values: "dict[str, str]") -> "dict[str, str]":
    """Return the values that belong to the kind of curve."""
    common = _COMMON_KEYS.split()
    given = {}
    for key in values:
        if "." in key:
            raise ValueError(f"a probe file has no sections; remove the line [{key.rpartition('.')[0]}]")
        if key not in common:
            given[key] = values[key]
    return given


def _note_calibration(curve: Curve, values: "dict[str, str]") -> None:
    """Give the curve what its file says of the calibration: when it was made, where it holds, how well."""
    curve.serial = printable(values.get("serial", ""))
    curve.date = printable(values.get("date", ""))
    ends = [scaled(values[key], 6, key) for key in ("calibrated_low", "calibrated_high") if key in values]
    if ends:
        if len(ends) < 2 or ends[0] > ends[1]:
            raise ValueError("give both calibrated_low and calibrated_high, the lower one as calibrated_low")
        curve.calibrated = ends[0], ends[1]
    curve.uncertainty = _pairs(values, "uncertainty", _MAX_UNCERTAINTIES)
    curve.trim_at = _pairs(values, "trim_at", 2)
    if "due" in values or "trim_date" in values:
        from .text.dates import day_of

        if "due" in values:
            curve.due = day_of(values["due"], "due")
        if "trim_date" in values:
            day_of(values["trim_date"], "trim_date")  # only to refuse what is no date
            curve.trim_date = values["trim_date"]


def _pairs(values: "dict[str, str]", key: str, most: int) -> "tuple[tuple[int, int], ...]":
    """Return a value such as "0:0.01 100:0.02" in micro-degrees. A first number alone is at 0 C."""
    pairs: list[tuple[int, int]] = []
    for word in values.get(key, "").split():
        celsius, colon, kelvin = word.partition(":")
        if not colon:
            celsius = "0"
            kelvin = word
        at = scaled(celsius, 6, key)
        size = scaled(kelvin, 6, key)
        in_order = not pairs or (colon and at > pairs[-1][0])
        if size < 0 or len(pairs) == most or not in_order:
            raise ValueError(
                f"{key} must be up to {most} of celsius:kelvin, coldest first, as in 0:0.01 100:0.02"
            )
        pairs.append((at, size))
    return tuple(pairs)


def _narrow_calibrated(curve: Curve, low: int, high: int) -> None:
    if curve.calibrated:
        low = max(low, curve.calibrated[0])
        high = min(high, curve.calibrated[1])
    curve.calibrated = low, high
