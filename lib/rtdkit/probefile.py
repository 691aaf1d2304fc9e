"""A probe file's values to a curve: curve_from(flat.loads(text)). docs/probes.md has the format."""

from .curves.base import Curve
from .curves.kinds import HISTORY, recipe
from .text.numbers import scaled, whole
from .text.quoting import printable

VERSION = 3


def curve_from(values: "dict[str, str]") -> Curve:
    """Return the curve that the values describe, or raise ValueError."""
    version = whole(values.get("version", "1"), 1, 1_000_000, "version")
    if version > VERSION:
        raise ValueError(
            f"the probe file has version {version} and this rtdkit reads {VERSION}; update rtdkit"
        )
    module, function, kind, given = recipe(values)
    curve: Curve = getattr(__import__(module, None, None, [function]), function)(kind, **given)
    own = curve.calibrated  # where it has coefficients; nothing below may widen that
    if "trim_gain" in values or "trim_ohms" in values:
        from .curves.trimmed import UNITY, Trimmed

        gain = scaled(values.get("trim_gain", "1"), 15, "trim_gain")
        if not UNITY // 2 <= gain <= 2 * UNITY:
            raise ValueError("trim_gain must lie between 0.5 and 2; it is 1 for no trim")
        curve = Trimmed(curve, gain, scaled(values.get("trim_ohms", "0"), 9, "trim_ohms"))
    curve.serial = printable(values.get("serial", ""))
    curve.date = printable(values.get("date", ""))
    ends = [scaled(values[key], 6, key) for key in ("calibrated_low", "calibrated_high") if key in values]
    if ends:
        if len(ends) < 2 or ends[0] > ends[1]:
            raise ValueError("give both calibrated_low and calibrated_high, the lower one as calibrated_low")
        curve.calibrated = ends[0], ends[1]
    if [key for key in HISTORY if key in values]:
        from .curves.history import note

        note(curve, values)
    if own:
        stated = curve.calibrated or own
        curve.calibrated = max(own[0], stated[0]), min(own[1], stated[1])
    return curve
