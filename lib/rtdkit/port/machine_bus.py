"""One MAX31865 on a machine.SPI that other devices may share."""

from micropython import const

from ..text.errors import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Mode 1 at 500 kHz: the diodes on common breakouts slow the edges, and mode 3 has idled low.
_BAUDRATE = const(500_000)


class MachineBus:
    """`restore` holds the arguments of SPI.init with which to leave the bus. MicroPython cannot tell them."""

    def __init__(self, spi: "Any", cs: "Any", restore: "dict[str, int] | None") -> None:
        self._restore = None if restore is None else _bus_settings(restore)
        self._takes_bits: bool | None = None  # whether SPI.init takes `bits`; None until it has been tried
        self.spi = spi
        self.cs = cs
        if hasattr(cs, "OUT") and hasattr(cs, "init"):
            cs.init(cs.OUT, value=1)
        cs.value(1)

    # The next three methods have so few variables that MicroPython keeps their frames off the slow heap.

    def acquire(self) -> bool:
        if self._takes_bits:
            self.spi.init(baudrate=_BAUDRATE, polarity=0, phase=1, bits=8)
            self.spi.write(b"\xff")
        else:
            self._set(_BAUDRATE, 0, 1)
        return True

    def release(self) -> None:
        self.cs.value(1)  # an exception may have cut a transfer short
        if self._restore:
            self._set(self._restore[0], self._restore[1], self._restore[2])

    def transfer(self, out: bytearray, into: bytearray) -> None:
        self.cs.value(0)
        self.spi.write_readinto(out, into)
        self.cs.value(1)

    def _set(self, baudrate: int, polarity: int, phase: int) -> None:
        try:
            if self._takes_bits is not False:
                self.spi.init(baudrate=baudrate, polarity=polarity, phase=phase, bits=8)
                self._takes_bits = True
        except TypeError:  # a SoftSPI always has 8 bits, and cannot be told so
            self._takes_bits = False
        if not self._takes_bits:
            self.spi.init(baudrate=baudrate, polarity=polarity, phase=phase)
        self.spi.write(b"\xff")  # on ESP32 a new mode reaches the clock pin only with a transfer


def _bus_settings(restore: "Any") -> "tuple[int, int, int]":
    """Return the baudrate, the polarity and the phase, or refuse the argument."""
    if isinstance(restore, dict):
        rest = dict(restore)
        baudrate = rest.pop("baudrate", 0)
        polarity = rest.pop("polarity", 0)
        phase = rest.pop("phase", 0)
        if isinstance(baudrate, int) and baudrate > 1 and polarity in (0, 1) and phase in (0, 1) and not rest:
            return baudrate, polarity, phase
    raise refusal("restore")
