"""Adafruit's driver as the source of codes. Its `poll` blocks, and it runs no fault cycle."""

from .blocking import BlockingSampler
from .registers import THRESHOLD_FLAGS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


class AdafruitSampler(BlockingSampler):
    """A Sampler for `driver = "adafruit"`. Raises ValueError where that driver cannot run."""

    def __init__(self, spi: "Any", cs: "Any", wires: int, mains: int) -> None:
        super().__init__()
        if not hasattr(spi, "try_lock"):
            raise ValueError("driver adafruit needs CircuitPython or Blinka; use driver rtdkit here")
        try:
            from adafruit_max31865 import MAX31865
        except ImportError:
            raise ValueError("driver adafruit needs adafruit-circuitpython-max31865; install it") from None
        cs.switch_to_output(value=True)
        # Opened anew for each sample, which restores the wiring and the notch after a brown-out.
        self._open: Callable[[], Any] = lambda: MAX31865(spi, cs, wires=wires, filter_frequency=mains)
        self._spi = spi

    def stop(self) -> None:
        super().stop()
        if self._bus_is_free():
            self._open()  # which switches the bias off

    def _bus_is_free(self) -> bool:
        # Adafruit's driver would wait for the lock for ever.
        if not self._spi.try_lock():
            return False
        self._spi.unlock()
        return True

    def measure(self) -> "str | None":
        self.status = 0
        if not self._bus_is_free():
            return "bus-busy"
        sensor = self._open()
        for level in (True, False) * 8:  # noise on a floating line follows this once in 65536 times
            sensor.bias = level
            if sensor.bias != level:
                sensor.bias = False
                return "no-chip"
        self.code = sensor.read_rtd()
        for bit, raised in enumerate(sensor.fault):
            self.status |= raised << (7 - bit)
        if 0 < self.code < 32767:  # this driver sets no thresholds, so they may be an earlier program's
            self.status &= ~THRESHOLD_FLAGS
        return None
