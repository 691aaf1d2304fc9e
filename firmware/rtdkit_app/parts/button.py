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

_BOUNCE_MS = const(30)


class Button:
    def __init__(self, platform: "Platform", uptime: "Uptime") -> None:
        self.platform = platform
        self.uptime = uptime
        self.pin: int | None = None
        self.level: Callable[[], int] | None = None
        self.since_ms: int | None = None

    def move(self, gpio: "int | None") -> None:
        if gpio != self.pin:
            self.pin, self.level, self.since_ms = gpio, None, None

    def released_after_ms(self) -> int:
        """Return the length of a press that has just ended, or 0."""
        if self.pin is None:
            return 0
        self.level = self.level or level_reader(self.platform.input(self.pin))
        now_ms = self.uptime.now_ms
        if not self.level():
            self.uptime.touched_ms = now_ms
            if self.since_ms is None:
                self.since_ms = now_ms
        elif self.since_ms is not None:
            duration_ms, self.since_ms = now_ms - self.since_ms, None
            return duration_ms if duration_ms >= _BOUNCE_MS else 0
        return 0


class AlarmButton(Part):
    """Any press clears the alarms of all channels."""

    def __init__(
        self, platform: "Platform", uptime: "Uptime", acknowledge: "Callable[[Record], None]"
    ) -> None:
        self.button = Button(platform, uptime)
        self.confirm = acknowledge

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        self.records = records
        self.button.move(plan.wiring.button)

    def poll(self) -> bool:
        if self.button.released_after_ms():
            for record in self.records:
                self.confirm(record)
        return False
