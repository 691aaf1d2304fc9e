"""What sets an ESP32 apart under MicroPython: its UART, and its light sleep."""

from micropython import const

from .machine_platform import MachinePlatform
from .uart import Uart

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from rtdkit.port.interfaces import Clock

    from ..settings.plan import Plan
    from .interfaces import Serial

_LISTEN_MS = const(32)  # after each sleep, since input does not end one. The host knocks more often than that


class Esp32Platform(MachinePlatform):
    def __init__(self, machine: "Any", clock: "Clock", serial: "Serial", chip: str) -> None:
        self._uart = Uart(serial, clock, 259, 10)
        super().__init__(machine, clock, self._uart, chip, ())
        self._outputs: dict[int, Any] = {}

    def output(self, gpio: int, level: int) -> "Any":
        # A hold outlasts a restart.
        self._outputs[gpio] = self._machine.Pin(gpio, self._machine.Pin.OUT, value=level, hold=False)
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
