"""Finds a channel's probe, by its name or in its file. It is a stage of planner.py."""

from binascii import crc32

from ..errors import CONFLICT, Refusal
from .plan import Probe
from .values import is_file

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from rtdkit.curves.base import Curve

    from .plan import ChannelPlan
    from .values import Settings

    Reader = Callable[[str], str | None]


def probe_of(
    settings: "Settings", number: int, read: "Reader", known: "list[ChannelPlan]"
) -> "Generator[None, None, Probe]":
    """Return a channel's probe, or raise Refusal. A `known` channel may have the same."""
    probe = Probe()
    probe.name = name = settings.get("probe", number)
    from_file = is_file(name)
    try:
        text = read(name) if from_file else ""
        if text is None:
            raise ValueError("it is not on the board; put it there with `rtdkit flash --probe`")
        probe.checksum = crc32(text.encode())
        for other in known:
            if other.probe and other.probe.name == name and other.probe.checksum == probe.checksum:
                return other.probe
        yield None
        if not from_file:
            from rtdkit.curves import lookup

            probe.curve = lookup(name)
            return probe
        values = _parsed(text)
        yield None
        probe.curve = _curve(values)
        if "trim_gain" in values or "trim_ohms" in values:
            probe.trimmed = True
            probe.trim_for = values.get("trim_for", "")
        return probe
    except ValueError as error:
        text = f"probe {name}: {error}" if from_file else str(error)
        raise Refusal(CONFLICT, text, settings.key("probe", number)) from None


def _parsed(text: str) -> "dict[str, str]":
    from rtdkit.text.toml_read import loads

    return loads(text)


def _curve(values: "dict[str, str]") -> "Curve":
    from rtdkit.probefile import curve_from

    return curve_from(values)
