"""Drafts a plan: turns the settings into numbers, and checks those that must fit together.

Every change comes through here. What is slow to make, the probes and the setups, is left to planner.py.
"""

from rtdkit.text.numbers import decimal, divide

from ..errors import CONFLICT, Refusal
from ..record import FAULT, HIGH, LOW
from .plan import Pins, Plan, Wiring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .plan import ChannelPlan
    from .values import Settings

# The settings that go to the library as arguments of the same name.
_ADC_ARGUMENTS = ("rref", "average", "lead", "offset")
_CHIP_ARGUMENTS = _ADC_ARGUMENTS + ("wires", "method", "mode", "check", "capacitor", "driver", "jump")

_SPI_PINS = ("sck", "mosi", "miso")


def draft(
    settings: "Settings", channels: "list[ChannelPlan]", has_busio: bool, earlier: "Plan | None"
) -> "tuple[Plan, dict[str, dict[str, Any]]]":
    """Return a plan that lacks only its setups, and the library's arguments for each recipe in it.

    The channels come with their numbers and probes.
    """
    block = int(settings.profile.get("spi", "1"))
    bus = tuple([block] + [settings.optional(name) or 0 for name in _SPI_PINS])
    recipes = {}
    for index, channel in enumerate(channels):
        _fill_in(channel, settings, bus)
        try:
            _check_name(channel, channels[:index])
            _check_alarm_limits(channel, settings)
            if channel.probe:
                arguments = _arguments(channel, settings, has_busio)
                channel.recipe = " ".join([str(arguments[name]) for name in sorted(arguments)])
                recipes[channel.recipe] = arguments
        except Refusal as refusal:
            channel.own_problem = channel.own_problem or refusal
    return plan_with(settings, _wiring(settings, earlier), channels), recipes


def plan_with(settings: "Settings", wiring: Wiring, channels: "list[ChannelPlan]") -> Plan:
    """Return the plan that has this wiring and these channels."""
    plan = Plan()
    plan.settings = settings
    plan.wiring = wiring
    plan.channels = channels
    plan.problem = wiring.problem
    if settings.problems:
        plan.problem = settings.sorted_problems()[0]
    plan.has_alarms = bool(settings.get("alarm_pin"))
    for channel in channels:
        if channel.high_uk is not None or channel.low_uk is not None or channel.latch:
            plan.has_alarms = True
    plan.format = settings.get("format")
    plan.unit = settings.get("unit")
    plan.interval_ms = settings.number("interval", 0, 3)
    plan.count = settings.number("count")
    plan.sleep = settings.on("sleep")
    plan.watchdog = settings.on("watchdog")
    plan.log_interval_ms = settings.number("log_interval", 0, 3)
    plan.log_flush_ms = settings.number("log_flush", 0, 3)
    plan.log_bytes = settings.number("log_size") * 1024
    plan.log_wraps = settings.get("log_full") == "wrap"
    return plan


