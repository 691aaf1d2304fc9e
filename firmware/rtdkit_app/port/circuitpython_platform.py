"""The board as CircuitPython shows it. Blinka, on a computer, has the same pins and buses."""

import os

import busio
import digitalio
import microcontroller
from micropython import const

from rtdkit.port.busio_bus import BusioBus  # noqa: F401  (every channel uses it, so it is resident)

from .heap import Heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from rtdkit.port.interfaces import Clock

    from ..settings.plan import Plan
    from .interfaces import Radio, Serial

_I2C_HZ = const(400_000)
_USB_LOOK_MS = const(20)  # between two looks for input
_UART_LOOK_MS = const(5)  # a UART cannot make the host wait
_UART_KEPT_BYTES = const(128)  # when its buffer overflows, the runtime keeps this much
_SIZE = const(6)  # the fields of os.stat
_MODIFIED = const(8)
_PIECE_BYTES = const(400)
_RESERVE_PIECES = const(12)


class BusioPlatform:
    """Pins and buses, which is all that Blinka has."""

    has_busio = True
    look_at_drive: "Callable[[], None] | None" = None

    def __init__(
        self, serial: "Serial", module: "Callable[[str], Any]", clock: "Clock", chip: str, heap: Heap
    ) -> None:
        self.serial = serial
        self.module = module
        self.clock = clock
        self.chip = chip
        self.heap = heap
        # The owners of the pins, each under its class and its GPIO numbers.
        self._owners: dict[tuple[Any, ...], Any] = {}
        self._radio: Radio | None = None
        self._watchdog: Any = None

    def _acquire(self, kind: "Any", *gpios: int, **options: int) -> "Any":
        """Return an object of a class on these pins. A pin can have one owner only, so others let go."""
        key = (kind,) + gpios
        if key in self._owners:
            return self._owners[key]
        for other in list(self._owners):
            shared_pins = [gpio for gpio in gpios if gpio in other[1:]]
            same_kind_of_bus = len(gpios) > 1 and other[0] is kind  # it may need the same block of the chip
            if shared_pins or same_kind_of_bus:
                self._owners.pop(other).deinit()
        pins = [getattr(microcontroller.pin, "GPIO" + str(gpio)) for gpio in gpios]
        self._owners[key] = kind(*pins, **options)
        return self._owners[key]

    def spi(self, bus: int, sck: int, mosi: int, miso: int) -> "Any":
        return self._acquire(busio.SPI, sck, mosi, miso)

    def i2c(self, sda: int, scl: int) -> "Any":
        bus = self._acquire(busio.I2C, scl, sda, frequency=_I2C_HZ)
        bus.try_lock()  # for good: nothing else runs
        return bus

    def output(self, gpio: int, level: int) -> "Any":
        pin = self._acquire(digitalio.DigitalInOut, gpio)
        pin.switch_to_output(value=bool(level))
        return pin

    def switch(self, gpio: int, level: int) -> "Callable[[int], object]":
        pin = self.output(gpio, level)
        return lambda level: setattr(pin, "value", bool(level))

    def input(self, gpio: int) -> "Any":
        pin = self._acquire(digitalio.DigitalInOut, gpio)
        pin.switch_to_input(pull=digitalio.Pull.UP)
        return pin

    def adc(self, gpio: int) -> "Any":
        import analogio

        return self._acquire(analogio.AnalogIn, gpio)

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
        # On an ESP32, light sleep is the same as time.sleep. On an RP2040 it ends only on a whole second.
        return "the board only idles: CircuitPython's light sleep would delay readings"

    def light_sleep(self, ms: int) -> None:
        self.serial.wait(ms)

    def serial_number(self) -> bytes:
        cpu = getattr(microcontroller, "cpu", None)  # Blinka has none
        return bytes(getattr(cpu, "uid", b"\0"))

    def shut_down(self) -> None:
        if self._watchdog:
            self._watchdog.mode = None
        for key, owner in self._owners.items():
            if key[0] is busio.SPI:
                owner.unlock()  # Ctrl-C can fall between taking the lock and the `try` that returns it


