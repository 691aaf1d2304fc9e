"""The board as MicroPython's `machine` module shows it."""

from rtdkit.port import machine_bus  # noqa: F401  (every channel uses it, so it is resident)

from .heap import Heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from rtdkit.port.interfaces import Clock

    from ..settings.plan import Plan
    from .interfaces import Radio, Serial


class MachinePlatform:
    has_busio = False
    look_at_drive: "Callable[[], None] | None" = None
    module: "Callable[[str], Any]"

    def __init__(
        self, machine: "Any", clock: "Clock", serial: "Serial", chip: str, version: "tuple[int, ...]"
    ) -> None:
        self.chip = chip
        self.heap = Heap()
        self._radio: Radio | None = None
        self._version = version
        self._rp2 = chip.startswith("rp2")  # where the pins decide which SPI or I2C block serves them
        self._machine = machine
        self.clock = clock
        self.serial = serial
        self._spi_pins: tuple[int, ...] = ()
        self._spi = None

    def spi(self, bus: int, sck: int, mosi: int, miso: int) -> "Any":
        if self._spi_pins != (sck, mosi, miso):
            pin = self._machine.Pin
            for gpio in self._spi_pins:
                pin(gpio, pin.IN)  # or the old MISO would still feed the bus
            self._spi_pins = ()
            self._spi = self._machine.SPI(
                sck >> 3 & 1 if self._rp2 else bus, 500_000, sck=pin(sck), mosi=pin(mosi), miso=pin(miso)
            )
            self._spi_pins = (sck, mosi, miso)
        return self._spi

    def output(self, gpio: int, level: int) -> "Any":
        return self._machine.Pin(gpio, self._machine.Pin.OUT, value=level)

    def switch(self, gpio: int, level: int) -> "Callable[[int], object]":
        return self.output(gpio, level).value  # type: ignore[no-any-return]

    def input(self, gpio: int) -> "Any":
        return self._machine.Pin(gpio, self._machine.Pin.IN, self._machine.Pin.PULL_UP)

    def adc(self, gpio: int) -> "Any":
        return self._machine.ADC(self._machine.Pin(gpio))

    def i2c(self, sda: int, scl: int) -> "Any":
        pin = self._machine.Pin
        return self._machine.I2C(sda >> 1 & 1 if self._rp2 else 0, sda=pin(sda), scl=pin(scl), freq=400_000)

    def radio(self) -> "Radio":
        if not self._radio:
            from . import micropython_radio

            self._radio = micropython_radio.Radio(self)
        return self._radio

    def watchdog(self, seconds: int) -> "Callable[[], None]":
        return self._machine.WDT(timeout=1000 * seconds).feed  # type: ignore[no-any-return]

    def why_awake(self, plan: "Plan") -> str:
        if self._version[:2] < (1, 24):
            return "the board only idles: light sleep would cut off USB; install MicroPython 1.24"
        return ""

    def light_sleep(self, ms: int) -> None:
        self._machine.lightsleep(ms)

    def serial_number(self) -> bytes:
        return bytes(self._machine.unique_id())

    def shut_down(self) -> None:
        """MicroPython has no bus lock, and its watchdog cannot be stopped."""
