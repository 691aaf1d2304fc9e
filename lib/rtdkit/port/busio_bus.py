"""One MAX31865 on a busio.SPI that other devices may share (CircuitPython and Blinka)."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class BusioBus:
    def __init__(self, spi: "Any", cs: "Any") -> None:
        self._spi = spi
        self._cs = cs
        cs.switch_to_output(value=True)

    def acquire(self) -> bool:
        if not self._spi.try_lock():
            return False
        try:
            self._spi.configure(baudrate=500_000, polarity=0, phase=1, bits=8)
            self._spi.write(b"\xff")  # see MachineBus.acquire for the mode and this byte
        except BaseException:
            self._spi.unlock()
            raise
        return True

    def release(self) -> None:
        self._spi.unlock()

    def transfer(self, out: bytearray, into: bytearray) -> None:
        try:
            self._cs.value = False
            self._spi.write_readinto(out, into)
        finally:
            self._cs.value = True
