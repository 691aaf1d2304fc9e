"""Input pins of either kind, as functions that read them."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def level_reader(pin: "Any") -> "Callable[[], int]":
    """Return a function that reads an input pin of either kind."""
    if hasattr(pin, "switch_to_input"):
        return lambda: pin.value
    return pin.value  # type: ignore[no-any-return]


def adc_reader(adc: "Any") -> "Callable[[], int]":
    """Return a function that reads machine.ADC or analogio.AnalogIn, from 0 to 65535."""
    return getattr(adc, "read_u16", None) or (lambda: adc.value)
