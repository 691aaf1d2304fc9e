"""How long to wait for the chip, in ticks. The times are from pages 3, 13 and 19 of the datasheet."""

from ..port import ticks_for


class Timing:
    """`check_ms` is the time between fault cycles in continuous mode, or 0 for one-shot."""

    def __init__(self, mains: int, filter_us: int, check_ms: int) -> None:
        self.mains = mains
        self.filter_us = filter_us
        self.check_ms = check_ms
        self.settle_ms = ticks_for(filter_us * 21 // 2 + 1000)
        self.force_ms = ticks_for(5 * filter_us + 100)
        self.typical_ms = 63 if mains == 50 else 52
        self.patience_ms = 83 if mains == 50 else 69  # a quarter more than the maximum
        self.period_ms = ticks_for(21_000 if mains == 50 else 17_550)  # 17.6 ms with the read itself
