"""Random numbers that are the same on every interpreter."""

import math


class Noise:
    def __init__(self, seed: int) -> None:
        self._state = seed

    def uniform(self) -> float:
        """Return a number above 0 and below 1, from a 64-bit linear congruential generator."""
        self._state = (self._state * 6364136223846793005 + 1442695040888963407) & (1 << 64) - 1
        return ((self._state >> 33) + 0.5) / (1 << 31)

    def below(self, limit: int) -> int:
        return int(self.uniform() * limit)

    def normal(self) -> float:
        return math.sqrt(-2 * math.log(self.uniform())) * math.cos(2 * math.pi * self.uniform())
