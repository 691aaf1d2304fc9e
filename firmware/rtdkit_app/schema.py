"""Every setting: its name, its default and the values that it takes. docs/settings.md explains them."""

from rtdkit.text.numbers import decimal, nanoohms, scaled, whole
from rtdkit.text.quoting import printable, quoted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# A rule is a string of choices, (low, high) for a whole number, (low, high, places) for a decimal one
# with its bounds times 10^places, or one of these.
_OHMS, _NUMBER, _TEXT = 0, 1, 2
_SWITCH = "false true"
_PIN = (0, 48)

# Name: default ("" for none), rule.
GENERAL: "dict[str, tuple[str, Any]]" = {
    "version": ("1", (1, 999)),
    "format": ("human", "human csv json plot quiet"),
    "unit": ("C", "C F K ohms"),
    "interval": ("1", (0, 86_400_000, 3)),
    "count": ("0", (0, 1_000_000_000)),
    "mains": ("50", "50 60"),
    "sck": ("", _PIN),
    "mosi": ("", _PIN),
    "miso": ("", _PIN),
    "watchdog": ("false", _SWITCH),
    "sleep": ("false", _SWITCH),
    "stats": ("false", _SWITCH),
    "alarm_pin": ("", _PIN),
    "display": ("false", _SWITCH),
    "sda": ("", _PIN),
    "scl": ("", _PIN),
    "button": ("", _PIN),
    "log": ("false", _SWITCH),
    "log_interval": ("60", (1, 86400)),
    "log_flush": ("300", (1, 86400)),
    "log_size": ("256", (8, 4096)),
    "log_full": ("wrap", "wrap stop"),
}

# These also go by chN.name. The library checks the ranges of its own arguments.
PER_CHANNEL: "dict[str, tuple[str, Any]]" = {
    "name": ("", _TEXT),
    "cs": ("", _PIN),
    "drdy": ("", _PIN),
    "adc": ("", _PIN),
    "gain": ("1", (980_000_000, 1_020_000_000, 9)),
    "probe": ("pt100", _TEXT),
    "wires": ("", "2 3 4"),
    "rref": ("", _OHMS),
    "lead": ("0", _OHMS),
    "offset": ("0", _NUMBER),
    "mode": ("one-shot", "one-shot continuous"),
    "check": ("5", _NUMBER),
    "average": ("1", _NUMBER),
    "capacitor": ("100", _NUMBER),
    "method": ("exact", "exact maeder"),
    "driver": ("rtdkit", "rtdkit adafruit"),
    "stable_band": ("0.1", (1, 100_000_000, 6)),
    "stable_time": ("30", (1, 86400)),
    "alarm_high": ("", (-273_000_000, 1_000_000_000, 6)),
    "alarm_low": ("", (-273_000_000, 1_000_000_000, 6)),
    "alarm_band": ("0.5", (0, 100_000_000, 6)),
    "alarm_latch": ("false", _SWITCH),
}

# These change how readings are shown, and nothing about the readings.
PRESENTATION = ("format", "unit", "interval", "count")

# Without chN. these mean channel 1; the others then mean every channel.
FIRST_ONLY = ("name", "cs", "drdy", "adc", "gain")

_SYNONYMS = {"on": "true", "1": "true", "yes": "true", "off": "false", "0": "false", "no": "false"}
_SYNONYMS.update({"cel": "c", "celsius": "c", "far": "f", "fahrenheit": "f", "kelvin": "k", "ohm": "ohms"})


def split_key(key: str) -> "tuple[int, str]":
    """Return the channel that a key names, or 0, and the setting. Raise ValueError if it is unknown."""
    prefix, dot, name = key.rpartition(".")
    if not dot and (name in GENERAL or name in PER_CHANNEL):
        return 0, name
    if prefix[:2] == "ch" and prefix[2:].isdigit() and name in PER_CHANNEL:
        if len(prefix) == 3 and "1" <= prefix[2] <= "8":
            return int(prefix[2]), name
        raise ValueError(f"{key} is beyond the limit of 8 channels; use ch1 to ch8")
    raise ValueError(f"unknown setting {quoted(key)}; `help settings` on the console lists them")


def is_file(probe: str) -> bool:
    return probe.lower().endswith(".toml")


def describe(name: str) -> "tuple[str, Any]":
    return GENERAL.get(name) or PER_CHANNEL[name]


def normalize(key: str, value: str) -> str:
    """Return the value in its one spelling, or raise ValueError."""
    name = split_key(key)[1]
    rule = describe(name)[1]
    if isinstance(rule, str):
        word = value.strip().lower().replace("\xb0", "")
        for choice in rule.split():
            if choice.lower() in (word, _SYNONYMS.get(word)) or choice + ".0" == word:
                return choice
        raise ValueError(f"{key} must be one of {rule.replace(' ', ', ')}, not {quoted(value)}")
    if rule == _OHMS:
        return decimal(nanoohms(value, key), 9)
    if rule == _NUMBER:
        return decimal(scaled(value, 6, key), 6)
    if rule == _TEXT:
        value = value.strip()
        if not 0 < len(value) <= (24 if name == "name" else 60) or printable(value) != value:
            raise ValueError(f"{key} must be plain text of 1 to {24 if name == 'name' else 60} characters")
        return value if name == "name" or is_file(value) else value.lower()
    if len(rule) == 2:
        number = whole(value, rule[0], rule[1], key)
        if name == "version" and number > 1:
            raise ValueError(f"version {number} of the settings needs a newer rtdkit; flash one")
        return str(number)
    low, high, places = rule
    number = scaled(value, places, key)
    if not low <= number <= high:
        raise ValueError(f"{key} must lie between {decimal(low, places)} and {decimal(high, places)}")
    return decimal(number, places)
