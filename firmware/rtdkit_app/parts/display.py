"""The SSD1306 display, and what the button does to it. Whatever happens to them, measuring goes on."""

from micropython import const

from ..errors import HARDWARE, Refusal
from ..memory import load
from ..record import Record
from .button import Button
from .part import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..port.interfaces import Platform
    from ..settings.plan import Plan
    from ..uptime import Uptime

_FRAME_BYTES = const(1040)
_REDRAW_MS = const(500)  # sending a frame holds up the loop for 25 ms
_RETRY_MS = const(10_000)
_HOLD_MS = const(700)
_RESET_MS = const(3000)


class Display(Part):
    def __init__(
        self, platform: "Platform", uptime: "Uptime", acknowledge: "Callable[[Record], None]"
    ) -> None:
        self._platform = platform
        self._uptime = uptime
        self._acknowledge = acknowledge
        self._button = Button(platform, uptime)
        try:
            platform.load_display_driver()
        except ImportError as error:
            raise Refusal(HARDWARE, f"the display does not work ({error}); flash again") from None
        self._room: bytearray | None = bytearray(_FRAME_BYTES)  # kept for the driver's frame, in one piece
        self._device: tuple[memoryview, Callable[[], None]] | None = None
        self._pins: tuple[int, int] | None = None
        self._index = 0
        self._held: Record | None = None
        self._conditions = 0  # of all channels, as they were last seen
        self._stale = False
        self._next_ms = 0

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        self._records = records
        self._unit = plan.unit
        self._button.move(plan.wiring.button)
        if self._index >= len(records):
            self._index, self._held = 0, None
        if records[self._index].microcelsius is None:
            self._held = None
        self._stale = bool(self._device) or bool(records[self._index].taken_ms)
        if plan.wiring.display != self._pins:
            self._drop_device()
            self._pins, self._next_ms = plan.wiring.display, 0

    def take(self, record: Record) -> None:
        if record.number == self._index + 1:
            self._stale = True
            if record.fault:
                self._held = None

    def poll(self) -> bool:
        duration_ms = self._button.released_after_ms()
        if duration_ms:
            self._press(duration_ms)
        conditions = 0
        for record in self._records:
            conditions = conditions << 3 | (record.alarms | 4 if record.fault else record.alarms)
        if conditions != self._conditions:
            self._conditions, self._stale = conditions, True
        return self._stale and self._uptime.now_ms >= self._next_ms

    def work(self) -> None:
        self._next_ms = self._uptime.now_ms + _REDRAW_MS
        try:
            self._draw()
        except (OSError, ValueError, RuntimeError) as error:
            self._next_ms = self._uptime.now_ms + _RETRY_MS
            self._drop_device()  # it may come back blank, so it is set up again
            raise Refusal(
                HARDWARE, f"the display does not work ({error}); check its power, sda and scl"
            ) from None
        except Exception:
            self.close()
            raise
        self._stale = False

    def close(self) -> None:
        """Leave no number on a screen that is no longer kept up to date."""
        if self._device:
            frame, show = self._device
            for at in range(len(frame)):  # without memory, whose lack may be the reason
                frame[at] = 0
            try:
                show()
            except OSError:
                pass  # there is no screen

    def _drop_device(self) -> None:
        try:
            self.close()
        finally:
            self._device = None
        self._room = self._room or bytearray(_FRAME_BYTES)

    def _draw(self) -> None:
        load("parts.screen")
        from .screen import draw

        if not self._device:
            assert self._pins
            self._room = None
            self._device = self._platform.display(*self._pins)
        frame, show = self._device
        record = self._records[self._index]
        others = [each for each in self._records if each.condition() and each is not record]
        draw(frame, record, self._held, others, self._unit)
        show()

    def _press(self, duration_ms: int) -> None:
        """A tap shows the next channel, a second holds the number, and three reset the channel."""
        record = self._records[self._index]
        held, self._held = self._held, None
        if duration_ms >= _RESET_MS:
            if record.figures:
                record.figures.clear()
            self._acknowledge(record)
        elif held:
            pass
        elif duration_ms < _HOLD_MS:
            self._index = (self._index + 1) % len(self._records)
        elif record.microcelsius is not None:
            self._held = Record(record.number)
            self._held.fill(record, record.converter)
        self._stale = True
        self._next_ms = 0