def _fill_in(channel: "ChannelPlan", settings: "Settings", bus: "tuple[int, ...]") -> None:
    number = channel.number
    channel.name = settings.get("name", number)
    adc = settings.optional("adc", number)
    if adc is None:
        channel.pins = Pins(bus, settings.optional("cs", number), settings.optional("drdy", number), None)
    else:
        channel.pins = Pins((), None, None, adc)
    channel.continuous = adc is None and settings.get("mode", number) == "continuous"
    channel.high_uk = settings.optional("alarm_high", number, 6)
    channel.low_uk = settings.optional("alarm_low", number, 6)
    channel.band_uk = settings.number("alarm_band", number, 6)
    if channel.high_uk is not None and channel.low_uk is not None:  # at the middle, either alarm must end
        channel.band_uk = min(channel.band_uk, (channel.high_uk - channel.low_uk) // 2)
    channel.delays_ms = {}
    for alarm, name in ((HIGH, "alarm_high_delay"), (LOW, "alarm_low_delay"), (FAULT, "alarm_fault_delay")):
        if not settings.get(name, number):
            name = "alarm_delay"
        channel.delays_ms[alarm] = settings.number(name, number, 3)
    channel.latch = settings.on("alarm_latch", number)
    channel.stable_band_uk = settings.number("stable_band", number, 6)
    channel.stable_ms = settings.number("stable_time", number, 3)


def _check_name(channel: "ChannelPlan", others: "list[ChannelPlan]") -> None:
    """Refuse a name that could mean another channel. This one then goes by its number."""
    name = channel.name
    address = name.lower().replace("ch", "")
    if len(address) == 1 and "1" <= address <= "8" and int(address) != channel.number:
        text = f"the name {name} would mean another channel; choose another"
    elif name in [other.name for other in others]:
        text = f"two channels have the name {name}; give each its own"
    else:
        return
    channel.name = "ch" + str(channel.number)
    raise Refusal(CONFLICT, text, channel.name + ".name")


def _check_alarm_limits(channel: "ChannelPlan", settings: "Settings") -> None:
    if channel.high_uk is not None and channel.low_uk is not None and channel.high_uk <= channel.low_uk:
        key = settings.key("alarm_high", channel.number)
        raise Refusal(CONFLICT, "alarm_high must be above alarm_low", key)


def _arguments(channel: "ChannelPlan", settings: "Settings", has_busio: bool) -> "dict[str, Any]":
    """Return the library's arguments for a channel, apart from its probe. Or raise Refusal."""
    number = channel.number
    arguments: dict[str, Any] = {}
    has_chip = channel.pins.adc is None
    names: tuple[str, ...] = _ADC_ARGUMENTS
    if has_chip:
        for name in ("cs",) + _SPI_PINS:
            settings.need(name, number)
        names = _CHIP_ARGUMENTS
        arguments["mains"] = int(settings.get("mains"))
        arguments["drdy"] = channel.pins.drdy is not None
    for name in names:
        arguments[name] = settings.need(name, number)
    if settings.get("gain", number) != "1":
        product = settings.number("rref", number, 9) * settings.number("gain", number, 9)
        arguments["rref"] = decimal(divide(product, 10**9), 9)
    if has_chip and arguments["driver"] == "adafruit" and not has_busio:
        text = "driver adafruit needs CircuitPython or Blinka; use driver rtdkit here"
        raise Refusal(CONFLICT, text, settings.key("driver", number))
    return arguments


def pins_in_use(settings: "Settings") -> "dict[str, int]":
    """Return the GPIO number for the key of each pin that these settings use."""
    uses_i2c = settings.on("display") or settings.on("rtc")
    wanted = [(name, 0) for name in settings.outline.pins if uses_i2c or name not in ("sda", "scl")]
    for number in settings.channels():
        if settings.get("adc", number):
            wanted.append(("adc", number))
        else:
            wanted += [("cs", number), ("drdy", number)]
    used = {}
    for name, number in wanted:
        if settings.get(name, number):
            used[settings.key(name, number)] = settings.number(name, number)
    return used


def _was_checked(earlier: "Plan", used: "dict[str, int]") -> bool:
    """Return whether an earlier plan found that just these pins can work."""
    if earlier.wiring.problem or earlier.wiring.button != used.get("button"):
        return False
    return pins_in_use(earlier.settings) == used


def _wiring(settings: "Settings", earlier: "Plan | None") -> Wiring:
    wiring = Wiring()
    wiring.warnings = []
    wiring.alarm_pin = settings.optional("alarm_pin")
    profile = settings.profile
    used = pins_in_use(settings)
    button_warnings = []
    if "button" in used and not settings.on("display"):
        from .pins import drop_unusable_button

        button_warnings = drop_unusable_button(profile, used)
    try:
        if earlier and _was_checked(earlier, used):
            wiring.warnings = earlier.wiring.warnings
        elif [key for key in used if str(used[key]) != profile.get(key)]:  # the profile's own need no check
            from .pins import check

            wiring.warnings = check(profile, used)
        if settings.on("display"):
            wiring.display = (settings.number("sda"), settings.number("scl"))
        elif settings.on("rtc"):
            settings.need("sda")
            settings.need("scl")
        wiring.button = used.get("button")
        wiring.warnings = wiring.warnings + button_warnings
    except Refusal as refusal:
        from .pins import works_alone

        refusal.line = settings.lines.get(refusal.setting, 0)
        wiring.problem = refusal
        if not works_alone(profile, used, "alarm_pin"):  # if it does, the alarm for this mistake gets out
            wiring.alarm_pin = None
    return wiring
