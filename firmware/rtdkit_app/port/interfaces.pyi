from collections.abc import Callable
from typing import Any, Protocol

from rtdkit.port.interfaces import Clock

class Serial(Protocol):
    newline: str
    def read(self) -> int:
        """Return the next byte, or -1 if none is waiting."""
    def write(self, data: bytes) -> int:
        """Return how many bytes were taken; never wait long for the host."""

class Platform(Protocol):
    """Pins are GPIO numbers. Asking again for the same thing gives a working object again."""

    clock: Clock
    serial: Serial
    runtime: str  # whose way of doing things: "micropython", or "circuitpython", which Blinka shares
    def spi(self, bus: int, sck: int, mosi: int, miso: int) -> Any: ...
    def output(self, gpio: int, level: int) -> Any: ...
    def switch(self, gpio: int, level: int) -> Callable[[int], object]:
        """Drive a pin, and return a function that sets its level without needing memory."""
    def input(self, gpio: int) -> Any: ...
    def adc(self, gpio: int) -> Any: ...
    def i2c(self, sda: int, scl: int) -> Callable[[int, bytes | bytearray], object]:
        """Return a function that writes to an address, or raises OSError."""
    def watchdog(self, seconds: int) -> Callable[[], None]:
        """Start the watchdog and return the function that feeds it."""
    def light_sleep(self, ms: int) -> None: ...
    def serial_number(self) -> bytes: ...
    def shut_down(self) -> None:
        """Undo what would hinder the REPL or the switching off of the chips."""
