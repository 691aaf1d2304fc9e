"""The errors of the reference resistor, the chip and the leads, and the heating by their current."""

from micropython import const

from .sums import combined, left

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .sums import Place, Trim

_MILLION = const(10**6)
_WARMING_PPM = const(250)  # of the reference resistor: 25 ppm/K over 10 K
_KNOWN_PPM = const(100)  # of the resistor that the front end is calibrated with
_OFFSET_CODES = const(3)
_UNKNOWN_LEAD = const(10**9)
_LEAST_LEAD = const(50_000_000)  # by which three leads differ, or two have been mismeasured
_HEATING_UK_PER_MW = const(100_000)


class FrontEnd:
    """Resistances are in nano-ohms, and the resistor's tolerance and the duty in millionths."""

    def __init__(self, rref: int, ppm: int, wires: int, lead: int, duty: int, known: int) -> None:
        if not (rref and 0 <= ppm <= 50_000 and 0 <= duty <= _MILLION):
            raise ValueError("rref must be above 0, rref_tolerance from 0 to 5 %, and duty from 0 to 1")
        self.rref, self.ppm, self.duty, self.known = rref, ppm, duty, known
        self.loop = (lead or _UNKNOWN_LEAD) if wires == 2 else 0
        self.lead = (_LEAST_LEAD + lead // 20 if lead else _UNKNOWN_LEAD, _LEAST_LEAD, 0)[wires - 2]

    def limits(self, here: "Place", trim: "Trim", whole: bool) -> "Iterator[tuple[str, int]]":
        """Yield them as its own calibration and then the trim leave them, or a `whole` thermometer's."""
        _, ohms, slope = here
        code, known = self.rref >> 15, self.known
        scaled = left(here, trim, lambda it: it[1])
        gain = scaled * (_KNOWN_PPM if known else self.ppm) // _MILLION
        offset = left(here, trim, lambda it: _MILLION - (it[1] * _MILLION // known if known else 0))
        lead = left(here, trim, lambda it: self.lead)
        shares = [_MILLION] + [weight for weight, _ in trim]
        if known and not trim:  # that resistor may or may not have been at the end of the probe's leads
            shares.append(ohms * _MILLION // known)
            lead = max(lead, lead * ohms // known - lead)
        uneven = combined([code, code >> 1])  # linearity, and rounding
        adc = [
            offset * _OFFSET_CODES * code // _MILLION,
            0 if known else scaled >> 15,
            combined(shares) * uneven // _MILLION,
        ]
        if whole:
            gain, lead, adc = 0, 0, [uneven]
        microwatts = 4 * 10**15 * ohms // (self.rref + ohms) ** 2
        yield "resistor", combined([gain, ohms * _WARMING_PPM // _MILLION])
        yield "adc", combined(adc)
        yield "leads", combined([lead, self.loop // 25])  # copper, over 10 K
        yield "self-heating", microwatts * self.duty * _HEATING_UK_PER_MW // 10**9 * slope // _MILLION
