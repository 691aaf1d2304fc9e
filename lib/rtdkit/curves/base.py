"""What every probe curve offers: both directions, within a range."""

from micropython import const

from ..text.errors import refusal
from ..text.numbers import decimal

_MARGIN_UK = const(1_000_000)  # tables round their end points, so each end is stretched by 1 K


class Curve:
    """A monotonic relation between micro-degrees Celsius and nano-ohms.

    A subclass supplies `forward` and `inverse`, which need not check the range.
    """

    scale = "ITS-90"
    serial = ""
    date = ""
    calibrated: "tuple[int, int] | None" = None  # micro-degrees that the calibration points cover
    # Pairs of micro-degrees and the micro-kelvin by which the calibration may be off there, at k = 2:
    uncertainty: "tuple[tuple[int, int], ...]" = ()  # along the curve
    trim_at: "tuple[tuple[int, int], ...]" = ()  # at the points of a trim
    trim_date = ""
    bend_measured = True  # False if the curve takes its bend on trust from another
    due = 0  # the last day on which the calibration holds, counted from 1970
    tolerance_uk = 400  # how closely a Converter must follow `inverse`

    def __init__(self, name: str, low: int, high: int) -> None:
        self.name = name
        self.low = low
        self.high = high

    def forward(self, microcelsius: int) -> int:
        """Return the nano-ohms at a temperature."""
        raise NotImplementedError

    def inverse(self, nanoohms: int) -> int:
        """Return the micro-degrees at a resistance."""
        raise NotImplementedError

    def limits(self) -> "list[int]":
        """Return the least and the greatest resistance that the curve accepts."""
        return sorted((self.forward(self.low - _MARGIN_UK), self.forward(self.high + _MARGIN_UK)))

    def nanoohms(self, microcelsius: int) -> int:
        """Return the resistance at a temperature; raise ValueError outside the range."""
        if not self.low - _MARGIN_UK <= microcelsius <= self.high + _MARGIN_UK:
            raise self.outside(decimal(microcelsius, 6) + " C")
        return self.forward(microcelsius)

    def microcelsius(self, nanoohms: int) -> int:
        """Return the temperature at a resistance; raise ValueError outside the range."""
        least, greatest = self.limits()
        if not least <= nanoohms <= greatest:
            raise self.outside(decimal(nanoohms, 9) + " ohm")
        return self.inverse(nanoohms)

    def outside(self, what: str) -> ValueError:
        """Return the error for a value that is outside the range."""
        low_ohms = decimal(self.forward(self.low), 9, 2)
        high_ohms = decimal(self.forward(self.high), 9, 2)
        low = decimal(self.low, 6)
        high = decimal(self.high, 6)
        return refusal("outside", "probe", what, self.name, low, high, low_ohms, high_ohms)
