"""ADC code to micro-degrees, in small integers: the path that every sample takes.

The curve is followed by quadratic pieces, each fitted when a code first falls on it, and halved until
it passes a check against the curve. A piece depends only on its place, never on the order of use.
"""

from micropython import const

from .curves import lookup
from .cvd import CVD
from .exact import decimal, divide
from .exact import nanoohms as parse_ohms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .curve import Curve

    # Micro-degrees at the start, their rise to the end, the bow between, and log2(2^16 / width).
    Piece = tuple[int, int, int, int]

# A position is a code with 8 bits of fraction.
_FULL_SCALE = const(1 << 23)
_MIN_PIECES = const(96)  # on platinum, pieces of this share of the range pass their check unhalved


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
            raise ValueError("method must be exact, or maeder for an untrimmed Callendar-Van Dusen probe")
        if not self.rref:
            raise ValueError("rref must be above 0; it is 430 on most Pt100 boards")
        least, greatest = curve.limits()
        self._origin = self._position(least + self._lead) + 1
        self._span = min(self._position(greatest + self._lead), _FULL_SCALE - 256) - self._origin
        self.first = self._origin + 255 >> 8  # the least and the greatest whole code in range
        self.last = self._origin + self._span >> 8
        if self.last < self.first:
            rref = decimal(self.rref, 9)
            raise ValueError(f"rref = {rref} ohm leaves no range for {curve.name}; check probe and rref")
        self._shift = 16
        while self._shift and self._span >> self._shift < _MIN_PIECES:
            self._shift -= 1
        self._pieces: list[Piece | None] = [None] * ((self._span >> self._shift) + 1)
        self._halved: dict[int, Piece] = {}

    def microcelsius(self, code: int, fraction: int = 0) -> int:
        """Return the temperature at code + fraction / 256; raise ValueError outside the range."""
        at = (code << 8) + fraction - self._origin
        if at < 0 or at > self._span:
            raise self.curve.outside("code " + str(code))
        # `code` and `fraction` are used again, for the start and the zoom: with two more locals,
        # MicroPython would put this call's frame on the heap.
        code, rise, bow, fraction = self._pieces[at >> self._shift] or self._find(at)
        at = (at & 0xFFFF >> fraction) << fraction
        rise += bow * (0xFFFF - at >> 4) >> 12
        return code + ((rise >> 12) * at + ((rise & 0xFFF) * at >> 12) >> 4)  # in halves, to stay in 31 bits

    def nanoohms(self, code: int, fraction: int = 0) -> int:
        """Return the probe's resistance at code + fraction / 256."""
        return self._resistance((code << 8) + fraction << 2) - self._lead

    def _position(self, nanoohms: int) -> int:
        return nanoohms * _FULL_SCALE // self.rref

    def _resistance(self, quarter_positions: int) -> int:
        return divide(quarter_positions * self.rref, 4 * _FULL_SCALE)

    def _find(self, at: int) -> "Piece":
        shift = self._shift
        while shift:
            shift -= 1
            piece = self._halved.get(at >> shift << 5 | shift)
            if piece:
                return piece
        return self._add(at)

    def _add(self, at: int) -> "Piece":
        shift = self._shift
        while True:
            piece = self._fit(at >> shift << shift, shift)
            if piece:
                break
            shift -= 1
        if shift == self._shift:
            self._pieces[at >> shift] = piece
        else:
            self._halved[at >> shift << 5 | shift] = piece
        return piece

    def _fit(self, begin: int, shift: int) -> "Piece | None":
        """Return the piece of 2^shift positions from `begin`, or None if it has to be halved."""
        if shift and begin + (1 << shift) > self._span:
            return None
        knots = [
            self._inverse(self._resistance((self._origin + begin << 2) + (quarter << shift)) - self._lead)
            for quarter in range(5 if shift else 1)
        ]
        start = knots[0]
        if not shift:
            return start, 0, 0, 16
        rise = knots[4] - start
        bow = 4 * (knots[2] - start) - 2 * rise
        if abs(rise) >= 1 << 25 or abs(bow) >= 1 << 18 or abs(bow) * 32 > abs(rise):
            return None  # it would overflow, or its rounding would not be monotonic
        for quarter in (1, 3):
            if abs(start + (4 * quarter * rise + 3 * bow) // 16 - knots[quarter]) > self.curve.tolerance_uk:
                return None
        return start, rise, bow, 16 - shift
