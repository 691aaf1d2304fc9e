"""The settings that a calibration depends on.

A trim corrects one probe on one chip, and takes in whatever error the settings had when it was made. So it
records those conditions, and holds only under them. So does a gain that CAL:REF found.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .values import Settings


def trim_conditions(settings: "Settings", number: int) -> str:
    """Return what a trim depends on, such as "ch1 cs=17 wires=4 rref=430 lead=0 gain=1"."""
    names = "cs wires rref lead gain"
    if settings.get("adc", number):
        names = "adc rref lead gain"
    return f"ch{number} " + _pairs(settings, number, names)


def gain_conditions(settings: "Settings", number: int) -> str:
    """Return what a gain depends on. With fewer than four wires it may have taken in the leads."""
    if settings.get("adc", number):
        names = "adc rref lead"
    elif settings.get("wires", number) == "4":
        names = "cs rref"
    else:
        names = "cs wires rref lead"
    return _pairs(settings, number, names)


def _pairs(settings: "Settings", number: int, names: str) -> str:
    return " ".join([f"{name}={settings.get(name, number)}" for name in names.split()])
