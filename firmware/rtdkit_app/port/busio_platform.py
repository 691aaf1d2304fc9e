"""The board as CircuitPython and Blinka show it."""

import busio
import digitalio
import microcontroller

from rtdkit.port import busio_bus  # noqa: F401  (every channel uses it, so it is resident)

from .heap import Heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from rtdkit.port.interfaces import Clock

    from ..settings.plan import Plan
    from .interfaces import Radio, Serial


class BusioPlatform:
    has_busio = True
    look_at_drive: "Callable[[], None] | None" = None
    module: "Callable[[str], Any]"

    def __init__(self, clock: "Clock", serial: "Serial", chip: str) -> None:
        self.chip = chip
        self.heap = Heap()
        self._radio: Radio | None = None
        self.clock = clock
        self.serial = serial
        self.pins: dict[tuple[Any, ...], Any] = {}
        self._watchdog: Any = None

    def acquire(self, make: "Any", *gpios: int, **options: int) -> "Any":
        """Return make(pins). A pin can have one owner only, so release any other that holds one."""
        key = (make,) + gpios
        if key not in self.pins:
            for other in list(self.pins):
                # A bus on other pins may need the same block of the chip.
                if [gpio for gpio in gpios if gpio in other[1:]] or (len(gpios) > 1 and other[0] is make):
                    self.pins.pop(other).deinit()
            pins = [getattr(microcontroller.pin, "GPIO" + str(gpio)) for gpio in gpios]
            self.pins[key] = make(*pins, **options)
        return self.pins[key]

    def spi(self, bus: int, sck: int, mosi: int, miso: int) -> "Any":
        return self.acquire(busio.SPI, sck, mosi, miso)

    def output(self, gpio: int, level: int) -> "Any":
        pin = self.acquire(digitalio.DigitalInOut, gpio)
        pin.switch_to_output(value=bool(level))
        return pin

    def switch(self, gpio: int, level: int) -> "Callable[[int], object]":
        pin = self.output(gpio, level)
        return lambda level: setattr(pin, "value", bool(level))

    def input(self, gpio: int) -> "Any":
        pin = self.acquire(digitalio.DigitalInOut, gpio)
        pin.switch_to_input(pull=digitalio.Pull.UP)
        return pin

    def adc(self, gpio: int) -> "Any":
        import analogio

        return self.acquire(analogio.AnalogIn, gpio)

    def i2c(self, sda: int, scl: int) -> "Any":
        bus = self.acquire(busio.I2C, scl, sda, frequency=400_000)
        bus.try_lock()  # for good: nothing else runs
        return bus

    def radio(self) -> "Radio":
        if not self._radio:
            from . import circuitpython_radio

            self._radio = circuitpython_radio.Radio(self)
        return self._radio

    def watchdog(self, seconds: int) -> "Callable[[], None]":
        if not hasattr(microcontroller, "watchdog"):
            return lambda: None  # Blinka has none
        from watchdog import WatchDogMode

        self._watchdog = microcontroller.watchdog
        self._watchdog.timeout = seconds
        self._watchdog.mode = WatchDogMode.RESET
        return self._watchdog.feed  # type: ignore[no-any-return]

    def why_awake(self, plan: "Plan") -> str:
        # On an ESP32 it is the same as time.sleep. On an RP2040 it ends only on a whole second.
        return "the board only idles: CircuitPython's light sleep would delay readings"

    def light_sleep(self, ms: int) -> None:
        self.serial.wait(ms)

    def serial_number(self) -> bytes:
        return bytes(getattr(getattr(microcontroller, "cpu", None), "uid", b"\0"))

    def shut_down(self) -> None:
        if self._watchdog:
            self._watchdog.mode = None
        for key, bus in self.pins.items():
            if key[0] is busio.SPI:
                bus.unlock()  # Ctrl-C can fall between taking the lock and the `try` that returns it
