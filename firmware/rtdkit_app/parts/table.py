"""The table of parts: when each is on, how it is made, and how much RAM it takes."""

from ..memory import CONSOLE_BYTES
from .pipeline import Lineup

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..memory import Memory
    from ..port.interfaces import Platform
    from ..settings.plan import Plan
    from ..settings.values import Settings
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

    return Display(factory.platform, factory.uptime, factory.troubles, factory.pipeline.acknowledge)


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


class Row:
    """A kind of part. `is_on` says whether a plan has it, and `kilobytes` how much RAM it takes."""

    def __init__(self, kind: str, is_on: "Callable[[Plan], object]", make: "Maker", kilobytes: int) -> None:
        self.kind = kind
        self.is_on = is_on
        self.make = make
        self.kilobytes = kilobytes


def _is_set(settings: "Settings", name: str) -> bool:
    return settings.get(name) not in ("", "false")


def _by_setting(kind: str, make: "Maker", kilobytes: int) -> Row:
    """Return the row of a part that the setting of the same name turns on."""
    return Row(kind, lambda plan: _is_set(plan.settings, kind), make, kilobytes)


# In the order in which a reading passes.
PARTS = (
    _by_setting("uncertainty", _uncertainty, 9),
    Row("statistics", lambda plan: plan.settings.on("stats") or plan.settings.on("display"), _statistics, 3),
    Row("alarms", lambda plan: plan.has_alarms, _alarms, 3),
    Row("rows", lambda plan: True, _rows, 0),
    _by_setting("log", _log, 6),
    Row("display", lambda plan: plan.wiring.display, _display, 5),
    Row("button", lambda plan: plan.wiring.button is not None and not plan.wiring.display, _button, 2),
    Row("rtc", lambda plan: plan.settings.on("rtc") and not plan.wiring.problem, _rtc, 2),
    _by_setting("wifi", _wifi, 6),
    _by_setting("ntp", _ntp, 2),
    _by_setting("mqtt", _mqtt, 5),
    _by_setting("web", _web, 7),
)
_NETWORK = ("wifi", "ntp", "mqtt", "web")
ESSENTIAL = ("alarms", "rows")  # they are made whatever the cost


def kinds_of(plan: "Plan") -> "list[str]":
    """Return the kinds of part that a plan turns on."""
    return [row.kind for row in PARTS if row.is_on(plan)]


def network_kinds(settings: "Settings") -> "list[str]":
    """Return the kinds of part that are on and use the radio. That is known before there is a plan."""
    return [kind for kind in _NETWORK if _is_set(settings, kind)]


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
        if network_kinds(plan.settings):
            lineup.uses_radio = True
            self.platform.heap.reserve_for_radio(plan.settings)
        for row in PARTS:
            if not row.is_on(plan):
                continue
            kind = row.kind
            lineup.kinds.append(kind)
            self.troubles.source(kind)
            try:
                part = running.get(kind) or self._make(row, starting)
                lineup.parts.append((kind, part))
            except Exception as error:
                if not starting and kind not in old.kinds:
                    raise
                self.troubles.set_trouble(kind, error)
        lineup.retired = old.retired + [each for each in old.parts if each[0] not in lineup.kinds]
        return lineup

    def _make(self, row: Row, starting: bool) -> "Part":
        size = 1024 * row.kilobytes
        if starting:  # later, the console is there already
            size += CONSOLE_BYTES
        if row.kind in ESSENTIAL or self.memory.fits(size):
            part = row.make(self)
            self.memory.newcomers.append(part)
            return part
        if not starting:
            raise MemoryError
        from .no_memory import NoMemory

        return NoMemory(row.kind)
