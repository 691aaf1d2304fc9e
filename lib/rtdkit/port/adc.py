"""The board's own ADC, and the part of its scale that can be believed."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_SUPPLY_MV = const(3300)
_MARGIN_MV = const(33)  # an ADC's offset keeps an open or a short from reading as its very end


def believable(chip: str) -> "tuple[int, int]":
    """Return the least and the greatest share of the supply, in 65536ths, that no open or short gives.

    An ESP32's ADC ends well below the supply, and that of the first ESP32 also begins at 142 mV.
    """
    least_mv = _MARGIN_MV
    if chip == "esp32":
        least_mv = 160
        greatest_mv = 2800
    elif chip == "esp32s3":
        greatest_mv = 2900
    elif chip.startswith("esp32"):
        greatest_mv = 2500
    else:
        greatest_mv = _SUPPLY_MV - _MARGIN_MV
    return (least_mv << 16) // _SUPPLY_MV, (greatest_mv << 16) // _SUPPLY_MV


def adc_reader(adc: "Any", chip: str) -> "Callable[[], int]":
    """Return a function that reads machine.ADC or analogio.AnalogIn, in 65536ths of the supply."""
    if not (chip.startswith("esp32") and hasattr(adc, "read_uv")):
        return getattr(adc, "read_u16", None) or (lambda: adc.value)

    def calibrated() -> int:
        raw: int = adc.read_u16()  # its scale is not the supply, but it shows when an end is reached
        if not 256 < raw < 65280:
            return raw
        microvolts: int = adc.read_uv()
        # This is microvolts * 65536 / supply, in steps that stay within small integers.
        return min(microvolts // 100 * 8192 // (_SUPPLY_MV * 10 // 8), 65535)

    return calibrated
