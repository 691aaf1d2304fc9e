"""What a record holds for a part. The parts import the record, so the record cannot import a part."""

from typing import Protocol

class Stats(Protocol):
    """A channel's statistics. ChannelStats in parts/statistics.py explains them."""

    band_uk: int
    window_ms: int
    stable: bool
    count: int
    minimum: int | None
    maximum: int | None

    def clear(self) -> None: ...
    def restart(self) -> None: ...
    def add(self, now_ms: int, value: int | None) -> None: ...
    def mean(self) -> int | None: ...
    def deviation(self) -> int | None: ...
    def rate(self) -> int | None: ...
