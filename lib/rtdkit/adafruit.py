"""Adafruit's driver as the source of codes. Its `poll` blocks, and it runs no fault cycle."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


class AdafruitSampler:
    def __init__(self, spi: "Any", cs: "Any", wires: int, mains: int) -> None:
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
        self._wanted = False
        self.code = self.status = self.glitches = 0
        self.problem: str | None = None

    def start(self) -> None:
        self._wanted = True

    def poll(self) -> bool:
        if not self._wanted:
            return False
        self._wanted = False
        self.status = 0
        self.problem = self._measure() if self._bus_is_free() else "bus-busy"
        return True

    def discard(self) -> None:
        """No sample outlives a call of `poll`."""

    def stop(self) -> None:
        self._wanted = False
        if self._bus_is_free():
            self._open()  # which switches the bias off

    def _bus_is_free(self) -> bool:
        # Adafruit's driver would wait for the lock for ever.
        if not self._spi.try_lock():
            return False
        self._spi.unlock()
        return True

    def _measure(self) -> "str | None":
        sensor = self._open()
        for level in (True, False) * 8:  # noise on a floating line follows this once in 65536 times
            sensor.bias = level
            if sensor.bias != level:
                sensor.bias = False
                return "no-chip"
        self.code = sensor.read_rtd()
        for bit, raised in enumerate(sensor.fault):
            self.status |= raised << 7 - bit
        return None
