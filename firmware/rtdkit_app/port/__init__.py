"""Pins, buses, the serial line and the heap of each runtime. No other code asks which runtime this is."""

import sys

from rtdkit.port import chip_of, default_clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from rtdkit.port.interfaces import Clock

    from .interfaces import Platform


def open_platform(
    system: "Any" = sys, module: "Callable[[str], Any]" = __import__, clock: "Clock | None" = None
) -> "Platform":
    """Return the board that this code runs on.

    A simulator passes its own `sys`, and the function that gives the runtime's other modules.
    """
    from .heap import Heap  # not at the top: the simulator first puts its own `gc` in place

    clock = clock or default_clock()
    chip = chip_of(system)
    runtime = system.implementation.name
    if runtime == "micropython" and chip.startswith("esp32"):
        from .micropython_esp32 import Esp32Platform

        return Esp32Platform(system, module, clock, chip)
    if runtime == "micropython":
        from .micropython_platform import MachinePlatform

        return MachinePlatform(system, module, clock, chip, Heap())
    if runtime == "circuitpython":
        from .circuitpython_platform import CircuitPythonPlatform

        return CircuitPythonPlatform(system, module, clock, chip)
    from .circuitpython_platform import BusioPlatform
    from .cpython_serial import CPythonSerial

    return BusioPlatform(CPythonSerial(), module, clock, chip, Heap())
