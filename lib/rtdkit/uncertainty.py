"""How far a reading may be from the true temperature, by the GUM. docs/uncertainty.md has the assumptions.

Each cause is a limit on an error in nano-ohms, taken as equally likely anywhere within it. A calibration
takes out what the error was at its points, and leaves the rest.

What calls deep into a curve is a generator here, because its frame is not on CircuitPython's small stack.
"""

from micropython import const

from .curves import lookup
from .curves.cvd import CVD
from .limits import WIRES
from .parsing import nanoohms, scaled, whole
from .text.errors import refusal
from .text.numbers import square_root

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from .curves.base import Curve

_MILLION = const(1_000_000)
_LIMIT_TO_K2 = const(1_154_701)  # millionths: 2 over the root of 3
_MAEDER_UK = const(20_000)

# The probe.
_DRIFT_PPM = const(195)  # in a year, which is 0.05 K at 0 C
_LEAST_DAYS = const(36)  # of drift, even just after a calibration
_BENDS_OVER_UK = const(600_000_000)  # its curvature may be off by its class's whole slope over this

# The front end: the reference resistor, the chip and the leads.
_WARMING_PPM = const(250)  # of the reference resistor: 25 ppm/K over 10 K
_KNOWN_PPM = const(100)  # of the resistor that the front end is calibrated with
_OFFSET_CODES = const(3)
_UNKNOWN_LEAD = const(10**9)
_LEAST_LEAD = const(50_000_000)  # by which three leads differ, or two have been mismeasured
_HEATING_UK_PER_MW = const(100_000)


def combined(parts: "list[int]") -> int:
    """Return the root of the sum of the squares."""
    squares = 0
    largest = 1
    for part in parts:
        squares += part * part
        largest = max(largest, abs(part))
    return square_root(squares, largest)


class _Place:
    """A place on the curve: `at` micro-degrees it has `ohms` nano-ohms, which change by `slope` a kelvin."""

    weight = 0  # at a point of a trim: the millionths with which an error there carries over to the reading

    def __init__(self, at: int, ohms: int, ohms_10_mk_higher: int) -> None:
        self.at = at
        self.ohms = ohms
        self.slope = abs(ohms_10_mk_higher - ohms) * 100 or 1


