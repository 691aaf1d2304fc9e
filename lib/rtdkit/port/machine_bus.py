"""One MAX31865 on a machine.SPI that other devices may share."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class MachineBus:
    def __init__(self, spi: "Any", cs: "Any") -> None:
        self._spi = spi
        self._cs = cs
        if hasattr(cs, "OUT") and hasattr(cs, "init"):
            cs.init(cs.OUT, value=1)
        cs.value(1)

    def acquire(self) -> bool:
        # Mode 1 at 500 kHz: the diodes on common breakouts slow the edges, and mode 3 has idled low.
        self._spi.init(baudrate=500_000, polarity=0, phase=1, bits=8)
        self._spi.write(b"\xff")  # on ESP32 a new mode reaches the clock pin only with a transfer
        return True

    def release(self) -> None:
        """MicroPython has no bus lock."""

    def transfer(self, out: bytearray, into: bytearray) -> None:
        try:
            self._cs.value(0)
            self._spi.write_readinto(out, into)
        finally:
            self._cs.value(1)
