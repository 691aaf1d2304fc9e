"""What to check for each fault. Loaded at the first fault, since text takes RAM."""

from ..text.numbers import decimal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..converter import Converter

_ANY_WIRING = {
    "no-chip": "no MAX31865 answers; check its power, ground and the SCK, MOSI (SDI), MISO (SDO) and CS pins",
    "bus-error": "an SPI transfer was corrupted; check MOSI (SDI), and keep wires short and far from motors",
    "bus-busy": "other code holds the SPI lock; release it between transfers",
    "chip-reset": "the MAX31865 lost its settings; check its supply and ground",
    "timeout": "a conversion did not finish in time; check the supply, and the RDY wire if drdy is set",
    "over-voltage": "an input is above the supply or below ground; look for interference or a stray "
    "voltage on the leads",
    "unsteady": "the resistance jumps up and down; check for a loose lead or interference",
    "probe-open": "the probe is open or unplugged; check the terminals",
    "lead-open": "no current flows through the probe; check for ",
    "lead-grounded": "a lead is shorted to ground; check the insulation of ",
    "probe-short": "the input is shorted; check for ",
    "above-range": "the resistance is above the range that {} has with rref = {} ({}); is a Pt1000 on a "
    "Pt100 board?",
    "below-range": "the resistance is below the range that {} has with rref = {} ({}); is a Pt100 on a "
    "Pt1000 board?",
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
    "lead-grounded": ("RTD+ and RTD-", "F+, RTD+ and RTD-", "F+, RTD+, RTD- and F-"),
    "probe-short": (
        "touching leads or a wet probe",
        "RTD+ touching RTD- or ground, and that the 2/4-wire trace was cut when 3 was bridged",
        "RTD+ touching RTD- or ground, or a loose RTD- touching a supply",
    ),
    "above-range": ("", " Is RTD+ loose?", " Is RTD+ loose?"),
}


def advise(name: str, wires: int, converter: "Converter") -> str:
    """Return the message for a fault on this channel."""
    message = _ANY_WIRING[name]
    if name in _BY_WIRING:
        message += _BY_WIRING[name][wires - 2]
    if name.endswith("-range"):
        curve = converter.curve
        ends = sorted([curve.inverse(converter.nanoohms(code)) for code in (converter.first, converter.last)])
        low, high = decimal(max(ends[0], curve.low), 6, 0), decimal(min(ends[1], curve.high), 6, 0)
        message = message.format(curve.name, decimal(converter.rref, 9, 0), low + " to " + high + " C")
    return message