class Budget:
    """For a probe on a MAX31865: Budget("pt100", rref=430, wires=4).microkelvin(25_000_000).

    `duty` is the share of time with the bias on. `known_ohms` is the resistor against which the front end
    has been calibrated, and `method` is the Converter's. Raises ValueError for a probe of which too little
    is known.
    """

    def __init__(
        self,
        probe: "str | Curve",
        rref: "float | str",
        wires: int,
        *,
        grade: str = "B",
        rref_tolerance: "float | str" = "0.1",
        lead: "float | str" = 0,
        duty: "float | str" = "0.075",
        known_ohms: "float | str" = 0,
        method: str = "exact",
    ) -> None:
        if method not in ("exact", "maeder"):
            raise refusal("method")
        self.method = method
        self.curve = lookup(probe)
        from .tolerance import microkelvin  # only here, so that it need not stay in RAM

        self._class_uk = microkelvin(grade, 0)
        self._growth = microkelvin(grade, _MILLION) - self._class_uk  # micro-kelvin a kelvin
        self._whole_thermometer, self._warm_only = _examine(self.curve)
        self.rref = nanoohms(rref, "rref")
        self._rref_ppm = scaled(rref_tolerance, 4, "rref_tolerance")
        self.wires = whole(wires, WIRES[0], WIRES[1], "wires")
        self.lead = nanoohms(lead, "lead")
        self.duty = scaled(duty, 6, "duty")
        self.known_ohms = nanoohms(known_ohms, "known_ohms")
        if not (self.rref and 0 <= self._rref_ppm <= 50_000 and 0 <= self.duty <= _MILLION):
            raise ValueError("rref must be above 0, rref_tolerance from 0 to 5 %, and duty from 0 to 1")

    def microkelvin(self, microcelsius: int, noise: int = 0, days: int = 365) -> int:
        """Return the expanded uncertainty, at k = 2. `noise` is in micro-kelvin rms.

        `days` have passed since the probe was calibrated.
        """
        return combined([size for _, size in self.terms(microcelsius, noise, days)])

    def terms(self, microcelsius: int, noise: int = 0, days: int = 365) -> "list[tuple[str, int]]":
        """Return each cause with its share of that, the largest first."""
        return sorted(self._sizes(microcelsius, noise, days), key=lambda term: -term[1])

    def _sizes(self, microcelsius: int, noise: int, days: int) -> "Iterator[tuple[str, int]]":
        """Yield each cause with its expanded uncertainty in micro-kelvin."""
        curve = self.curve
        here = _Place(microcelsius, curve.forward(microcelsius), curve.forward(microcelsius + 10_000))
        trim = []
        if hasattr(curve, "untrimmed"):
            for at, _ in curve.trim_at:
                trim.append(_Place(at, curve.forward(at), curve.forward(at + 10_000)))
            _weigh(trim, here)
        for limits in (self._of_probe(here, trim, days), self._of_front_end(here, trim)):
            for name, limit in limits:
                if limit:
                    yield name, abs(limit) * _LIMIT_TO_K2 // here.slope
        if trim:
            baths = []
            for point, (_, bath_uk) in zip(trim, curve.trim_at):
                baths.append(point.weight * point.slope // here.slope * bath_uk // _MILLION)
            yield "trim", combined(baths)
        if self.method == "maeder":
            yield "method", _MAEDER_UK
        if noise:
            yield "noise", 2 * noise

    def _of_probe(self, here: _Place, trim: "list[_Place]", days: int) -> "Iterator[tuple[str, int]]":
        """Yield the limits of the probe's errors: by its class or its calibration, and its drift since."""
        stated = self.curve.uncertainty
        limit = self._untrimmed_uk(here.at, len(trim) < 2) * here.slope // _MILLION
        if trim:
            if len(trim) == 1:  # one point leaves the error of the slope, and two that of the bend
                rest = _left(here, trim, lambda place: place.at * place.slope // _MILLION)
            else:
                rest = _left(
                    here, trim, lambda place: place.at**2 // _BENDS_OVER_UK * place.slope // _MILLION
                )
            rest = rest * self._growth // _MILLION
            limit = min(rest, limit) if stated else rest
        below = -here.at // _MILLION
        if self._warm_only and below > 0:  # the whole of platinum's C term
            limit += below**3 * (below + 100) // 1000 * here.slope // _MILLION
        yield "probe", limit
        if trim or stated:
            yield "drift", here.ohms * _DRIFT_PPM * max(days, _LEAST_DAYS) // (365 * _MILLION)

    def _untrimmed_uk(self, at: int, grows: bool) -> int:
        """Return the probe's limit in micro-kelvin. Beyond a calibration, it `grows` as the class does."""
        stated = self.curve.uncertainty
        if not stated:
            return self._class_uk + self._growth * abs(at) // _MILLION
        limit = _interpolate(stated, at) * 866 // 1000  # from k = 2 to a limit: the root of 3, over 2
        ends = self.curve.calibrated
        if ends and not self.curve.bend_measured:
            limit += self._growth * abs((at - ends[0]) * (at - ends[1])) // (_BENDS_OVER_UK * _MILLION)
        if len(stated) > 1:
            ends = stated[0][0], stated[-1][0]
        if ends and grows:
            limit += self._growth * max(ends[0] - at, at - ends[1], 0) // _MILLION
        return limit

    def _of_front_end(self, here: _Place, trim: "list[_Place]") -> "Iterator[tuple[str, int]]":
        """Yield the limits of its errors, as its own calibration and then the trim leave them."""
        ohms = here.ohms
        known = self.known_ohms
        code = self.rref >> 15  # in nano-ohms
        uneven = combined([code, code >> 1])  # linearity, and rounding
        loop = 0  # the resistance of the leads that is measured along with the probe
        lead_error = _LEAST_LEAD if self.wires == 3 else 0
        if self.wires == 2:
            loop = self.lead or _UNKNOWN_LEAD
            lead_error = _LEAST_LEAD + self.lead // 20 if self.lead else _UNKNOWN_LEAD

        in_proportion = _left(here, trim, lambda place: place.ohms)  # what an error of gain acts on
        lead = _left(here, trim, lambda place: lead_error)
        shares = [_MILLION] + [point.weight for point in trim]  # of each conversion that the reading rests on
        if known:
            gain = in_proportion * _KNOWN_PPM // _MILLION
            adc_gain = 0
            offset = _left(here, trim, lambda place: _MILLION - place.ohms * _MILLION // known)
            if not trim:  # the known resistor may or may not have been at the end of the probe's leads
                shares.append(ohms * _MILLION // known)
                lead = max(lead, lead * ohms // known - lead)
        else:
            gain = in_proportion * self._rref_ppm // _MILLION
            adc_gain = in_proportion >> 15
            offset = _left(here, trim, lambda place: _MILLION)
        adc = [offset * _OFFSET_CODES * code // _MILLION, adc_gain, combined(shares) * uneven // _MILLION]
        if self._whole_thermometer:  # its stated uncertainty covers all that does not change
            gain = 0
            lead = 0
            adc = [uneven]

        yield "resistor", combined([gain, ohms * _WARMING_PPM // _MILLION])
        yield "adc", combined(adc)
        yield "leads", combined([lead, loop // 25])  # copper, over 10 K
        microwatts = 4 * 10**15 * ohms // (self.rref + ohms) ** 2  # with a bias of 2 V
        yield "self-heating", microwatts * self.duty * _HEATING_UK_PER_MW // 10**9 * here.slope // _MILLION


def _examine(curve: "Curve") -> "Iterator[bool]":
    """Raise ValueError for a curve that has no uncertainty, or else yield two facts about it.

    The first is whether it was calibrated as a whole thermometer, through its front end. The second is
    whether it is platinum without a coefficient for the cold.
    """
    bare = getattr(curve, "untrimmed", curve)
    if bare.bend_measured != curve.bend_measured:  # a two-point curve is made from another, but is no trim
        bare = curve
    # Platinum is known by how much it rises over 10 K, from 0 C or as near to that as the range allows.
    low = min(max(0, curve.low), curve.high - 10 * _MILLION)
    standard = CVD()
    ours = bare.forward(low + 10 * _MILLION) * _MILLION // bare.forward(low)
    usual = standard.forward(low + 10 * _MILLION) * _MILLION // standard.forward(low)
    platinum = abs(ours - usual) * 25 < usual - _MILLION
    if not (curve.uncertainty or platinum):
        raise ValueError(f"{curve.name} has no tolerance class; give its probe file an uncertainty")
    if platinum and curve.low <= 0 and curve.high >= 200 * _MILLION:
        ice = bare.forward(0)
        bend = 2 * bare.forward(100 * _MILLION) - ice - bare.forward(200 * _MILLION)
        if not 90 < bend * 10_000 // ice < 150:  # 115.5 by IEC 60751
            raise ValueError("its curve does not bend like platinum's; check its coefficients")
    # A trim that has no points and changes nothing marks a curve that was measured through its front end.
    without_points = bare is not curve and not curve.trim_at
    if without_points:
        for at in (curve.low, curve.high):
            if curve.forward(at) != bare.forward(at):
                raise ValueError("its trim does not say at which points it was made; trim it again")
    yield without_points and bool(curve.uncertainty)
    yield platinum and bare.calibrated is not None and bare.calibrated[0] >= 0


def _weigh(trim: "list[_Place]", here: _Place) -> None:
    """Set the weight of each point. A trim at one point scales the curve, and one at two also shifts it."""
    if len(trim) == 1:
        trim[0].weight = here.ohms * _MILLION // trim[0].ohms
    elif trim:
        cold, warm = trim
        warm.weight = (here.ohms - cold.ohms) * _MILLION // (warm.ohms - cold.ohms)
        cold.weight = _MILLION - warm.weight


def _left(here: _Place, trim: "list[_Place]", error: "Callable[[_Place], int]") -> int:
    """Return what a trim leaves of an error, which is given as a function of the place."""
    taken = 0
    for point in trim:
        taken += point.weight * error(point)
    return abs(error(here) - taken // _MILLION)


def _interpolate(pairs: "tuple[tuple[int, int], ...]", at: int) -> int:
    """Return the value on straight lines between pairs of place and value. Beyond the ends it stays level."""
    before_at, before = pairs[0]
    if at <= before_at:
        return before
    for after_at, after in pairs:
        if at <= after_at:
            return before + (after - before) * (at - before_at) // (after_at - before_at)
        before_at = after_at
        before = after
    return before
