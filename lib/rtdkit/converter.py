"""ADC code to micro-degrees, in small integers: the path that every sample takes.

The curve is followed by quadratic pieces, each fitted when a code first falls on it, and halved until
it passes a check against the curve. A piece depends only on its place, never on the order of use.
"""

from micropython import const

from .curves import lookup
from .curves.cvd import CVD
from .text.errors import refusal
from .text.numbers import divide, small

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from .curves.base import Curve

    # Its first code, and there the micro-degrees, 2^6 times their slope and 2^14 times the square term.
    Piece = tuple[int, int, int, int]

_FULL_SCALE = const(1 << 23)  # in positions, which are codes with 8 bits of fraction
_PIECE_CODES = const(256)  # the width of a piece that has not been halved
_MAX_RISE_UK = const(15_000_000)  # over one piece; 2^6 times more would not be a small integer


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
        from .parsing import nanoohms

        curve = lookup(probe)
        self.curve = curve
        self.rref = nanoohms(rref, "rref")
        self.lead = nanoohms(lead, "lead")
        if method == "exact":
            self._inverse = curve.inverse
        elif method == "maeder" and isinstance(curve, CVD):
            self._inverse = curve.maeder
        else:
            raise refusal("method")
        if not self.rref:
            raise refusal("rref")
        least, greatest = curve.limits()
        self.rises = curve.forward(curve.low) < curve.forward(curve.high)  # with the temperature
        # The least and the greatest code in range.
        self.first = (self.position(least + self.lead) >> 8) + 1
        self.last = min(self.position(greatest + self.lead) >> 8, 32767)
        if self.last < self.first:
            raise refusal("range", "rref", curve.name)
        self._pieces: dict[int, Piece] = {}  # those of full width, by code >> 8
        self._halved: dict[int, Piece] = {}  # by first code * 2 + width

    def microcelsius(self, code: int, fraction: int = 0) -> int:
        """Return the temperature at code + fraction / 256; raise ValueError outside the range."""
        # One more variable or a longer expression, and MicroPython puts this call's frame on the heap.
        x, value, slope, bend = self._pieces.get(code >> 8) or self._find(code, fraction)
        x = code - x  # from the piece's first code
        slope += (bend * x) >> 8
        value += (slope * x) >> 6
        if not fraction:
            return value
        if fraction >> 8:  # not from 0 to 255
            raise self._outside(code, fraction)
        slope += ((bend >> 8) * fraction + bend * x) >> 8
        return value + (((slope >> 6) * fraction) >> 8)

    def nanoohms(self, code: int, fraction: int = 0) -> int:
        """Return the probe's resistance at code + fraction / 256."""
        return self._resistance((code << 8) + fraction) - self.lead

    def position(self, nanoohms: int) -> int:
        """Return the code, with 8 bits of fraction, that a resistance at the input gives."""
        return nanoohms * _FULL_SCALE // self.rref

    def _resistance(self, position: int) -> int:
        return divide(position * self.rref, _FULL_SCALE)

    def piece(self, code: int) -> "Piece | None":
        """Return the piece for a code in range, if it has been fitted."""
        piece = self._pieces.get(code >> 8)
        width = _PIECE_CODES // 2
        while width and not piece:
            piece = self._halved.get((code & -width) * 2 + width)
            width >>= 1
        return piece

    def fitting(self, code: int) -> "Iterator[None]":
        """Fit the piece for a code in range, and yield after each of the slow calculations."""
        width = _PIECE_CODES
        while True:
            first = code & -width
            piece = yield from self._fit(first, width)
            if piece:
                break
            width >>= 1
        if width == _PIECE_CODES:
            self._pieces[code >> 8] = piece
        else:
            self._halved[first * 2 + width] = piece

    def _find(self, code: int, fraction: int) -> "Piece":
        """Return the piece for a code, and fit it first if need be."""
        if not self.first <= code <= self.last or (fraction and code == self.last):
            raise self._outside(code, fraction)
        piece = self.piece(code)
        if not piece:
            list(self.fitting(code))
        return piece or self._find(code, fraction)

    def _outside(self, code: int, fraction: int) -> ValueError:
        what = f"code {code}"
        if fraction:
            what += f" + {fraction}/256"
        return self.curve.outside(what)

    def _fit(self, first: int, width: int) -> "Generator[None, None, Piece | None]":
        """Return the piece for these codes, or None if it has to be halved."""
        if width > 1 and (first < self.first or first + width > self.last):
            return None
        start = self._inverse(self.nanoohms(first))
        yield None
        if first == self.last:
            return first, small(start), 0, 0
        rise = self._inverse(self.nanoohms(first + width)) - start
        yield None
        if width > 1 and abs(rise) > _MAX_RISE_UK:
            return None
        middle = self._inverse(self.nanoohms(first, 128 * width))
        bow = 4 * (middle - start) - 2 * rise  # four times the height of the middle above the chord
        yield None
        if width > 1:
            for quarter in (1, 3):
                fitted = start + (4 * quarter * rise + 3 * bow) // 16
                exact = self._inverse(self.nanoohms(first, 64 * quarter * width))
                yield None
                if abs(fitted - exact) > self.curve.tolerance_uk:
                    return None
        bend = divide((-bow) << 14, width * width)
        slope = divide((rise << 14) - bend * width * width, width << 8)
        return first, small(start), small(slope), small(bend)
