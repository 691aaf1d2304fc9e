"""The board as MicroPython shows it: the `machine` module, and a console that never waits."""

from micropython import const

from rtdkit.port.machine_bus import MachineBus  # noqa: F401  (every channel uses it, so it is resident)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from rtdkit.port.interfaces import Clock

    from ..settings.plan import Plan
    from .heap import Heap
    from .interfaces import Radio, Serial

_SPI_HZ = const(500_000)
_I2C_HZ = const(400_000)
_TICK_MS = const(10)  # an ESP32 idles for whole ticks only, and spins through a shorter sleep
_STALL_MS = const(200)  # a write has stalled if it takes this much longer than its bytes do at 115200 baud
_BYTES_A_MS = const(10)
_PAUSE_MS = const(10_000)  # nothing is written for this long after a stall


class MicroPythonSerial:
    newline = "\r\n"
    flowing = False

    def __init__(self, system: "Any", select: "Any", clock: "Clock") -> None:
        self._stdin = system.stdin.buffer
        self._stdout = system.stdout.buffer
        self._on_board = system.platform in ("rp2", "esp32")
        self._esp32 = system.platform == "esp32"
        self._clock = clock
        self._byte = bytearray(1)
        self._input = select.poll()
        self._input.register(system.stdin, select.POLLIN)
        self._output = select.poll()
        self._output.register(system.stdout, select.POLLOUT)
        self._stalled_at: int | None = None
        self._torn = False  # the last write may have dropped bytes without a word

    def read(self) -> int:
        for _ in self._input.ipoll(0):
            if self._stdin.readinto(self._byte):
                return self._byte[0]
        return -1

    def wait(self, ms: int) -> None:
        if ms < _TICK_MS or not self._on_board:
            self._clock.sleep_ms(ms)
        elif self._esp32:
            self._input.ipoll(ms - _TICK_MS + 1)  # it waits until the next whole tick
        else:
            self._input.ipoll(ms)

    def write(self, data: bytes) -> int:
        """Return how many bytes were taken.

        A write to a host that has stopped reading gives up after 0.25 or 0.5 s. An RP2 then reports that it
        is not ready. An ESP32, and an RP2 with 1.20, always claim to be, so they are left alone for a while.
        """
        now_ms = self._clock.ticks_ms()
        if self._stalled_at is not None and 0 <= now_ms - self._stalled_at < _PAUSE_MS:
            return 0
        if not self._output.poll(0):
            return 0
        try:
            if self._torn:
                self._stdout.write(b" [cut short]\r\n")
                taken = 0
            else:
                taken = self._stdout.write(data) or 0
        except OSError:
            raise SystemExit from None  # only on a computer, when the reader of a pipe has left
        was_slow = self._clock.ticks_ms() - now_ms > _STALL_MS + len(data) // _BYTES_A_MS
        claims_all = self._torn or taken == len(data)
        self._torn = claims_all and was_slow and self._on_board
        self._stalled_at = None
        if self._torn or (self._esp32 and not claims_all):
            self._stalled_at = now_ms
        return taken


class MachinePlatform:
    has_busio = False
    look_at_drive: "Callable[[], None] | None" = None

    def __init__(
        self, system: "Any", module: "Callable[[str], Any]", clock: "Clock", chip: str, heap: "Heap"
    ) -> None:
        self.module = module
        self.clock = clock
        self.chip = chip
        self.serial: Serial = MicroPythonSerial(system, module("select"), clock)
        self.heap = heap
        self._machine = module("machine")
        self._version = system.implementation.version
        self._radio: Radio | None = None
        self._spi_pins: tuple[int, ...] = ()
        self._spi = None

    def spi(self, bus: int, sck: int, mosi: int, miso: int) -> "Any":
        if self._spi_pins == (sck, mosi, miso):
            return self._spi
        pin = self._machine.Pin
        for gpio in self._spi_pins:
            pin(gpio, pin.IN)  # or the old MISO would still feed the bus
        self._spi_pins = ()
        if self.chip.startswith("rp2"):  # the pins decide which block serves them
            bus = (sck >> 3) & 1
        self._spi = self._machine.SPI(bus, _SPI_HZ, sck=pin(sck), mosi=pin(mosi), miso=pin(miso))
        self._spi_pins = (sck, mosi, miso)
        return self._spi

    def i2c(self, sda: int, scl: int) -> "Any":
        bus = 0
        if self.chip.startswith("rp2"):  # the pins decide which block serves them
            bus = (sda >> 1) & 1
        pin = self._machine.Pin
        return self._machine.I2C(bus, sda=pin(sda), scl=pin(scl), freq=_I2C_HZ)

    def output(self, gpio: int, level: int) -> "Any":
        pin = self._machine.Pin
        return pin(gpio, pin.OUT, value=level)

    def switch(self, gpio: int, level: int) -> "Callable[[int], object]":
        return self.output(gpio, level).value  # type: ignore[no-any-return]

    def input(self, gpio: int) -> "Any":
        pin = self._machine.Pin
        return pin(gpio, pin.IN, pin.PULL_UP)

    def adc(self, gpio: int) -> "Any":
        return self._machine.ADC(self._machine.Pin(gpio))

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
