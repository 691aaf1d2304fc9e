"""Pins, buses and the serial line for each runtime: the only platform tests in the firmware."""

import sys

from rtdkit.port import default_clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .interfaces import Platform, Serial


def open_platform() -> "Platform":
    runtime = sys.implementation.name
    if runtime == "micropython":
        import machine

        from .machine_platform import MachinePlatform
        from .micropython_serial import MicroPythonSerial

        return MachinePlatform(machine, default_clock(), MicroPythonSerial())
    from .busio_platform import BusioPlatform

    serial: Serial
    if runtime == "circuitpython":
        from .circuitpython_serial import CircuitPythonSerial

        serial = CircuitPythonSerial()
    else:
        from .cpython_serial import CPythonSerial

        serial = CPythonSerial()
    return BusioPlatform(default_clock(), serial)
