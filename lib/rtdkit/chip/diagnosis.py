"""Which fault the chip's evidence points to."""

from micropython import const

from .registers import HIGH_FLAG, LOW_FLAG, OVER_VOLTAGE

# What a fault cycle leaves in the status register, datasheet page 16.
_NO_CURRENT = const(0x20)
_GROUNDED = const(0x18)


def diagnose(code: int, status: int, first: int, last: int) -> "str | None":
    """Name the fault behind a result and its status (datasheet tables 10 to 12), or return None.

    Codes from `first` to `last` are in the probe's range.
    """
    if not status and first <= code <= last:
        return None
    if status & OVER_VOLTAGE:
        return "over-voltage"
    high = code > last or status & HIGH_FLAG
    if status & _NO_CURRENT:
        return "probe-open" if high else "lead-open"
    if status & _GROUNDED:
        return "lead-grounded"
    if high:
        return "above-range"
    if code < first or status & LOW_FLAG:
        # A quarter of the least code parts a short at the end of a cable from a Pt100 on a Pt1000 board.
        return "probe-short" if code * 4 < first else "below-range"
    return None
