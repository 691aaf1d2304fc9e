"""A probe's curve in both directions, with the choices that `rtdkit convert` offers."""

from datetime import date

from rtdkit.curves.base import Curve
from rtdkit.curves.cvd import CVD
from rtdkit.parsing import nanoohms, scaled
from rtdkit.text.numbers import decimal, divide
from rtdkit.uncertainty import Budget
from rtdkit_app.text import rounded_up

from . import ipts68
from .errors import Failure


class Conversion:
    """Works in micro-degrees and nano-ohms. With `its90`, temperatures are on that scale for any curve."""

    def __init__(
        self, curve: Curve, method: str = "exact", its90: bool = False, budget: Budget | None = None
    ) -> None:
        self.curve = curve
        self.budget = budget
        self._inverse = curve.inverse
        if method == "maeder":
            if not isinstance(curve, CVD):
                raise Failure("--method maeder needs an untrimmed Callendar-Van Dusen probe; leave it out")
            self._inverse = curve.maeder
        self._restated = its90 and curve.scale != "ITS-90"
        self.scale = "ITS-90" if its90 else curve.scale
        self._least, self._greatest = curve.limits()

    def microcelsius(self, nanoohms: int) -> int:
        if not self._least <= nanoohms <= self._greatest:
            raise self.curve.outside(decimal(nanoohms, 9) + " ohm")
        value = self._inverse(nanoohms)
        return round(1e6 * ipts68.to_its90(value / 1e6)) if self._restated else value

    def nanoohms(self, microcelsius: int) -> int:
        if self._restated and -202_000_000 < microcelsius < 1_000_000_000:
            microcelsius = round(1e6 * ipts68.from_its90(microcelsius / 1e6))
        return self.curve.nanoohms(microcelsius)

    def uncertainty(self, microcelsius: int) -> str:
        """Return it in kelvin, or "" if there is no budget."""
        if not self.budget:
            return ""
        at = min(max(microcelsius, self.curve.low), self.curve.high)
        try:
            days = (date.today() - date.fromisoformat((self.curve.trim_date or self.curve.date)[:10])).days
        except ValueError:
            days = 365
        return rounded_up(self.budget.microkelvin(at, days=365 if days < 0 else days))

    def extrapolated(self, microcelsius: int) -> bool:
        covered = self.curve.calibrated
        return covered is not None and not covered[0] <= microcelsius <= covered[1]


def code_to_nanoohms(microcodes: int, rref_nanoohms: int) -> int:
    """Return the resistance at a MAX31865 code, which is given in millionths."""
    if not 0 < microcodes < 32767_000_000:
        raise ValueError(
            f"code {decimal(microcodes, 6)} is not a measurement; the chip's codes lie between 0 and 32767, "
            "and those two stand for a short and an open probe"
        )
    return divide(microcodes * rref_nanoohms, 32768_000_000)


def convert_one(
    conversion: Conversion, ohms: str | None, celsius: str | None, code: str | None, rref: int | None
) -> str:
    if celsius is not None:
        temperature = scaled(celsius, 6, "--celsius")
        resistance = conversion.nanoohms(temperature)
        text = decimal(resistance, 9, 5) + " ohm"
    else:
        if code is not None and rref:
            resistance = code_to_nanoohms(scaled(code, 6, "--code"), rref)
        else:
            resistance = nanoohms(ohms or "", "--ohms")
        temperature = conversion.microcelsius(resistance)
        text = decimal(temperature, 6, 4) + " C"
    if conversion.budget:
        text += f" +-{conversion.uncertainty(temperature)} K"
    remarks = [] if conversion.scale == "ITS-90" else [conversion.scale]
    if rref and code is None:
        level = divide(resistance * 32768, rref)
        remarks.append(f"code {level}" if level < 32767 else "beyond the chip's full scale")
    if conversion.extrapolated(temperature):
        remarks.append("outside the calibrated range")
    return text + (f" ({', '.join(remarks)})" if remarks else "")
