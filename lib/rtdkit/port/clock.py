"""MicroPython's ticks_ms and sleep_ms for CircuitPython and CPython."""

import sys
import time

from . import TICKS_MASK


class SystemClock:
    def __init__(self) -> None:
        if sys.implementation.name == "circuitpython":
            import supervisor

            self.ticks_ms = supervisor.ticks_ms
        else:
            self.ticks_ms = lambda: (time.monotonic_ns() // 1_000_000) & TICKS_MASK

    def sleep_ms(self, ms: int) -> None:
        time.sleep(ms / 1000)
