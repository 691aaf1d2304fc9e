"""Whether one probe has come to rest, and what it reads then."""

from array import array
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

_FAR_BANDS = 10
_PARTS = 4
_LEAST_READINGS = 2 * _PARTS
_UNSEEN_TIMES = 3  # of `time_s`, for a probe whose approach was not seen
_MOST_READINGS = 200_000


class Rule(NamedTuple):
    """A stable probe moves by no more than `band_k` in `time_s`, or in longer if it is slow."""

    band_k: float
    time_s: float


class Mean(NamedTuple):
    """`noise_k` is the standard uncertainty of the mean, and `scatter_k` that of one reading."""

    celsius: float
    ohms: float
    noise_k: float
    scatter_k: float


class Trace:
    """One channel's readings."""

    def __init__(self, rule: Rule) -> None:
        self._rule = rule
        self._seconds, self._celsius, self._ohms = array("d"), array("d"), array("d")
        self._unbroken = 0  # readings since the last fault or gap

    def add(self, seconds: float, celsius: float, ohms: float) -> None:
        for column, value in ((self._seconds, seconds), (self._celsius, celsius), (self._ohms, ohms)):
            column.append(value)
            if len(column) > _MOST_READINGS:
                del column[: _MOST_READINGS // 10]
        self._unbroken = min(self._unbroken + 1, len(self._seconds))

    def interrupt(self) -> None:
        """No rest reaches back over this moment. The readings before it still show how slow the probe is."""
        self._unbroken = 0

    def rest(self) -> float | None:
        """Return the kelvin by which a stable probe still moved, or None if it is not stable.

        A small rate proves nothing, since what a probe lags by is its rate times its time constant. So it
        must also have been still for half of the time since it was ten bands away. Whatever its time
        constant, an exponential then has an eighth of a band to go; and a ramp, however slow, moves by five.
        """
        if self._unbroken < _LEAST_READINGS:
            return None
        band_k, time_s = self._rule
        age_s, celsius = self._seconds[-1] - np.array(self._seconds), np.array(self._celsius)
        smooth = median_filter(celsius, 5, mode="mirror")  # a spike must not pass for the approach
        far = np.flatnonzero(np.abs(smooth - smooth[-1]) > _FAR_BANDS * band_k)
        near_s = age_s[far[-1] if far.size else 0]
        span_s = max(time_s * (1 if far.size else _UNSEEN_TIMES), near_s / 2, age_s[-_LEAST_READINGS])
        if span_s > min(near_s, age_s[-self._unbroken]):
            return None
        # Means see through noise and the chip's steps. Unlike a slope, they also show a bath that turns.
        rested = celsius[age_s <= span_s]
        means = [part.mean() for part in np.array_split(rested, _PARTS)]
        moved_k = float(np.ptp(means)) * _PARTS / (_PARTS - 1)  # their middles span less than the whole
        # But long parts hide a bath that cycles, and one that has only just left.
        moved_k = max(moved_k, _swing_k(rested), _swing_k(celsius[-self._latest() :]))
        return moved_k if moved_k <= band_k else None

    def mean(self) -> Mean:
        """Return the mean of the rule's time only: earlier in its rest, a slow probe was further behind."""
        count = self._latest()
        celsius = np.array(self._celsius[-count:])
        scatter_k = float(celsius.std(ddof=1))
        ohms = float(np.mean(self._ohms[-count:]))
        return Mean(float(celsius.mean()), ohms, scatter_k / float(np.sqrt(count)), scatter_k)

    def _latest(self) -> int:
        """Return how many readings the rule's time holds."""
        age_s = self._seconds[-1] - np.array(self._seconds)
        return max(int(np.count_nonzero(age_s <= self._rule.time_s)), _LEAST_READINGS)


def _swing_k(celsius: NDArray[np.float64]) -> float:
    """Return the height of a sine that varies as much as these readings do, beyond what noise explains."""
    noise = np.mean(np.diff(celsius) ** 2) / 2  # a variance; neighbours differ by little else
    excess = celsius.var() - noise * (1 + 2 / np.sqrt(len(celsius)))  # with two standard errors of doubt
    return float(np.sqrt(8 * max(excess, 0)))
