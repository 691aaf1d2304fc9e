"""Which fault the chip's evidence points to."""

from micropython import const

# The fault status register, datasheet page 16.
_HIGH = const(0x80)
_LOW = const(0x40)
_NO_CURRENT = const(0x20)
_GROUNDED = const(0x18)
_OVER_VOLTAGE = const(0x04)


def diagnose(code: int, status: int, first: int, last: int) -> "str | None":
    """Name the fault behind a result and its status (datasheet tables 10 to 12), or return None.

    Codes from `first` to `last` are in the probe's range.
    """
    if status & _OVER_VOLTAGE:
        return "over-voltage"
    high = code > last or status & _HIGH
    if status & _NO_CURRENT:
        return "probe-open" if high else "lead-open"
    if status & _GROUNDED:
        return "lead-grounded"
    if high:
        return "above-range"
    if code < first or status & _LOW:
        # A quarter of the least code parts a short at the end of a cable from a Pt100 on a Pt1000 board.
        return "probe-short" if code * 4 < first else "below-range"
    return None
