"""A simulated board: which device hangs on which pin."""

import random

from .bus import Bus
from .esp_idf import Modules, Ram
from .network import Network
from .traits import Traits

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .chip import Chip
    from .console import Console
    from .interfaces import I2CDevice, SpendableTime


class Board:
    """Pins are GPIO numbers. `inputs` and `analog` map them to sources; `levels` shows the outputs.

    `floated` has the outputs that a light sleep left undriven. By default it is a Pico with MicroPython.
    """

    def __init__(self, clock: "SpendableTime", traits: "Traits | None" = None) -> None:
        self.clock = clock
        self.traits = traits or Traits()
        self.console: Console | None = None
        self.idle_us = self.asleep_us = 0
        self.floated: set[int] = set()
        self._held: dict[int, int] = {}  # the level that each will take when it is let go
        self.serial_number = bytes([random.getrandbits(8) for _ in range(8)])
        self.bus = Bus()
        self.ram: Ram | None = None  # only where MicroPython shares it with ESP-IDF
        self.idf: Modules | None = None
        self.network = Network(clock)
        self.reset_ram()
        self.chips: dict[int, Chip] = {}
        self.levels: dict[int, int] = {}
        self.inputs: dict[int, Callable[[], int]] = {}
        self.watchers: dict[int, Callable[[int], None]] = {}  # hear of each change of an output
        self.analog: dict[int, Callable[[], float]] = {}  # as a share of the ADC's reference
        self.i2c: dict[int, I2CDevice] = {}
        self.before_transfer: Callable[[], None] | None = None

    def reset_ram(self) -> None:
        """Begin with the RAM as it is after a restart."""
        if self.traits.esp32 and self.traits.runtime == "micropython":
            self.ram = self.network.ram = Ram(self.traits)
            self.idf = Modules(self.ram)

    def add_chip(self, chip: "Chip", cs: int, drdy: "int | None" = None) -> "Chip":
        self.chips[cs] = chip
        if drdy is not None:
            self.inputs[drdy] = chip.drdy
        return chip

    def write_pin(self, gpio: int, level: int) -> None:
        if gpio in self._held:
            self._held[gpio] = level
            return
        if gpio in self.watchers and level != self.levels.get(gpio, 0):
            self.watchers[gpio](level)
        self.levels[gpio] = level
        if gpio in self.chips:
            self.bus.chip_select(self.chips[gpio], level)

    def hold_pin(self, gpio: int, hold: bool) -> None:
        if gpio in self._held:
            self.write_pin(gpio, self._held.pop(gpio))
        if hold:
            self._held[gpio] = self.levels.get(gpio, 0)

    def light_sleep(self, ms: int) -> None:
        console, start_us = self.console, self.clock.now_us()
        if self.traits.pins_float_asleep:
            self.floated.update([gpio for gpio in self.levels if gpio not in self._held])
        if console:
            console.waiting()
            console.dead = self.traits.sleep_ends_usb
        # Input ends an RP2's sleep. An ESP32 does not hear it.
        while ms > 0 and (self.traits.esp32 or not (console and console.waiting())):
            self.clock.sleep_ms(min(ms, 100))
            ms -= 100
        if console:
            console.waiting(deaf=True)
        self.asleep_us += self.clock.now_us() - start_us

    def read_pin(self, gpio: int) -> int:
        return self.inputs[gpio]() if gpio in self.inputs else self.levels.get(gpio, 1)

    def read_adc(self, gpio: int) -> int:
        """Return 12 bits stretched to 16. CircuitPython on an ESP32 gives the calibrated share of 3.3 V."""
        if self.traits.esp32 and self.traits.runtime == "circuitpython":
            return self.read_millivolts(gpio) * 65535 // 3300
        code = self._convert(gpio)
        return code << 4 | code >> 8

    def read_millivolts(self, gpio: int) -> int:
        low, high = self.traits.adc_mv
        return low + (self._convert(gpio) * (high - low) + 2047) // 4095

    def _convert(self, gpio: int) -> int:
        low, high = self.traits.adc_mv
        millivolts = 3300 * (self.analog[gpio]() if gpio in self.analog else 1)
        return min(max(int((millivolts - low) / (high - low) * 4095 + 0.5), 0), 4095)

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
        self.clock.spend_us(23 * len(data))  # at 400 kHz

    def read_i2c(self, address: int, size: int) -> bytes:
        self.write_i2c(address, b"")
        return self.i2c[address].read(size)
