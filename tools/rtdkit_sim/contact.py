"""A loose contact: the probe opens or shorts for a moment, at random."""

import math

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .noise import Noise

_SHORTEST_US, _LONGEST_US = 500, 12_000


class Contact:
    """`state` is None or one of `kinds`, until `changes_at`. The rate and the times are assumed ones."""

    def __init__(self, per_second: float = 10, kinds: "tuple[str, ...]" = ("open", "short")) -> None:
        self.per_second = per_second
        self.kinds = kinds
        self.state: str | None = None
        self.changes_at = 0

    def close(self, now_us: int, random: "Noise") -> None:
        """Make good contact, until the next bounce."""
        mean_us = 1e6 / self.per_second - (_SHORTEST_US + _LONGEST_US) / 2
        self.state = None
        self.changes_at = now_us + 1 - int(mean_us * math.log(random.uniform()))

    def change(self, random: "Noise") -> None:
        if self.state:
            self.close(self.changes_at, random)
        else:
            self.state = self.kinds[random.below(len(self.kinds))]
            self.changes_at += _SHORTEST_US + random.below(_LONGEST_US - _SHORTEST_US + 1)
