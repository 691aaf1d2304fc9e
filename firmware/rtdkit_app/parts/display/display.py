"""The SSD1306 display, and what the button does to it. Whatever happens to them, measuring goes on."""

from micropython import const

from ...errors import HARDWARE, Refusal
from ...record import FAULT, Record
from ..button import Button
from ..part import Part
from .oled import Oled

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...port.interfaces import Platform
    from ...settings.plan import Plan
    from ...troubles import Troubles
    from ...uptime import Uptime

_REDRAW_MS = const(500)  # sending a frame holds up the loop for 25 ms
_DRAWING_SHARE = const(4)  # drawing takes at most one part in so many of the time, to leave the console some
_RETRY_MS = const(10_000)
_HOLD_MS = const(700)  # a press of this length holds the number
_RESET_MS = const(3000)  # a press of this length resets the channel


class Display(Part):
    def __init__(
        self,
        platform: "Platform",
        uptime: "Uptime",
        troubles: "Troubles",
        clear_alarms: "Callable[[Record], None]",
    ) -> None:
        self.uptime = uptime
        self.troubles = troubles
        self.clear_alarms = clear_alarms
        self.button = Button(platform, uptime)
        self.oled = Oled(platform)
        self.pins: tuple[int, int] | None = None
        self.index = 0  # of the channel that is shown
        self.held: Record | None = None  # a copy of the reading that the user has frozen
        self.conditions = 0  # the alarms and faults of all channels, as they were last seen
        self.troubled = 0  # a bit for each source that had a trouble then
        self.changed = False  # the screen is out of date
        self.due_ms = 0  # no frame is drawn before then

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        self.records = records
        self.unit = plan.unit
        self.button.move(plan.wiring.button)
        if self.index >= len(records):
            self.index = 0
            self.held = None
        record = records[self.index]
        if record.microcelsius is None:
            self.held = None
        self.changed = record.taken_ms != 0  # nothing is drawn before the first reading
        if plan.wiring.display != self.pins:
            self.close()
            self.pins = plan.wiring.display
            self.due_ms = 0

    def take(self, record: Record) -> None:
        if record.number == self.index + 1:
            self.changed = True
            if record.fault:
                self.held = None

    def poll(self) -> bool:
        duration_ms = self.button.released_after_ms()
        if duration_ms:
            self.press(duration_ms)
        conditions = 0
        for record in self.records:
            conditions = (conditions << 3) | record.alarms  # three bits a channel keep the number small
            if record.fault:
                conditions |= FAULT
        troubled = 0
        for source in self.troubles.sources:
            troubled <<= 1
            if source.error and source.name != "display":
                troubled |= 1
        if conditions != self.conditions or troubled != self.troubled:
            self.conditions = conditions
            self.troubled = troubled
            self.changed = True
            self.due_ms = min(self.due_ms, self.uptime.now_ms + _REDRAW_MS)
        return self.changed and self.uptime.now_ms >= self.due_ms

    def work(self) -> None:
        """Draw a frame, and send it."""
        began_ms = self.uptime.tick()
        self.due_ms = began_ms + _REDRAW_MS
        try:
            self.draw()
        except Exception:
            self.close()
            raise
        drawing_ms = self.uptime.tick() - began_ms
        self.due_ms = max(self.due_ms, began_ms + _DRAWING_SHARE * drawing_ms)
        assert self.pins
        try:
            self.oled.show(self.pins)
        except (OSError, ValueError, RuntimeError) as error:
            self.due_ms = self.uptime.now_ms + _RETRY_MS
            text = f"the display does not work ({error}); check its power, sda and scl"
            raise Refusal(HARDWARE, text) from None
        self.changed = False

    def close(self) -> None:
        """Leave no number on a screen that is no longer kept up to date."""
        self.oled.close()

    def draw(self) -> None:
        from .screen import draw_channel

        record = self.records[self.index]
        others = [each for each in self.records if each.condition() and each is not record]
        draw_channel(self.oled.frame, record, self.held, others, self.troubles, self.unit)

    def press(self, duration_ms: int) -> None:
        """A tap shows the next channel, a second holds the number, and three reset the channel.

        While a number is held, any press lets it go.
        """
        record = self.records[self.index]
        was_held = self.held is not None
        self.held = None
        self.changed = True
        self.due_ms = 0
        if duration_ms >= _RESET_MS:
            if record.stats:
                record.stats.clear()
            self.clear_alarms(record)
        elif was_held:
            return
        elif duration_ms < _HOLD_MS:
            self.index = (self.index + 1) % len(self.records)
        elif record.microcelsius is not None:
            held = Record(record.number)
            held.fill(record, record.converter)
            held.uncertainty = record.uncertainty
            self.held = held
