"""A probe as a physical thing: it has a temperature, lags behind its surroundings and warms itself."""

import math

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def platinum(
    r0: float = 100, a: float = 3.9083e-3, b: float = -5.775e-7, c: float = -4.183e-12
) -> "Callable[[float], float]":
    """Return ohms as a function of Celsius, in floats that share nothing with the library's arithmetic."""
    return lambda t: r0 * (1 + a * t + b * t * t + (c * (t - 100) * t**3 if t < 0 else 0))


class Probe:
    """`surroundings` is in Celsius, or a function of seconds. `self_heating` is in K/mW.

    `response_s` is the time constant with which the element follows both.
    """

    def __init__(
        self,
        surroundings: "float | Callable[[float], float]" = 25,
        ohms_at: "Callable[[float], float] | None" = None,
        self_heating: float = 0,
        response_s: float = 0,
    ) -> None:
        self.surroundings = surroundings
        self.ohms_at = ohms_at or platinum()
        self.self_heating = self_heating
        self.response_s = response_s
        self.celsius = self._target(0, 0)

    @property
    def ohms(self) -> float:
        return self.ohms_at(self.celsius)

    def advance(self, from_s: float, to_s: float, watts: float) -> None:
        """Let time pass while the element takes this power."""
        target = self._target(to_s, watts)
        left = math.exp((from_s - to_s) / self.response_s) if self.response_s else 0
        self.celsius = target + (self.celsius - target) * left

    def _target(self, seconds: float, watts: float) -> float:
        around = self.surroundings(seconds) if callable(self.surroundings) else self.surroundings
        return around + 1000 * watts * self.self_heating
