"""What the settings ask for, checked and in numbers. Planning fills these in; nothing alters them later."""

from collections import namedtuple

from micropython import const

from ..record import HIGH, LOW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rtdkit.curves.base import Curve
    from rtdkit.port.interfaces import Setup

    from ..errors import Refusal
    from .values import Settings

_BIAS_PER_SAMPLE_MS = const(75)

# A channel has a `bus`, which is the SPI block, sck, mosi and miso, or else an `adc`. Unset pins are None.
Pins = namedtuple("Pins", "bus cs drdy adc")


class Probe:
    """The probe that a name or a file describes."""

    name: "str"
    checksum: "int"  # of the file's text
    curve: "Curve"
    trimmed = False
    trim_for = ""  # the conditions under which it was trimmed, where the file says


class Wiring:
    """The pins that belong to no channel. One that is not set, or that cannot work, is None."""

    alarm_pin: "int | None" = None
    button: "int | None" = None
    display: "tuple[int, int] | None" = None  # sda and scl
    problem: "Refusal | None" = None
    warnings: "list[str]"


class ChannelPlan:
    """It has a `setup` to measure by, or a `problem`, which is then its every reading."""

    number: "int"
    name: "str"
    pins: "Pins"
    continuous: "bool"
    probe: "Probe | None" = None
    setup: "Setup | None" = None
    recipe = ""  # the setup's arguments, apart from the probe; channels that agree in both share one setup
    own_problem: "Refusal | None" = None
    problem: "Refusal | None"  # that of the whole file or the pins, or else its own

    # The alarms.
    high_uk: "int | None"
    low_uk: "int | None"
    band_uk: "int"
    delays_ms: "dict[int, int]"  # by the alarm's bit
    latch: "bool"

    # When readings count as stable.
    stable_band_uk: "int"
    stable_ms: "int"

    def side(self, microcelsius: "int | None") -> int:
        """Return HIGH or LOW if a temperature is beyond that limit, and otherwise 0."""
        if microcelsius is not None:
            if self.high_uk is not None and microcelsius > self.high_uk:
                return HIGH
            if self.low_uk is not None and microcelsius < self.low_uk:
                return LOW
        return 0

    def measures_like(self, other: "ChannelPlan") -> bool:
        """Return whether a reading that was taken by the other plan also holds under this one."""
        if self is other:
            return True
        if self.problem or other.problem:
            return False
        return self.setup is other.setup and self.pins == other.pins


class Plan:
    """All that the instrument is to do."""

    settings: "Settings"
    wiring: "Wiring"
    channels: "list[ChannelPlan]"
    problem: "Refusal | None"  # of the file or the pins; it stops every channel
    needs_retry = False  # a channel's problem is no mistake but an exception, which need not come again
    has_alarms: "bool"

    format: "str"
    unit: "str"
    interval_ms: "int"
    count: "int"
    sleep: "bool"
    watchdog: "bool"

    log_interval_ms: "int"
    log_flush_ms: "int"
    log_bytes: "int"
    log_wraps: "bool"

    def duty(self, number: int) -> int:
        """Return the thousandths of the time for which a channel has its bias on."""
        if self.channels[number - 1].continuous:
            return 1000
        biased_ms = _BIAS_PER_SAMPLE_MS * self.settings.number("average", number)
        return 1000 * biased_ms // max(self.interval_ms, biased_ms)
