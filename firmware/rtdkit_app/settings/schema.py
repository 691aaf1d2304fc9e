"""Every setting, declared once: its default, the values that it takes, its unit and its meaning."""

from rtdkit.text.quoting import quoted

from ..errors import ILLEGAL_VALUE, Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# A rule is a string of choices; (low, high, places) for a number, with its bounds times 10^places; or for
# text its greatest length.
_SWITCH = "false true"
_PIN = (0, 48, 0)
_LIMIT = (-273_000_000, 1_000_000_000, 6)

# Name: default ("" for none), rule, unit, meaning.
GENERAL: "dict[str, tuple[str, Any, str, str]]" = {
    "version": ("1", (1, 999, 0), "", "of the file's format"),
    "format": ("human", "human csv json plot quiet", "", "how readings are printed"),
    "unit": ("C", "C F K ohms", "", "in which readings are shown"),
    "interval": ("1", (0, 86_400_000, 3), "s", "between readings; 0 is as fast as they come"),
    "count": ("0", (0, 1_000_000_000, 0), "", "stop after this many readings; 0 is never"),
    "mains": ("50", "50 60", "Hz", "the hum to filter out"),
    "sck": ("", _PIN, "", "the pin for CLK"),
    "mosi": ("", _PIN, "", "the pin for SDI"),
    "miso": ("", _PIN, "", "the pin for SDO"),
    "watchdog": ("false", _SWITCH, "", "restart if the firmware hangs"),
    "sleep": ("false", _SWITCH, "", "light sleep between readings"),
    "stats": ("false", _SWITCH, "", "keep statistics"),
    "alarm_pin": ("", _PIN, "", "the pin that is high in an alarm"),
    "display": ("false", _SWITCH, "", "use an SSD1306 display"),
    "sda": ("", _PIN, "", "the display's data pin"),
    "scl": ("", _PIN, "", "the display's clock pin"),
    "button": ("", _PIN, "", "the pin of a button to ground"),
    "log": ("false", _SWITCH, "", "keep a log on the board"),
    "log_interval": ("60", (1, 86400, 0), "s", "between records"),
    "log_flush": ("300", (1, 86400, 0), "s", "that a record may wait in RAM"),
    "log_size": ("256", (8, 4096, 0), "KB", "that the log may take"),
    "log_full": ("wrap", "wrap stop", "", "drop the oldest records, or stop"),
}

# These also go by chN.name.
PER_CHANNEL: "dict[str, tuple[str, Any, str, str]]" = {
    "name": ("", 24, "", "what the channel is called"),
    "cs": ("", _PIN, "", "the pin for CS"),
    "drdy": ("", _PIN, "", "the pin for RDY"),
    "adc": ("", _PIN, "", "read a thermistor on this pin instead of a chip"),
    "gain": ("1", (980_000_000, 1_020_000_000, 9), "", "a factor on rref, from CAL:REF"),
    "gain_for": ("", 60, "", "the settings with which CAL:REF found gain"),
    "probe": ("pt100", 60, "", "a probe's name, or a probe file"),
    "wires": ("", "2 3 4", "", "as the probe and the jumpers have it"),
    "rref": ("", (350, 10_000, 0), "ohm", "the reference resistor; any value with adc"),
    "lead": ("0", (0, 100, 0), "ohm", "both leads of a 2-wire probe together"),
    "offset": ("0", (-50, 50, 0), "K", "added to each reading"),
    "mode": ("one-shot", "one-shot continuous", "", "continuous is faster, and warms the probe"),
    "check": ("5", (1, 36_000, 1), "s", "between wiring checks in continuous mode"),
    "average": ("1", (1, 1024, 0), "", "samples in a reading"),
    "jump": ("1", (10_000, 1_000_000_000, 6), "K", "a larger step between results is confirmed first"),
    "capacitor": ("100", (1, 10_000, 0), "nF", "the chip's input filter"),
    "method": ("exact", "exact maeder", "", "how ohms become degrees"),
    "driver": ("rtdkit", "rtdkit adafruit", "", "whose code talks to the chip"),
    "stable_band": ("0.1", (1, 100_000_000, 6), "K", "stable readings differ by no more"),
    "stable_time": ("30", (1, 86400, 0), "s", "for which they must do so"),
    "alarm_high": ("", _LIMIT, "C", "alarm above this; 41F and 278K work too"),
    "alarm_low": ("", _LIMIT, "C", "alarm below this; 41F and 278K work too"),
    "alarm_band": ("0.5", (0, 100_000_000, 6), "K", "an alarm ends this far inside its limit"),
    "alarm_delay": ("0", (0, 86_400_000, 3), "s", "for which an alarm's cause must last"),
    "alarm_latch": ("false", _SWITCH, "", "an alarm stays until it is cleared"),
}


def split_key(key: str) -> "tuple[int, str]":
    """Return the channel that a key names, or 0, and the setting. Raise Refusal if it is unknown."""
    prefix, dot, name = key.rpartition(".")
    if not dot and (name in GENERAL or name in PER_CHANNEL):
        return 0, name
    if prefix[:2] == "ch" and prefix[2:].isdigit() and name in PER_CHANNEL:
        if len(prefix) == 3 and "1" <= prefix[2] <= "8":
            return int(prefix[2]), name
        raise Refusal(ILLEGAL_VALUE, f"{key} is beyond the limit of 8 channels; use ch1 to ch8")
    raise Refusal(ILLEGAL_VALUE, f"unknown setting {quoted(key)}; `help settings` on the console lists them")


def describe(name: str) -> "tuple[str, Any, str, str]":
    return GENERAL.get(name) or PER_CHANNEL[name]
