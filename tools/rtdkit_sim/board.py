"""A simulated board: which device hangs on which pin."""

import random

from .bus import Bus

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .chip import Chip
    from .interfaces import I2CDevice, SpendableTime


class Board:
    """Pins are GPIO numbers. `inputs` and `analog` map them to sources; `levels` shows the outputs."""

    def __init__(self, clock: "SpendableTime") -> None:
        self.clock = clock
        self.serial_number = bytes([random.getrandbits(8) for _ in range(8)])
        self.bus = Bus()
        self.chips: dict[int, Chip] = {}
        self.levels: dict[int, int] = {}
        self.inputs: dict[int, Callable[[], int]] = {}
        self.analog: dict[int, Callable[[], float]] = {}  # as a share of the ADC's reference
        self.i2c: dict[int, I2CDevice] = {}
        self.before_transfer: Callable[[], None] | None = None

    def add_chip(self, chip: "Chip", cs: int, drdy: "int | None" = None) -> "Chip":
        self.chips[cs] = chip
        if drdy is not None:
            self.inputs[drdy] = chip.drdy
        return chip

    def write_pin(self, gpio: int, level: int) -> None:
        self.levels[gpio] = level
        if gpio in self.chips:
            self.bus.chip_select(self.chips[gpio], level)

    def read_pin(self, gpio: int) -> int:
        return self.inputs[gpio]() if gpio in self.inputs else self.levels.get(gpio, 1)

    def read_adc(self, gpio: int) -> int:
        """Return 12 bits stretched to 16, as both runtimes do."""
        code = min(int(self.analog[gpio]() * 4095 + 0.5), 4095) if gpio in self.analog else 4095
        return code << 4 | code >> 8

    def transfer(self, data: "bytes | bytearray") -> bytes:
        if self.before_transfer:
            self.before_transfer()
        answer = bytearray()
        for byte in data:
            answer.append(self.bus.exchange(byte))
            self.clock.spend_us(8_000_000 // self.bus.baudrate)
        return bytes(answer)

    def write_i2c(self, address: int, data: bytes) -> None:
        if address not in self.i2c:
            raise OSError(5)
        self.i2c[address].write(data)
