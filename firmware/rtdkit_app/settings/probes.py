"""A channel's probe, and whether its calibrations hold.

A trim corrects one probe on one chip, and takes in whatever error the settings had when it was made. So it
records those conditions, and holds only under them. So does a gain that CAL:REF found.
"""

from binascii import crc32

from rtdkit.curves import lookup
from rtdkit.text import toml_read

from ..errors import CONFLICT, NOT_SET, Refusal
from .plan import Probe
from .schema import is_file

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .plan import ChannelPlan
    from .values import Settings


def load(
    settings: "Settings", number: int, read: "Callable[[str], str | None]", known: "list[ChannelPlan]"
) -> Probe:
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
        if not is_file(name):
            return Probe(name, checksum, lookup(name), False, "")
        from rtdkit.probefile import curve_from

        values = toml_read.loads(text)
        trimmed = "trim_gain" in values or "trim_ohms" in values
        return Probe(
            name, checksum, curve_from(values), trimmed, values.get("trim_for", "") if trimmed else ""
        )
    except ValueError as error:
        text = f"probe {name}: {error}" if is_file(name) else str(error)
        raise Refusal(CONFLICT, text, settings.key("probe", number)) from None


def trim_conditions(settings: "Settings", number: int) -> str:
    """Return what a trim depends on, such as "ch1 wires=4 rref=430 lead=0 gain=1"."""
    names = ("rref", "lead", "gain") if settings.get("adc", number) else ("wires", "rref", "lead", "gain")
    return f"ch{number} " + _pairs(settings, number, names)


def gain_conditions(settings: "Settings", number: int) -> str:
    """Return what a gain depends on. Only with two wires can it have taken in the leads."""
    two = settings.get("adc", number) or settings.get("wires", number) == "2"
    return _pairs(settings, number, ("wires", "rref", "lead") if two else ("rref",))


def _pairs(settings: "Settings", number: int, names: "tuple[str, ...]") -> str:
    return " ".join([name + "=" + settings.get(name, number) for name in names])


def check_trim(settings: "Settings", number: int, made_for: str) -> None:
    """Refuse a trim that was made under other conditions."""
    words = made_for.split()
    key = settings.key("probe", number)
    if words[0] != f"ch{number}":
        text = f"{settings.get('probe', number)} is the calibration of {words[0]}; give ch{number} its own"
        raise Refusal(CONFLICT, text, key)
    if made_for != trim_conditions(settings, number):
        now = trim_conditions(settings, number).split()
        changed = " ".join([word for word in words if word not in now] or words[1:])
        raise Refusal(
            CONFLICT,
            f"the trim of ch{number} holds only with {changed}; "
            f"first send CAL:CLEAR (@{number}), and calibrate again afterwards",
            key,
        )


def check_calibrations(settings: "Settings", number: int, probe: Probe) -> None:
    if probe.curve.serial or hasattr(probe.curve, "untrimmed"):  # it describes one probe, not a kind
        _check_owner(settings, number, probe)
    if probe.trim_for.strip():
        check_trim(settings, number, probe.trim_for)
    for pair in settings.get("gain_for", number).split() if settings.get("gain", number) != "1" else ():
        name, _, value = pair.partition("=")
        if name in ("wires", "rref", "lead") and settings.get(name, number) != value:
            raise Refusal(
                CONFLICT,
                f"the gain of ch{number} was found with {pair}; "
                f"first send CAL:REF:CLEAR (@{number}), and calibrate again afterwards",
                settings.key("gain_for", number),
            )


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
