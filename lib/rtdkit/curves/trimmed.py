"""A curve with a gain and an offset on its resistance."""

from ..text.numbers import divide
from .base import Curve

UNITY = 10**15


class Trimmed(Curve):
    """R = gain / UNITY * R_curve + offset, with the offset in nano-ohms."""

    def __init__(self, curve: Curve, gain: int, offset: int) -> None:
        super().__init__(curve.name, curve.low, curve.high)
        self.scale = curve.scale
        self.tolerance_uk = curve.tolerance_uk
        self.bend_measured = curve.bend_measured
        self.untrimmed = curve
        self.gain = gain
        self.offset = offset
        if gain <= 0 or self.limits()[0] <= 0:
            raise ValueError(f"the correction leaves {curve.name} no positive resistance; check its values")

    def forward(self, microcelsius: int) -> int:
        return divide(self.untrimmed.forward(microcelsius) * self.gain, UNITY) + self.offset

    def inverse(self, nanoohms: int) -> int:
        return self.untrimmed.inverse(divide((nanoohms - self.offset) * UNITY, self.gain))