class CircuitPythonSerial:
    """`usb` is usb_cdc.console. The ESP32 and the C3 have none, and their consoles never wait long."""

    flowing = False

    def __init__(self, system: "Any", runtime: "Any", usb: "Any", clock: "Clock") -> None:
        self._system = system
        self._runtime = runtime
        self._usb = usb
        self._clock = clock
        self._byte = bytearray(1)
        if usb:
            self.newline = "\r\n"
            self._look_ms = _USB_LOOK_MS
            usb.write_timeout = 0  # print would wait for ever on a host that has stopped reading
        else:
            self.newline = "\n"  # sys.stdout adds the CR
            self._look_ms = _UART_LOOK_MS

    def read(self) -> int:
        if not self._runtime.serial_bytes_available:
            return -1
        self._system.stdin.readinto(self._byte)  # read would wait to complete UTF-8
        return self._byte[0]

    def wait(self, ms: int) -> None:
        while True:
            self._clock.sleep_ms(min(ms, self._look_ms))
            ms -= self._look_ms
            if ms <= 0 or self._runtime.serial_bytes_available:
                return

    def write(self, data: bytes) -> int:
        if self._usb:
            return self._usb.write(data) or 0
        self._system.stdout.write(data.decode())
        return len(data)


class ReservingHeap(Heap):
    """CircuitPython collects only when its heap is full, so garbage would push what lasts into every corner.

    A tight heap therefore holds its highest bytes back, for work that has failed without them. One piece
    stays there for good: the runtime adds areas to its heap, and corrupts one in which only the first 16
    bytes are in use, since it takes that area for empty.
    """

    scrap_bytes = 10_000

    def __init__(self) -> None:
        super().__init__()
        self._anchor: bytearray | None = None
        self._reserve: list[bytearray] = []

    def free(self) -> int:
        return super().free() + _PIECE_BYTES * len(self._reserve)

    def set_tight(self, is_tight: bool) -> None:
        super().set_tight(is_tight)
        if is_tight and not self._anchor:
            self.hold_reserve()

    def lend_reserve(self) -> bool:
        self._reserve.clear()
        return bool(self._anchor)

    def hold_reserve(self) -> None:
        """Fill the heap, and keep the last pieces."""
        self._reserve.clear()
        self.collect()
        pieces = self._reserve
        try:
            while True:
                pieces.append(bytearray(_PIECE_BYTES))
        except MemoryError:
            if pieces and not self._anchor:
                self._anchor = pieces.pop()
            most = min(_RESERVE_PIECES, len(pieces) // 2)  # what runs next needs some pieces too
            while len(pieces) > most:
                pieces.pop(0)
        self.collect()


class CircuitPythonPlatform(BusioPlatform):
    """Adds the console, and the supervisor, which would restart the code at any write to the drive."""

    def __init__(self, system: "Any", module: "Callable[[str], Any]", clock: "Clock", chip: str) -> None:
        self._supervisor = supervisor = module("supervisor")
        supervisor.runtime.autoreload = False  # or a file indexer would cost unsaved settings and alarms
        if module("storage").getmount("/").readonly:
            self._stamps = _stamps()
            self.look_at_drive = self._reload_if_changed
        if hasattr(supervisor, "status_bar"):
            supervisor.status_bar.console = False  # its escape codes would land amid our lines
            print()  # the codes that it has sent already would spoil our first line
        try:
            usb = module("usb_cdc").console
        except ImportError:
            usb = None
        serial = CircuitPythonSerial(system, supervisor.runtime, usb, clock)
        can_reserve = Heap.is_counted and chip.startswith("rp2")  # an ESP32's radio needs those bytes itself
        super().__init__(serial, module, clock, chip, ReservingHeap() if can_reserve else Heap())
        if not usb:
            from .uart import Uart

            self.serial = Uart(self.serial, clock, _UART_KEPT_BYTES, _UART_LOOK_MS)

    def _reload_if_changed(self) -> None:
        if _stamps() != self._stamps:
            self._supervisor.reload()

    def shut_down(self) -> None:
        self._supervisor.runtime.autoreload = True
        super().shut_down()


def _stamps() -> "list[object]":
    """Return the size and time of the files that say what runs. A flash writes code.py last."""
    stamps: list[object] = []
    for name in ("code.py", "rtdkit.toml"):
        try:
            stat = os.stat(name)
            stamps.append((stat[_SIZE], stat[_MODIFIED]))
        except OSError:
            stamps.append(None)
    return stamps
