"""The table of parts: when each is on, how it is made, and how much RAM it takes."""

from ..memory import CONSOLE_BYTES
from .pipeline import Lineup

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..memory import Memory
    from ..port.interfaces import Platform
    from ..settings.plan import Plan
    from ..storage.drive import Drive
    from ..troubles import Troubles
    from ..uptime import Uptime
    from .part import Part
    from .pipeline import Pipeline

    Maker = Callable[["PartFactory"], Part]


def _uncertainty(factory: "PartFactory") -> "Part":
    from .uncertainty import Uncertainty

    return Uncertainty(factory.uptime)


def _statistics(factory: "PartFactory") -> "Part":
    from .statistics import Statistics

    return Statistics()


def _alarms(factory: "PartFactory") -> "Part":
    from .alarms import Alarms

    return Alarms(factory.drive, factory.uptime)


def _rows(factory: "PartFactory") -> "Part":
    return factory.pipeline.rows


def _log(factory: "PartFactory") -> "Part":
    from .log.log import Log

    return Log(factory.drive, factory.uptime)


def _display(factory: "PartFactory") -> "Part":
    from .display.display import Display

    return Display(factory.platform, factory.uptime, factory.pipeline.acknowledge)


def _button(factory: "PartFactory") -> "Part":
    from .button import AlarmButton

    return AlarmButton(factory.platform, factory.uptime, factory.pipeline.acknowledge)


def _rtc(factory: "PartFactory") -> "Part":
    from .clock import RTC

    return RTC(factory.platform, factory.uptime)


def _wifi(factory: "PartFactory") -> "Part":
    from .network.wifi import Wifi

    return Wifi(factory.platform, factory.uptime, factory.drive, factory.troubles)


def _ntp(factory: "PartFactory") -> "Part":
    from .network.ntp import Ntp

    return Ntp(factory.platform, factory.uptime, factory.drive, factory.troubles)


def _mqtt(factory: "PartFactory") -> "Part":
    from .network.mqtt import Mqtt

    return Mqtt(factory.platform, factory.uptime, factory.drive, factory.troubles)


def _web(factory: "PartFactory") -> "Part":
    from .network.web import Web

    return Web(factory.platform, factory.uptime, factory.drive, factory.troubles, factory.pipeline.flush)


# In the order in which a reading passes. A row has the kind; whether a plan turns it on; its maker; the KB
# that it takes; and whether it uses the radio.
PARTS: "tuple[tuple[str, Callable[[Plan], object], Maker, int, bool], ...]" = (
    ("uncertainty", lambda plan: plan.settings.on("uncertainty"), _uncertainty, 9, False),
    (
        "statistics",
        lambda plan: plan.settings.on("stats") or plan.settings.on("display"),
        _statistics,
        3,
        False,
    ),
    ("alarms", lambda plan: plan.has_alarms, _alarms, 3, False),
    ("rows", lambda plan: True, _rows, 0, False),
    ("log", lambda plan: plan.settings.on("log"), _log, 6, False),
    ("display", lambda plan: plan.wiring.display, _display, 5, False),
    ("button", lambda plan: plan.wiring.button is not None and not plan.wiring.display, _button, 2, False),
    ("rtc", lambda plan: plan.settings.on("rtc") and not plan.wiring.problem, _rtc, 2, False),
    ("wifi", lambda plan: plan.settings.on("wifi"), _wifi, 6, True),
    ("ntp", lambda plan: plan.settings.get("ntp") not in ("", "false"), _ntp, 2, True),
    ("mqtt", lambda plan: plan.settings.get("mqtt") not in ("", "false"), _mqtt, 5, True),
    ("web", lambda plan: plan.settings.on("web"), _web, 7, True),
)
ESSENTIAL = ("alarms", "rows")  # they are made whatever the cost


def kinds_of(plan: "Plan") -> "list[str]":
    """Return the kinds of part that a plan turns on."""
    return [kind for kind, is_on, _, _, _ in PARTS if is_on(plan)]


class PartFactory:
    """Makes the parts, and hands each only what it uses."""

    def __init__(
        self,
        platform: "Platform",
        drive: "Drive",
        uptime: "Uptime",
        troubles: "Troubles",
        pipeline: "Pipeline",
        memory: "Memory",
    ) -> None:
        self.platform = platform
        self.drive = drive
        self.uptime = uptime
        self.troubles = troubles
        self.pipeline = pipeline
        self.memory = memory

    def line_up(self, plan: "Plan", starting: bool) -> Lineup:
        """Return the parts for a plan: those that run already, and new ones. Nothing changes yet.

        A part that cannot be made refuses the change that turns it on. At the start it is a trouble.
        """
        old = self.pipeline.lineup
        running = dict(old.parts)
        lineup = Lineup()
        for kind, is_on, maker, kilobytes, uses_radio in PARTS:
            if not is_on(plan):
                continue
            lineup.kinds.append(kind)
            if uses_radio:
                lineup.uses_radio = True
                self.platform.heap.reserve_for_radio(plan.settings)
            self.troubles.source(kind)
            try:
                part = running.get(kind) or self._make(kind, maker, kilobytes, starting)
                lineup.parts.append((kind, part))
            except Exception as error:
                if not starting and kind not in old.kinds:
                    raise
                self.troubles.set_trouble(kind, error)
        lineup.retired = old.retired + [each for each in old.parts if each[0] not in lineup.kinds]
        return lineup

    def _make(self, kind: str, maker: "Maker", kilobytes: int, starting: bool) -> "Part":
        size = 1024 * kilobytes
        if starting:  # later, the console is there already
            size += CONSOLE_BYTES
        if kind in ESSENTIAL or self.memory.fits(size):
            part = maker(self)
            self.memory.newcomers.append(part)
            return part
        if not starting:
            raise MemoryError
        from .no_memory import NoMemory

        return NoMemory(kind)
