"""The settings that a calibration depends on.

A trim corrects one probe on one chip, and takes in whatever error the settings had when it was made. So it
records those conditions, and holds only under them. So does a gain that CAL:REF found.
"""

from ..errors import CONFLICT, Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .values import Settings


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


def check_gain(settings: "Settings", number: int) -> None:
    for pair in settings.get("gain_for", number).split():
        name, _, value = pair.partition("=")
        if name in ("wires", "rref", "lead") and settings.get(name, number) != value:
            raise Refusal(
                CONFLICT,
                f"the gain of ch{number} was found with {pair}; "
                f"first send CAL:REF:CLEAR (@{number}), and calibrate again afterwards",
                settings.key("gain_for", number),
            )
