"""Builds a channel's thermometer from the settings."""

from rtdkit import RTD, flat
from rtdkit.text.numbers import decimal, divide

from .schema import is_file

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from rtdkit.curves.base import Curve
    from rtdkit.thermometer import Thermometer

    from .drive import Drive
    from .port.interfaces import Platform
    from .settings import Settings

_SHARED = ("average", "lead", "offset")
_CHIP_ONLY = ("method", "mode", "check", "capacitor", "driver")
_OTHERS = ("probe", "wires", "rref", "gain", "cs", "drdy", "adc", "mains", "sck", "mosi", "miso")


def recipe(settings: "Settings", number: int, drive: "Drive") -> str:
    """Return all that a thermometer depends on, to tell whether it must be built again."""
    probe = settings.get("probe", number)
    values = [settings.get(name, number) for name in _SHARED + _CHIP_ONLY + _OTHERS]
    return " ".join(values) + ((drive.read(probe) or "") if is_file(probe) else "")


def build(settings: "Settings", number: int, platform: "Platform", drive: "Drive") -> "Thermometer":
    """Return the thermometer, or raise ValueError."""
    cs = None
    if not settings.get("adc", number):  # first: a chip that cannot be used must still leave the bus alone
        cs = platform.output(settings.number("cs", number), 1)
    probe = _probe(settings.get("probe", number), drive)
    if not isinstance(probe, str) and (probe.serial or hasattr(probe, "untrimmed")):
        name = settings.get("probe", number)
        if name in [settings.get("probe", earlier) for earlier in range(1, number)]:
            raise ValueError(
                f"ch{number}.probe is not set; {name} is the calibration of another channel's probe"
            )
    rref = decimal(divide(settings.number("rref", number, 9) * settings.number("gain", number, 9), 10**9), 9)
    options: dict[str, Any] = {name: settings.get(name, number) for name in _SHARED}
    options["clock"] = platform.clock
    if cs is None:
        from rtdkit.bridge import HalfBridge

        return HalfBridge(platform.adc(settings.number("adc", number)), rref, probe, **options)
    for name in _CHIP_ONLY:
        options[name] = settings.get(name, number)
    if settings.get("drdy", number):
        options["drdy"] = platform.input(settings.number("drdy", number))
    wires = settings.number("wires", number)
    bus = int(settings.profile.get("spi", "1"))
    spi = platform.spi(bus, settings.number("sck"), settings.number("mosi"), settings.number("miso"))
    return RTD(spi, cs, wires, rref, probe, settings.number("mains"), **options)


def _probe(name: str, drive: "Drive") -> "str | Curve":
    if not is_file(name):
        return name
    from rtdkit.probefile import curve_from

    try:
        text = drive.read(name)
        if text is None:
            raise ValueError("it is not on the board; put it there with `rtdkit flash --probe`")
        return curve_from(flat.loads(text))
    except ValueError as error:
        raise ValueError(f"probe {name}: {error}") from None
