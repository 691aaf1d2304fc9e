"""ADC code to micro-degrees, in small integers: the path that every sample takes.

The curve is followed by quadratic pieces, each fitted when a code first falls on it, and halved until
it passes a check against the curve. A piece depends only on its place, never on the order of use.
"""

from micropython import const

from .curves import lookup
from .curves.cvd import CVD
from .text.numbers import divide
from .text.numbers import nanoohms as parse_ohms
from .text.refusals import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .curves.base import Curve

    # Its first code, and there the micro-degrees, 2^6 times their slope and 2^14 times the square term.
    Piece = tuple[int, int, int, int]

_FULL_SCALE = const(1 << 23)  # in positions, which are codes with 8 bits of fraction


class Converter:
    """Turns MAX31865 codes into temperatures: Converter("pt100", 430).microcelsius(8362).

    `method` is "exact" or "maeder". `lead` is the resistance in series with a 2-wire probe, both leads
    together.
    """

    def __init__(
        self,
        probe: "str | Curve" = "pt100",
        rref: "float | str" = 430,
        method: str = "exact",
        lead: "float | str" = 0,
    ) -> None:
        self.curve = curve = lookup(probe)
        self.rref = parse_ohms(rref, "rref")
        self._lead = parse_ohms(lead, "lead")
        if method == "exact":
            self._inverse = curve.inverse
        elif method == "maeder" and isinstance(curve, CVD):
            self._inverse = curve.maeder
        else:
            raise refusal("method")
        if not self.rref:
            raise refusal("rref")
        least, greatest = curve.limits()
        # The least and the greatest code in range.
        self.first = (self._position(least + self._lead) >> 8) + 1
        self.last = min(self._position(greatest + self._lead) >> 8, 32767)
        if self.last < self.first:
            raise refusal("range", "rref", curve.name)
        self._pieces: list[Piece | None] = [None] * 128  # of 256 codes each
        self._halved: dict[int, Piece] = {}  # by first code * 2 + width

    def microcelsius(self, code: int, fraction: int = 0) -> int:
        """Return the temperature at code + fraction / 256; raise ValueError outside the range."""
        if fraction:  # apart, or this call's frame would be so large that MicroPython puts it on the heap
            return self._between(code, fraction)
        x, value, slope, bend = (not code >> 15 and self._pieces[code >> 8]) or self._find(code)
        x = code - x
        return value + (((bend * x >> 8) + slope) * x >> 6)

    def _between(self, code: int, fraction: int) -> int:
        value = self.microcelsius(code)
        if fraction >> 8 or code == self.last:
            raise self.curve.outside(f"code {code} + {fraction}/256")
        x, _, slope, bend = self._pieces[code >> 8] or self._find(code)
        slope += (bend >> 8) * fraction + 2 * bend * (code - x) >> 8
        return value + ((slope >> 6) * fraction >> 8)

    def nanoohms(self, code: int, fraction: int = 0) -> int:
        """Return the probe's resistance at code + fraction / 256."""
        return self._resistance((code << 8) + fraction) - self._lead

    def _position(self, nanoohms: int) -> int:
        return nanoohms * _FULL_SCALE // self.rref

    def _resistance(self, position: int) -> int:
        return divide(position * self.rref, _FULL_SCALE)

    def _find(self, code: int) -> "Piece":
        if not self.first <= code <= self.last:
            raise self.curve.outside("code " + str(code))
        width = 128
        while width:
            piece = self._halved.get((code & -width) * 2 + width)
            if piece:
                return piece
            width >>= 1
        width = 256
        while not piece:
            piece = self._fit(code & -width, width)
            width >>= 1
        if width == 128:
            self._pieces[code >> 8] = piece
        else:
            self._halved[piece[0] * 2 + (width * 2 or 1)] = piece
        return piece

    def _fit(self, begin: int, width: int) -> "Piece | None":
        """Return the piece for these codes, or None if it has to be halved."""
        if width > 1 and (begin < self.first or begin + width > self.last):
            return None
        start = self._inverse(self.nanoohms(begin))
        if begin == self.last:
            return begin, start, 0, 0
        rise = self._inverse(self.nanoohms(begin + width)) - start
        if width > 1 and abs(rise) > 15_000_000:  # 2^6 times more would not be a small integer
            return None
        bow = 4 * (self._inverse(self.nanoohms(begin, 128 * width)) - start) - 2 * rise
        for quarter in (1, 3) if width > 1 else ():
            error = (
                start
                + (4 * quarter * rise + 3 * bow) // 16
                - self._inverse(self.nanoohms(begin, 64 * quarter * width))
            )
            if abs(error) > self.curve.tolerance_uk:
                return None
        bend = divide(-bow << 14, width * width)
        return begin, start, divide((rise << 14) - bend * width * width, width << 8), bend
