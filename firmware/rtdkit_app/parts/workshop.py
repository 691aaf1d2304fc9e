"""Makes the parts, and hands each what it uses."""

from .rows import Rows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..drive import Drive
    from ..output import Output
    from ..port.interfaces import Platform
    from ..record import Record
    from ..uptime import Uptime
    from .part import Part


class Workshop:
    def __init__(self, platform: "Platform", drive: "Drive", uptime: "Uptime", output: "Output") -> None:
        self.rows = Rows(output)
        self._platform = platform
        self._drive = drive
        self._uptime = uptime

    def make(self, kind: str, acknowledge: "Callable[[Record], None]") -> "Part":
        """Return a part for one of the words of Plan.parts."""
        if kind == "statistics":
            from .statistics import Statistics

            return Statistics()
        if kind == "alarms":
            from .alarms import Alarms

            return Alarms(self._drive, self._uptime)
        if kind == "log":
            from .log import Log

            return Log(self._drive, self._uptime)
        if kind == "display":
            from .display import Display

            return Display(self._platform, self._uptime, acknowledge)
        if kind == "button":
            from .button import AlarmButton

            return AlarmButton(self._platform, self._uptime, acknowledge)
        return self.rows
