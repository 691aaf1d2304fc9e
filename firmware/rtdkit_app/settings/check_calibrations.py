"""Whether a calibration is a channel's own, and was made under the present conditions."""

from ..errors import CONFLICT, NOT_SET, Refusal
from .conditions import trim_conditions

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .plan import Probe
    from .values import Settings


def check_calibrations(settings: "Settings", number: int, probe: "Probe") -> None:
    """Refuse a channel's probe file or gain if it was made for another channel, or under other conditions."""
    # A trimmed curve and a two-point curve both have an `untrimmed`, and describe one probe, not a kind.
    if probe.curve.serial or hasattr(probe.curve, "untrimmed"):
        _check_owner(settings, number, probe)
    if probe.trim_for.strip():
        check_trim(settings, number, probe.trim_for)
    gain_for = settings.get("gain_for", number)
    if gain_for and settings.get("gain", number) != "1":
        check_gain(settings, number, gain_for)


def _check_owner(settings: "Settings", number: int, probe: "Probe") -> None:
    if not _names_its_probe(settings, number):
        text = f"ch{number}.probe is not set; {probe.name} is the calibration of another channel's probe"
        raise Refusal(CONFLICT, text, f"ch{number}.probe", NOT_SET)
    if probe.trim_for:
        return  # the conditions name the owner
    for other in settings.channels():
        same_file = other != number and settings.get("probe", other).lower() == probe.name.lower()
        if same_file and _names_its_probe(settings, other):
            text = f"{probe.name} is one probe's calibration, and ch{other} has it too; give each its own"
            raise Refusal(CONFLICT, text, settings.key("probe", number))


def _names_its_probe(settings: "Settings", number: int) -> bool:
    """Return whether a channel has a key of its own for its probe. A bare `probe` is the first one's."""
    return number == 1 or settings.key("probe", number) != "probe"


def check_trim(settings: "Settings", number: int, made_for: str) -> None:
    """Refuse a trim that was made under other conditions."""
    now = trim_conditions(settings, number)
    if made_for == now:
        return
    owner, *pairs = made_for.split()
    if owner != f"ch{number}":
        text = f"{settings.get('probe', number)} is the calibration of {owner}; give ch{number} its own"
    else:
        unmet = [pair for pair in pairs if pair not in now.split()]
        text = (
            f"the trim of ch{number} holds only with {' '.join(unmet or pairs)}; "
            f"first send CAL:CLEAR (@{number}), and calibrate again afterwards"
        )
    raise Refusal(CONFLICT, text, settings.key("probe", number))


def check_gain(settings: "Settings", number: int, made_for: str) -> None:
    """Refuse a gain that was found under other conditions."""
    now = trim_conditions(settings, number).split()
    for pair in made_for.split():
        if pair not in now and not pair.startswith("ohms"):  # ohms= only records the resistor that was used
            raise Refusal(
                CONFLICT,
                f"the gain of ch{number} was found with {pair}; "
                f"first send CAL:REF:CLEAR (@{number}), and calibrate again afterwards",
                settings.key("gain_for", number),
            )
