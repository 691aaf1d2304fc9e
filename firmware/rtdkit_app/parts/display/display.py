"""The SSD1306 display, and what the button does to it. Whatever happens to them, measuring goes on."""

from micropython import const

from ...errors import HARDWARE, Refusal
from ...record import Record
from ..button import Button
from ..part import Part
from .oled import Oled

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...port.interfaces import Platform
    from ...settings.plan import Plan
    from ...uptime import Uptime

_REDRAW_MS = const(500)  # sending a frame holds up the loop for 25 ms
_RETRY_MS = const(10_000)
_HOLD_MS = const(700)
_RESET_MS = const(3000)


class Display(Part):
    def __init__(
        self, platform: "Platform", uptime: "Uptime", acknowledge: "Callable[[Record], None]"
    ) -> None:
        self.uptime = uptime
        self.confirm = acknowledge
        self.button = Button(platform, uptime)
        self.oled = Oled(platform)
        self.pins: tuple[int, int] | None = None
        self.index = 0
        self.hold: Record | None = None
        self.conditions = 0  # of all channels, as they were last seen
        self.changed = False
        self.due_ms = 0

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        self.records = records
        self.unit = plan.unit
        self.button.move(plan.wiring.button)
        if self.index >= len(records):
            self.index, self.hold = 0, None
        if records[self.index].microcelsius is None:
            self.hold = None
        self.changed = bool(records[self.index].taken_ms)
        if plan.wiring.display != self.pins:
            self.close()
            self.pins, self.due_ms = plan.wiring.display, 0

    def take(self, record: Record) -> None:
        if record.number == self.index + 1:
            self.changed = True
            if record.fault:
                self.hold = None

    def poll(self) -> bool:
        duration_ms = self.button.released_after_ms()
        if duration_ms:
            self.press(duration_ms)
        conditions = 0
        for record in self.records:
            conditions = conditions << 3 | (record.alarms | 4 if record.fault else record.alarms)
        if conditions != self.conditions:
            self.conditions, self.changed = conditions, True
            self.due_ms = min(self.due_ms, self.uptime.now_ms + _REDRAW_MS)
        return self.changed and self.uptime.now_ms >= self.due_ms

    def work(self) -> None:
        began_ms = self.uptime.tick()
        self.due_ms = began_ms + _REDRAW_MS
        try:
            self.draw()
            # Where RAM is short, each frame loads its code again. That must leave the console some time.
            self.due_ms = max(self.due_ms, began_ms + 4 * (self.uptime.tick() - began_ms))
        except Exception:
            self.close()
            raise
        try:
            assert self.pins
            self.oled.show(self.pins)
        except (OSError, ValueError, RuntimeError) as error:
            self.due_ms = self.uptime.now_ms + _RETRY_MS
            raise Refusal(
                HARDWARE, f"the display does not work ({error}); check its power, sda and scl"
            ) from None
        self.changed = False

    def close(self) -> None:
        """Leave no number on a screen that is no longer kept up to date."""
        self.oled.close()

    def draw(self) -> None:
        from .screen import draw

        record = self.records[self.index]
        others = [each for each in self.records if each.condition() and each is not record]
        draw(self.oled.frame, record, self.hold, others, self.unit)

    def press(self, duration_ms: int) -> None:
        """A tap shows the next channel, a second holds the number, and three reset the channel."""
        record = self.records[self.index]
        held, self.hold = self.hold, None
        if duration_ms >= _RESET_MS:
            if record.stats:
                record.stats.clear()
            self.confirm(record)
        elif held:
            pass
        elif duration_ms < _HOLD_MS:
            self.index = (self.index + 1) % len(self.records)
        elif record.microcelsius is not None:
            self.hold = Record(record.number)
            self.hold.fill(record, record.converter)
            self.hold.uncertainty = record.uncertainty
        self.changed = True
        self.due_ms = 0
