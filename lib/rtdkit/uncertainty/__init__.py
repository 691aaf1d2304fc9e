"""How far a reading may be from the true temperature, by the GUM. docs/uncertainty.md has the assumptions.

Each cause is a limit on an error in nano-ohms, taken as equally likely anywhere within it. A calibration
takes out what the error was at its points, and leaves the rest.
"""

from micropython import const

from ..curves import lookup
from ..text.numbers import nanoohms, scaled, whole
from ..text.refusals import refusal
from .front_end import FrontEnd
from .probe import Probe
from .sums import combined, place, weights

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ..curves.base import Curve

_MILLION = const(1_000_000)
_MAEDER_UK = const(20_000)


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
        self._maeder = method == "maeder"
        self.curve = lookup(probe)
        self._probe = Probe(self.curve, grade)
        self._front_end = FrontEnd(
            nanoohms(rref, "rref"),
            scaled(rref_tolerance, 4, "rref_tolerance"),
            whole(wires, 2, 4, "wires"),
            nanoohms(lead, "lead"),
            scaled(duty, 6, "duty"),
            nanoohms(known_ohms, "known_ohms"),
        )

    def microkelvin(self, microcelsius: int, noise: int = 0, days: int = 365) -> int:
        """Return the expanded uncertainty, at k = 2. `noise` is in micro-kelvin rms.

        `days` have passed since the probe was calibrated.
        """
        return combined([size for _, size in self.terms(microcelsius, noise, days)])

    def terms(self, microcelsius: int, noise: int = 0, days: int = 365) -> "list[tuple[str, int]]":
        """Return each cause with its share of that, the largest first."""
        return sorted(self._sizes(microcelsius, noise, days), key=lambda term: -term[1])

    def _sizes(self, microcelsius: int, noise: int, days: int) -> "Iterator[tuple[str, int]]":
        """What goes deep here is a generator, whose frame is not on CircuitPython's small stack."""
        curve, probe = self.curve, self._probe
        here, points = place(curve, microcelsius), []
        for at, _ in curve.trim_at if hasattr(curve, "untrimmed") else ():
            points.append(place(curve, at))
        slope, trim = here[2], weights(points, here[1])
        for limits in (probe.limits(here, trim, days), self._front_end.limits(here, trim, probe.whole)):
            for name, limit in limits:
                if limit:
                    yield name, abs(limit) * 1_154_701 // slope  # 2 over the root of 3
        if trim:
            baths = zip(trim, curve.trim_at)
            yield "trim", combined([share * at[2] // slope * it[1] // _MILLION for (share, at), it in baths])
        if self._maeder:
            yield "method", _MAEDER_UK
        if noise:
            yield "noise", 2 * noise
