"""Clock, bus and pins for each runtime: the only platform tests in the library."""

import sys
import time

from micropython import const

from ..text.errors import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .interfaces import Bus, Clock

# Differences of ticks are taken modulo 2^29. That is CircuitPython's period and half of MicroPython's.
TICKS_MASK = const((1 << 29) - 1)

# The least that a tick lasts. CircuitPython derives its milliseconds from a 1024 Hz count.
TICK_US = 976 if sys.implementation.name == "circuitpython" else 1000


def default_clock() -> "Clock":
    """Return this runtime's clock."""
    if sys.implementation.name == "micropython":
        return time  # type: ignore[return-value]
    from .clock import SystemClock

    return SystemClock()


def chip_of(system: "Any" = sys) -> str:
    """Return the kind of microcontroller, such as "rp2040", "esp32" or "esp32c3"."""
    name: str = getattr(system.implementation, "_machine", "")  # such as "Generic module with ESP32-C3"
    name = name.split(" with ")[-1].lower().replace("-", "")
    if not name.startswith("esp32"):
        return name
    if name[5:6] in "schp" and name[6:7].isdigit():  # a series and its number
        return name[:7]
    return "esp32"


def open_bus(spi: "Any", cs: "Any", restore: "Any" = None) -> "Bus":
    """Wrap machine.SPI and machine.Pin, or busio.SPI and digitalio.DigitalInOut."""
    if hasattr(spi, "try_lock") and hasattr(cs, "switch_to_output"):
        from .busio_bus import BusioBus

        return BusioBus(spi, cs)
    if hasattr(spi, "write_readinto") and callable(getattr(cs, "value", None)):
        from .machine_bus import MachineBus

        return MachineBus(spi, cs, restore)
    raise refusal("spi")


def level_reader(pin: "Any") -> "Callable[[], int]":
    """Return a function that reads an input, which is a machine.Pin or a digitalio.DigitalInOut."""
    if hasattr(pin, "switch_to_input"):
        return lambda: pin.value
    return pin.value  # type: ignore[no-any-return]
