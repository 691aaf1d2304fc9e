"""A channel's probe, and whether its calibrations are its own."""

from binascii import crc32

from rtdkit.curves import lookup

from ..errors import CONFLICT, NOT_SET, Refusal
from .plan import Probe
from .values import is_file

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from .plan import ChannelPlan
    from .values import Settings


def load_probe(
    settings: "Settings", number: int, read: "Callable[[str], str | None]", known: "list[ChannelPlan]"
) -> "Generator[None, None, Probe]":
    """Return the channel's probe: that of a `known` channel, if it is the same."""
    name = settings.get("probe", number)
    try:
        text = read(name) if is_file(name) else ""
        if text is None:
            raise ValueError("it is not on the board; put it there with `rtdkit flash --probe`")
        checksum = crc32(text.encode())
        for other in known:
            if other.probe and other.probe.name == name and other.probe.checksum == checksum:
                return other.probe
        yield None  # making a curve is slow
        values = {}
        if is_file(name):
            from rtdkit.probefile import curve_from
            from rtdkit.text.toml_read import loads

            values = loads(text)
            curve = curve_from(values)
        else:
            curve = lookup(name)
        trimmed = "trim_gain" in values or "trim_ohms" in values
        return Probe(name, checksum, curve, trimmed, values.get("trim_for", "") if trimmed else "")
    except ValueError as error:
        text = f"probe {name}: {error}" if is_file(name) else str(error)
        raise Refusal(CONFLICT, text, settings.key("probe", number)) from None


def check_calibrations(settings: "Settings", number: int, probe: Probe) -> None:
    if probe.curve.serial or hasattr(probe.curve, "untrimmed"):  # it describes one probe, not a kind
        _check_owner(settings, number, probe)
    if probe.trim_for.strip():
        from .conditions import check_trim

        check_trim(settings, number, probe.trim_for)
    if settings.get("gain_for", number) and settings.get("gain", number) != "1":
        from .conditions import check_gain

        check_gain(settings, number, settings.get("gain_for", number))


def _check_owner(settings: "Settings", number: int, probe: Probe) -> None:
    key = settings.key("probe", number)
    if number > 1 and key == "probe":
        text = f"ch{number}.probe is not set; {probe.name} is the calibration of another channel's probe"
        raise Refusal(CONFLICT, text, f"ch{number}.probe", NOT_SET)
    if probe.trim_for:
        return  # it names its owner
    for other in settings.channels():
        named = other == 1 or settings.key("probe", other) != "probe"
        if other != number and named and settings.get("probe", other).lower() == probe.name.lower():
            text = f"{probe.name} is one probe's calibration, and ch{other} has it too; give each its own"
            raise Refusal(CONFLICT, text, key)
