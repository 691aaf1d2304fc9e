"""What sets an ESP32 apart under MicroPython: its heap, its UART, and its light sleep.

Python's heap lies within ESP-IDF's, which the radio and the drivers live on. From 1.21 on it grows whenever
an allocation fails: first it doubles, and then it takes ESP-IDF's largest free block, whole.
"""

from micropython import const

from rtdkit.port import TICKS_MASK

from .heap import Heap
from .micropython_platform import MachinePlatform
from .uart import Uart

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from rtdkit.port.interfaces import Clock

    from ..settings.plan import Plan
    from ..settings.values import Settings

_INPUT_BYTES = const(259)  # the runtime keeps this much input, and drops what follows
_TICK_MS = const(10)
_LISTEN_MS = const(32)  # after each sleep, since input does not end one. The host knocks more often than that
_DRIVER_BYTES = const(2048)  # the SPI driver takes half of this from ESP-IDF
_STARVED_BYTES = const(6000)  # with less, ESP-IDF cannot hold the few packets that are under way
_PACKET_BYTES = const(1700)
_BUSY_MS = const(10_000)  # the radio's own traffic may use up its memory for this long
_AREA_BYTES = const(2048)  # Python's heap never grows by less
_PSRAM_BYTES = const(1_000_000)  # no chip has this much of its own


class Esp32Heap(Heap):
    """`share` is the size that Python's heap may have beside the radio, or 0 while it need not share."""

    def __init__(self, module: "Callable[[str], Any]", version: "tuple[int, ...]", clock: "Clock") -> None:
        super().__init__()
        self._clock = clock
        self._had_room_ms = clock.ticks_ms()  # when ESP-IDF was last seen to have room for a packet
        self.module = module
        self.share = 0
        self.anchors: list[object] = []  # an object in each area of the share: the runtime frees an empty one
        self.radio_refused = False  # there was no room to start it
        self.radio_broken = False  # it has failed to start, and another try could crash the runtime
        self._gc = module("gc")
        self._esp32 = module("esp32")
        self._is_contested = version[:2] >= (1, 21) and self.idf_free() < _PSRAM_BYTES

    def idf_free(self) -> int:
        """Return the free bytes of ESP-IDF's heap."""
        return sum([free for _, free, _, _ in self._esp32.idf_heap_info(self._esp32.HEAP_DATA)])

    def idf_largest(self) -> int:
        """Return the size of the largest free block of ESP-IDF's heap."""
        return max([int(largest) for _, _, largest, _ in self._esp32.idf_heap_info(self._esp32.HEAP_DATA)])

    def size(self) -> int:
        """Return the size that Python's heap has now. `mem_free` also counts the block that it could take."""
        return int(self._gc.mem_alloc() + self._gc.mem_free() - self.idf_largest())

    def collect(self) -> None:
        self._gc.collect()

    def free(self) -> int:
        self._gc.collect()
        if self.share:
            return max(0, self.share - int(self._gc.mem_alloc()))
        return int(self._gc.mem_free())

    def reserve_for_radio(self, settings: "Settings") -> None:
        if self._is_contested and not (self.share or self.radio_broken):
            from .micropython_esp32_share import share_with_radio

            share_with_radio(self, settings)

    def radio_starved(self) -> bool:
        """Return whether the radio has long had no room for a packet, or Python has taken its reserve."""
        if not self.share:
            return self.radio_refused
        try:
            if self.idf_largest() >= _PACKET_BYTES:
                self._had_room_ms = self._clock.ticks_ms()
            elif ((self._clock.ticks_ms() - self._had_room_ms) & TICKS_MASK) > _BUSY_MS:
                return True
            return self.idf_free() < _STARVED_BYTES and self.size() > self.share + _AREA_BYTES
        except MemoryError:
            return True

    def restart(self) -> None:
        self.module("machine").reset()


class Esp32Platform(MachinePlatform):
    def __init__(self, system: "Any", module: "Callable[[str], Any]", clock: "Clock", chip: str) -> None:
        self._heap = Esp32Heap(module, system.implementation.version, clock)
        super().__init__(system, module, clock, chip, self._heap)
        esp = module("esp")
        esp.osdebug(0, esp.LOG_NONE)  # ESP-IDF would print amid our lines; osdebug(None) leaves its errors on
        self.serial = self._uart = Uart(self.serial, clock, _INPUT_BYTES, _TICK_MS)
        self._outputs: dict[int, Any] = {}

    def spi(self, bus: int, sck: int, mosi: int, miso: int) -> "Any":
        if self._spi_pins != (sck, mosi, miso) and self._heap.idf_largest() < _DRIVER_BYTES:
            raise MemoryError  # the runtime would overlook that the driver has failed, and panic
        return super().spi(bus, sck, mosi, miso)

    def output(self, gpio: int, level: int) -> "Any":
        pin = self._machine.Pin
        self._outputs[gpio] = pin(gpio, pin.OUT, value=level, hold=False)  # a hold outlasts a restart
        return self._outputs[gpio]

    def adc(self, gpio: int) -> "Any":
        adc = super().adc(gpio)
        adc.atten(adc.ATTN_11DB)  # the widest range
        return adc

    def why_awake(self, plan: "Plan") -> str:
        if self.chip != "esp32" and plan.settings.profile.get("console") != "uart":
            return "the board only idles: light sleep would cut off USB; flash it through a UART"
        return ""

    def light_sleep(self, ms: int) -> None:
        if self._uart.gather():
            self._uart.wait(1)
            return
        try:
            self._hold(True)  # or an S3's and a C3's pins would float
            self._machine.lightsleep(ms - _LISTEN_MS)
        finally:
            self._hold(False)
        self._uart.woke()
        self._uart.wait(_LISTEN_MS)

    def _hold(self, hold: bool) -> None:
        for pin in self._outputs.values():
            pin.init(hold=hold)
