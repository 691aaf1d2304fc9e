"""The settings of a channel, which also go by chN.name."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SWITCH = "false true"
_PIN = (0, 48, 0)
_LIMIT = (-273_000_000, 1_000_000_000, 6)

TABLE: "dict[str, tuple[str, Any, str, str]]" = {
    "name": ("", 24, "", "what the channel is called"),
    "cs": ("", _PIN, "", "the pin for CS"),
    "drdy": ("", _PIN, "", "the pin for RDY"),
    "adc": ("", _PIN, "", "read a thermistor on this pin instead of a chip"),
    "gain": ("1", (980_000_000, 1_020_000_000, 9), "", "corrects rref; CAL:REF sets it"),
    "gain_for": ("", 80, "", "the settings with which CAL:REF found gain"),
    "probe": ("pt100", 60, "", "a probe's name, or a probe file"),
    "wires": ("", "2 3 4", "", "must match the probe and the jumpers"),
    "rref": ("", (350, 10_000, 0), "ohm", "the reference resistor; any value with adc"),
    "class": ("B", "AA A B C", "", "the probe's tolerance class"),
    "rref_tolerance": ("0.1", (0, 50_000, 4), "%", "how far off the resistor may be"),
    "lead": ("0", (0, 100, 0), "ohm", "both leads of a 2-wire probe together"),
    "offset": ("0", (-50, 50, 0), "K", "added to each reading"),
    "mode": ("one-shot", "one-shot continuous", "", "continuous is faster, and warms the probe"),
    "check": ("5", (1, 36_000, 1), "s", "time between wiring checks in continuous mode"),
    "average": ("1", (1, 1024, 0), "", "samples averaged for a reading"),
    "jump": ("1", (10_000, 1_000_000_000, 6), "K", "a larger step is measured again first"),
    "capacitor": ("100", (1, 10_000, 0), "nF", "the chip's input filter"),
    "method": ("exact", "exact maeder", "", "how ohms become degrees"),
    "driver": ("rtdkit", "rtdkit adafruit", "", "which driver reads the chip"),
    "stable_band": ("0.1", (1, 100_000_000, 6), "K", "the most that stable readings differ"),
    "stable_time": ("30", (1, 86400, 0), "s", "time that readings must stay stable"),
    "alarm_high": ("", _LIMIT, "C", "alarm above this; 41F and 278K work too"),
    "alarm_low": ("", _LIMIT, "C", "alarm below this; 41F and 278K work too"),
    "alarm_band": ("0.5", (0, 100_000_000, 6), "K", "an alarm ends this far inside its limit"),
    "alarm_delay": ("0", (0, 86_400_000, 3), "s", "time before an alarm starts"),
    "alarm_latch": ("false", _SWITCH, "", "an alarm stays until it is cleared"),
}
