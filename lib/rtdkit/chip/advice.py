"""What to check for each fault. Loaded at the first fault, since text takes RAM."""

from ..text.numbers import decimal
from .registers import GREATEST_CODE, LEAST_CODE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..converter import Converter

_ANY_WIRING = {
    "no-chip": "no MAX31865 answers; check its power, ground and the SCK, MOSI (SDI), MISO (SDO) and CS "
    "pins, and that no other device holds MISO",
    "bus-error": "an SPI transfer was corrupted; check MOSI (SDI), and keep wires short and far from motors",
    "bus-busy": "other code holds the SPI lock; release it between transfers",
    "chip-reset": "the MAX31865 lost its settings; check its supply and ground",
    "timeout": "a conversion did not finish in time; check the supply, and the RDY wire if drdy is set",
    "over-voltage": "an input is above the supply or below ground; look for interference or a stray "
    "voltage on the leads",
    "unsteady": "a contact is loose: the resistance jumps up and down; check crimps and terminals. For "
    "hum, noise or fast changes, check mains or raise average or jump",
    "slow-poll": "a jump could not be confirmed with calls of poll() so far apart; call it more often or use "
    "read()",
    "probe-open": "the probe is open or unplugged; check the terminals",
    "lead-open": "no current flows through the probe; check for ",
    "lead-grounded": "a lead is shorted to ground; check the insulation of ",
    "probe-short": "the input is shorted; check for ",
    "above-range": "the resistance is above the range that {} has with rref = {} ({}); ",
    "below-range": "the resistance is below the range that {} has with rref = {} ({}); ",
}

_NOTICES = {
    "automatic": "this MAX31865 does not run the manual fault cycle (its wiring check), so the "
    "automatic one is used",
    "unproven": "this MAX31865 does not confirm its wiring check, so a grounded lead may go unseen; a "
    "smaller filter capacitor would allow the automatic check",
}

# For 2, 3 and 4 wires, after datasheet tables 10 to 12.
_BY_WIRING = {
    "probe-open": (
        " and that both 2-wire jumpers are closed",
        ", that the 2/3-wire jumper is closed, and that F+ does not touch a supply",
        " and that F+ does not touch a supply",
    ),
    "lead-open": (
        "RTD+ or RTD- touching a supply",
        "a loose F+, or F+ or RTD- touching a supply",
        "a loose F+ or F-, or one of them touching a supply or ground",
    ),
    "lead-grounded": (
        "RTD+ and RTD-",
        "F+, RTD+ and RTD-, and that the 2/4-wire trace was cut when 3 was bridged",
        "F+, RTD+, RTD- and F-",
    ),
    "probe-short": (
        "touching leads or a wet probe",
        "RTD+ touching RTD- or ground, and that the 2/4-wire trace was cut when 3 was bridged",
        "RTD+ touching RTD- or ground, or a loose RTD- touching a supply",
    ),
}


def advise(name: str, code: int, wires: int, converter: "Converter") -> str:
    """Return the message for a fault on this channel, or for a notice."""
    message = _NOTICES.get(name) or _ANY_WIRING[name]
    if name in _BY_WIRING:
        message += _BY_WIRING[name][wires - 2]
    if name.endswith("-range"):
        message = message.format(converter.curve.name, decimal(converter.rref, 9, 0), _range(converter))
        message += _beyond(code, wires, converter)
    return message


def _range(converter: "Converter") -> str:
    """Return the temperatures that the channel can measure, as "-200 to 850 C"."""
    curve = converter.curve
    at_first = curve.low if converter.rises else curve.high
    at_last = curve.high if converter.rises else curve.low
    # The chip's scale may end before the curve does.
    if converter.first == LEAST_CODE:
        at_first = curve.inverse(converter.nanoohms(LEAST_CODE))
    if converter.last == GREATEST_CODE:
        at_last = curve.inverse(converter.nanoohms(GREATEST_CODE))
    if converter.rises:
        return f"{decimal(at_first, 6, 0)} to {decimal(at_last, 6, 0)} C"
    return f"{decimal(at_last, 6, 0)} to {decimal(at_first, 6, 0)} C"


def _beyond(code: int, wires: int, converter: "Converter") -> str:
    """Return the likely causes of a code that is out of range.

    The wrong board gives full scale, or at everyday temperatures under 4/5 of the least code.
    """
    above = code > converter.first
    if not above and 5 * code <= 4 * converter.first:
        return "is a Pt100 on a Pt1000 board?"
    side = "hotter" if above == converter.rises else "colder"
    causes = f"is the probe {side} than that?"
    if above and wires > 2:
        causes += " Is RTD+ loose?"
    if above and code >= 32767:
        causes = "is a Pt1000 on a Pt100 board? Or " + causes
    return causes
