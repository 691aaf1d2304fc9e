"""The button, and what it does where there is no display."""

from micropython import const

from rtdkit.port import level_reader

from .part import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..port.interfaces import Platform
    from ..record import Record
    from ..settings.plan import Plan
    from ..uptime import Uptime

_BOUNCE_MS = const(30)  # a shorter press is the contact's bounce


class Button:
    """A button between a pin and ground."""

    def __init__(self, platform: "Platform", uptime: "Uptime") -> None:
        self.platform = platform
        self.uptime = uptime
        self.gpio: int | None = None
        self.read_level: Callable[[], int] | None = None
        self.since_ms: int | None = None  # when the press that is under way began

    def move(self, gpio: "int | None") -> None:
        """Let go of the old pin. The next `released_after_ms` takes the new one."""
        if gpio != self.gpio:
            self.gpio = gpio
            self.read_level = None
            self.since_ms = None

    def released_after_ms(self) -> int:
        """Look at the button, and return the length of a press that has just ended, or 0."""
        if self.gpio is None:
            return 0
        if not self.read_level:
            self.read_level = level_reader(self.platform.input(self.gpio))
        now_ms = self.uptime.now_ms
        is_pressed = not self.read_level()
        if is_pressed:
            self.uptime.touched_ms = now_ms
            if self.since_ms is None:
                self.since_ms = now_ms
        elif self.since_ms is not None:
            duration_ms = now_ms - self.since_ms
            self.since_ms = None
            if duration_ms >= _BOUNCE_MS:
                return duration_ms
        return 0


class AlarmButton(Part):
    """Any press clears the alarms of all channels."""

    def __init__(
        self, platform: "Platform", uptime: "Uptime", clear_alarms: "Callable[[Record], None]"
    ) -> None:
        self.button = Button(platform, uptime)
        self.clear_alarms = clear_alarms

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        self.records = records
        self.button.move(plan.wiring.button)

    def poll(self) -> bool:
        if self.button.released_after_ms():
            for record in self.records:
                self.clear_alarms(record)
        return False
