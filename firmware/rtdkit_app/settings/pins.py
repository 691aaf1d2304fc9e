"""Whether a choice of pins can work, by the rules in the board's profile."""

from ..errors import CONFLICT, Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

# On an RP2 a pin's number gives its role on a bus. These are the modulus and the remainder for each role.
_RP2_ROLES = {"sck": (4, 2), "mosi": (4, 3), "miso": (4, 0), "sda": (2, 0), "scl": (2, 1)}
# Two pins that must be on the same block of an RP2, and the bit of a pin's number that picks the block.
_RP2_BLOCKS = (("sck", "mosi", 8), ("sck", "miso", 8), ("sda", "scl", 2))

_RESERVED = "reserved."  # begins the profile's keys for pins that the board itself uses


def check(profile: "Mapping[str, str]", pins: "dict[str, int]") -> "list[str]":
    """Raise Refusal for a pin that cannot work. Return warnings about those that might not."""
    warnings = []
    owners: dict[int, str] = {}
    strapping = listed(profile, "strapping")
    # The profile's own pins come first, so that a clash is blamed on the pin that was moved.
    own = sorted([key for key in pins if str(pins[key]) == profile.get(key)])
    moved = sorted([key for key in pins if key not in own])
    for key in own + moved:
        gpio = pins[key]
        reason = objection(profile, key, gpio)
        if gpio in owners:
            reason = "is also used for " + owners[gpio]
        if reason:
            text = f"{key} = {gpio} cannot work: GPIO{gpio} {reason}; choose another pin"
            raise Refusal(CONFLICT, text, key)
        owners[gpio] = key
        if gpio in strapping:
            warnings.append(f"{key} = {gpio} is a strapping pin; what is wired to it can stop the boot")
    if _is_rp2(profile):
        _check_blocks(pins)
    return warnings


def works_alone(profile: "Mapping[str, str]", pins: "dict[str, int]", key: str) -> bool:
    """Return whether one of the pins can work, whatever is wrong with the others."""
    if key not in pins:
        return False
    gpio = pins[key]
    is_shared = list(pins.values()).count(gpio) > 1
    return not (is_shared or objection(profile, key, gpio))


def drop_unusable_button(profile: "Mapping[str, str]", pins: "dict[str, int]") -> "list[str]":
    """Take the button out of the pins if it cannot work, and return the warnings that this calls for.

    rtdkit 0.1 ignored `button` while the display was off, so its settings may use that pin for anything.
    """
    if works_alone(profile, pins, "button"):
        return []
    gpio = pins.pop("button")
    reason = objection(profile, "button", gpio)
    for key in pins:
        if pins[key] == gpio:
            reason = "is also used for " + key
    return [f"button = {gpio} is ignored: GPIO{gpio} {reason}; choose another pin, or `unset button`"]


def objection(profile: "Mapping[str, str]", key: str, gpio: int) -> str:
    """Return why a GPIO cannot be the pin that a key names, or ""."""
    role = key.rpartition(".")[2]
    for name in profile:
        if name.startswith(_RESERVED) and gpio in listed(profile, name):
            return "belongs to the " + name[len(_RESERVED) :]
    if "pins" not in profile:
        return ""
    header = listed(profile, "pins")
    if gpio not in header:
        return "is not on the header, which has " + profile["pins"]
    if role == "adc" and gpio not in listed(profile, "analog"):
        return f"has no ADC, unlike {profile.get('analog')}"
    if role not in ("miso", "adc", "drdy") and gpio in listed(profile, "input_only"):
        return "is an input only, with no pull-up"
    if role in _RP2_ROLES and _is_rp2(profile):
        modulus, remainder = _RP2_ROLES[role]
        if gpio % modulus != remainder:
            able = " ".join([str(pin) for pin in header if pin % modulus == remainder])
            return f"has no {role.upper()} function, unlike {able}"
    return ""


def listed(profile: "Mapping[str, str]", key: str) -> "list[int]":
    """Return the GPIO numbers in a line of the profile, such as "0-22 26"."""
    gpios: list[int] = []
    for span in profile.get(key, "").split():
        first, _, last = span.partition("-")
        gpios.extend(range(int(first), int(last or first) + 1))
    return gpios


def _is_rp2(profile: "Mapping[str, str]") -> bool:
    return profile.get("chip", "").startswith("rp2")


def _check_blocks(pins: "dict[str, int]") -> None:
    for one, other, block_bit in _RP2_BLOCKS:
        if one in pins and other in pins and (pins[one] & block_bit) != (pins[other] & block_bit):
            raise Refusal(
                CONFLICT,
                f"{other} = {pins[other]} cannot work: it is on another bus than {one} = {pins[one]}; "
                "choose pins of one bus",
                other,
            )
