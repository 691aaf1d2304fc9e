"""Plans one channel: checks what must fit together, and gives it the setup that it measures by."""

from rtdkit.arguments import checked_setup
from rtdkit.text.errors import BadValue
from rtdkit.text.numbers import decimal, divide

from ..errors import CONFLICT, Refusal
from .plan import ChannelPlan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Any

    from rtdkit.port.interfaces import Setup

    from .plan import Probe
    from .values import Settings

_SHARED = ("rref", "average", "lead", "offset")
_CHIP_ONLY = ("wires", "method", "mode", "check", "capacitor", "driver", "jump")


def plan_channel(
    channel: ChannelPlan,
    settings: "Settings",
    runtime: str,
    others: "list[ChannelPlan]",
    known: "list[ChannelPlan]",
) -> "Iterator[None]":
    """Complete a channel that has its probe, or raise Refusal. A `known` one may have the same setup."""
    _check_name(channel, others)
    _check_limits(channel, settings)
    if channel.probe:
        try:
            channel.setup = yield from _setup(channel, channel.probe, settings, runtime, others + known)
        except BadValue as error:
            raise Refusal(CONFLICT, str(error), settings.key(error.name, channel.number)) from None


def _check_name(channel: ChannelPlan, others: "list[ChannelPlan]") -> None:
    """A channel that cannot have its name goes by its number, so that no output takes it for another."""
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


def _check_limits(channel: ChannelPlan, settings: "Settings") -> None:
    if channel.high_uk is not None and channel.low_uk is not None and channel.high_uk <= channel.low_uk:
        raise Refusal(
            CONFLICT, "alarm_high must be above alarm_low", settings.key("alarm_high", channel.number)
        )


def _setup(
    channel: ChannelPlan, probe: "Probe", settings: "Settings", runtime: str, known: "list[ChannelPlan]"
) -> "Generator[None, None, Setup]":
    arguments = _arguments(channel, settings, runtime)
    recipe = " ".join([str(arguments[name]) for name in sorted(arguments)])
    for other in known:
        if other.setup and other.probe is probe and other.recipe == recipe:
            channel.recipe = other.recipe
            return other.setup
    yield None
    channel.recipe = recipe
    arguments["probe"] = probe.curve
    if "wires" in arguments:
        return checked_setup(**arguments)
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
