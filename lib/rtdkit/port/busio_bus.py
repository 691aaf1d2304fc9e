"""One MAX31865 on a busio.SPI that other devices may share (CircuitPython and Blinka)."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class BusioBus:
    def __init__(self, spi: "Any", cs: "Any") -> None:
        self.spi = spi
        self.cs = cs
        cs.switch_to_output(value=True)

    def acquire(self) -> bool:
        if not self.spi.try_lock():
            return False
        try:
            self.spi.configure(baudrate=500_000, polarity=0, phase=1, bits=8)
            self.spi.write(b"\xff")  # machine_bus.py gives the reasons for the mode and this byte
        except BaseException:
            self.spi.unlock()
            raise
        return True

    def release(self) -> None:
        self.spi.unlock()

    def transfer(self, out: bytearray, into: bytearray) -> None:
        try:
            self.cs.value = False
            self.spi.write_readinto(out, into)
        finally:
            self.cs.value = True
