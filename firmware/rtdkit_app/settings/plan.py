"""What the settings ask for, checked and in numbers. planner.py makes a plan; nothing alters it later."""

from ..errors import CONFLICT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rtdkit.curves.base import Curve
    from rtdkit.port.interfaces import Setup

    from ..errors import Refusal
    from .values import Settings

    Bus = tuple[int, ...]  # the SPI block, sck, mosi and miso


class Probe:
    """A probe's name or file. `checksum` is that of the file's text."""

    def __init__(self, name: str, checksum: int, curve: "Curve", trimmed: bool, trim_for: str) -> None:
        self.name = name
        self.checksum = checksum
        self.curve = curve
        self.trimmed = trimmed
        self.trim_for = trim_for  # the conditions under which it was trimmed, where the file says


class Wiring:
    """The pins that belong to no channel. One that is not set, or that cannot work, is None."""

    def __init__(self) -> None:
        self.used: dict[str, int] = {}  # every pin, by its key
        self.alarm_pin: int | None = None
        self.button: int | None = None
        self.display: tuple[int, int] | None = None  # sda and scl
        self.problem: Refusal | None = None
        self.warnings: list[str] = []


class ChannelPlan:
    """It has a `setup` to measure by, or a `problem`, which is then its every reading."""

    def __init__(self, settings: "Settings", number: int) -> None:
        self.number = number
        self.name = settings.get("name", number)
        adc = settings.optional("adc", number)
        self.pins: tuple[Bus, int | None, int | None, int | None] = ((), None, None, adc)
        if adc is None:
            bus = [int(settings.profile.get("spi", "1"))]
            bus += [settings.optional(name) or 0 for name in ("sck", "mosi", "miso")]
            self.pins = tuple(bus), settings.optional("cs", number), settings.optional("drdy", number), None
        self.continuous = adc is None and settings.get("mode", number) == "continuous"
        self.high_uk = settings.optional("alarm_high", number, 6)
        self.low_uk = settings.optional("alarm_low", number, 6)
        self.band_uk = settings.number("alarm_band", number, 6)
        self.delay_ms = settings.number("alarm_delay", number, 3)
        self.latch = settings.on("alarm_latch", number)
        self.stable_band_uk = settings.number("stable_band", number, 6)
        self.stable_ms = settings.number("stable_time", number, 3)
        self.probe: Probe | None = None
        self.recipe = ""  # all that the setup is made from
        self.setup: Setup | None = None
        self.own_problem: Refusal | None = None
        self.problem: Refusal | None = None  # that of the whole file or the pins, or else its own

    def measures_like(self, other: "ChannelPlan") -> bool:
        return self is other or (
            not (self.problem or other.problem) and self.setup is other.setup and self.pins == other.pins
        )


class Plan:
    def __init__(self, settings: "Settings", wiring: Wiring, channels: "list[ChannelPlan]") -> None:
        self.settings = settings
        self.wiring = wiring
        self.channels = channels
        self.problem = settings.sorted_problems()[0] if settings.problems else wiring.problem  # stops all
        self.crashed = False  # a channel's problem is an exception, which need not come again
        self.format = settings.get("format")
        self.unit = settings.get("unit")
        self.interval_ms = settings.number("interval", 0, 3)
        self.count = settings.number("count")
        self.sleep = settings.on("sleep")
        self.watchdog = settings.on("watchdog")
        self.log_interval_ms = settings.number("log_interval", 0, 3)
        self.log_flush_ms = settings.number("log_flush", 0, 3)
        self.log_bytes = settings.number("log_size") * 1024
        self.log_wraps = settings.get("log_full") == "wrap"
        self.has_alarms = bool(settings.get("alarm_pin"))
        for channel in channels:
            if channel.high_uk is not None or channel.low_uk is not None:
                self.has_alarms = True
            problem = channel.own_problem
            self.crashed = self.crashed or bool(problem and problem.code != CONFLICT)

    def duty(self, number: int) -> int:
        """Return the thousandths of the time for which a channel has its bias on, at 75 ms a sample."""
        busy_ms = 75 * self.settings.number("average", number)
        return (
            1000 if self.channels[number - 1].continuous else 1000 * busy_ms // max(self.interval_ms, busy_ms)
        )
