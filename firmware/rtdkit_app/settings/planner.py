"""From settings and probe files to a plan. It touches no hardware, so the host runs it too."""

from rtdkit.rtd import ChipSetup
from rtdkit.text.numbers import decimal, divide
from rtdkit.text.refusals import BadValue

from ..errors import CONFLICT, Refusal, explained
from . import probes, schema
from .plan import ChannelPlan, Plan, Wiring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from rtdkit.thermometer import Setup

    from .plan import Probe
    from .values import Settings

_SHARED = ("rref", "average", "lead", "offset")
_CHIP_ONLY = ("wires", "method", "mode", "check", "capacitor", "driver")


def make_plan(
    settings: "Settings", read: "Callable[[str], str | None]", runtime: str, earlier: "Plan | None" = None
) -> Plan:
    """Return the plan, with the reason for each channel that cannot measure.

    `read` gives a probe file's text. What `earlier` has worked out already is shared with it.
    """
    wiring = _wiring(settings)
    channels: list[ChannelPlan] = []
    known = list(earlier.channels) if earlier else []
    for number in settings.channels():
        channel = ChannelPlan(settings, number, wiring.bus)
        try:
            _check_name(channel, channels)
            _check_limits(channel, settings)
            channel.probe = probe = probes.load(settings, number, read, known)
            channel.setup = _setup(channel, probe, settings, runtime, known)
            probes.check_calibrations(settings, number, probe)
        except Refusal as refusal:
            channel.own_problem = refusal
        except BadValue as error:
            channel.own_problem = Refusal(CONFLICT, str(error), settings.key(error.name, number))
        except Exception as error:
            if earlier:
                raise
            channel.own_problem = explained(error)  # at the start there is no other plan to go on with
        channels.append(channel)
        known.append(channel)
    plan = Plan(settings, wiring, channels)
    for channel in channels:
        channel.problem = plan.problem or settings.locate(channel.own_problem)
    return plan


def _wiring(settings: "Settings") -> Wiring:
    wiring = Wiring()
    block = int(settings.profile.get("spi", "1"))
    sck, mosi, miso = [settings.optional(name) or 0 for name in ("sck", "mosi", "miso")]
    wiring.bus = block, sck, mosi, miso
    wiring.alarm_pin = settings.optional("alarm_pin")
    try:
        # The profile's own pins need no check.
        if [key for key in settings.values if schema.is_pin(key)]:
            from . import pins

            wiring.warnings = pins.check(settings.profile, pins.in_use(settings))
        if settings.on("display"):
            wiring.display = settings.number("sda"), settings.number("scl")
        wiring.button = settings.optional("button")
    except Refusal as refusal:
        from .pins import works_alone

        wiring.problem = settings.locate(refusal)
        if wiring.alarm_pin is not None and not works_alone(settings, "alarm_pin"):
            wiring.alarm_pin = None  # otherwise the alarm for this very mistake still gets out
    return wiring


def _check_name(channel: ChannelPlan, others: "list[ChannelPlan]") -> None:
    """A channel that cannot have its name goes by its number, so that no output takes it for another."""
    name = channel.name
    address = name.lower().replace("ch", "")
    if len(address) == 1 and "1" <= address <= "8" and int(address) != channel.number:
        text = f"the name {name} would address another channel; choose another"
    elif name in [other.name for other in others]:
        text = f"two channels have the name {name}; give each its own"
    else:
        return
    channel.name = "ch" + str(channel.number)
    raise Refusal(CONFLICT, text, channel.name + ".name")


def _check_limits(channel: ChannelPlan, settings: "Settings") -> None:
    if channel.high_uk is not None and channel.low_uk is not None and channel.high_uk <= channel.low_uk:
        raise Refusal(
            CONFLICT, "alarm_high must be above alarm_low", settings.key("alarm_high", channel.number)
        )


def _setup(
    channel: ChannelPlan, probe: "Probe", settings: "Settings", runtime: str, known: "list[ChannelPlan]"
) -> "Setup":
    arguments = _arguments(channel, settings, runtime)
    recipe = " ".join([str(arguments[name]) for name in sorted(arguments)])
    for other in known:
        if other.setup and other.probe is probe and other.recipe == recipe:
            channel.recipe = other.recipe
            return other.setup
    channel.recipe = recipe
    arguments["probe"] = probe.curve
    if "wires" in arguments:
        return ChipSetup(**arguments)
    from rtdkit.bridge import BridgeSetup

    return BridgeSetup(**arguments)


def _arguments(channel: ChannelPlan, settings: "Settings", runtime: str) -> "dict[str, Any]":
    number = channel.number
    chip = channel.pins[3] is None
    if chip:
        for name in ("cs", "sck", "mosi", "miso"):
            settings.need(name, number)
    names = _SHARED + _CHIP_ONLY if chip else _SHARED
    arguments: dict[str, Any] = {name: settings.need(name, number) for name in names}
    if settings.get("gain", number) != "1":
        product = settings.number("rref", number, 9) * settings.number("gain", number, 9)
        arguments["rref"] = decimal(divide(product, 10**9), 9)
    if chip:
        arguments["mains"] = int(settings.get("mains"))
        arguments["drdy"] = channel.pins[2] is not None
        if arguments["driver"] == "adafruit" and runtime != "circuitpython":
            text = "driver adafruit needs CircuitPython or Blinka; use driver rtdkit here"
            raise Refusal(CONFLICT, text, settings.key("driver", number))
    return arguments
