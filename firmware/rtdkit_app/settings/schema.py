"""Every setting, declared once, in a row: name | default | rule | unit. meanings.py has its words for `help`.

A default of `board` comes from the board's profile. A rule is a kind of value, and then its limits:

    switch, pin
    choice A B ...
    whole LOW HIGH            `version` is the same, but refuses what is above its default as too new
    number LOW HIGH PLACES    the value is rounded to so many decimals
    number LIMIT              the same, with a limit that rtdkit/limits.py names
    argument LIMIT            the library checks the limit, so that a bad value stops only its own channel
    text LENGTH               kept in lower case, unless it names a file; a `label` keeps its case
    hostname LENGTH           and likewise `server` and `broker`; addresses.py checks them

The tables are text because tuples take twice the RAM. Keep each under 1 KB, which a board has in one piece.
"""

from micropython import const

from rtdkit import limits
from rtdkit.parsing import scaled
from rtdkit.text.quoting import quoted

from ..errors import ILLEGAL_VALUE, Refusal
from .values import Outline

_HIGHEST_GPIO = const(48)

# What the settings of a table apply to.
_INSTRUMENT = const(0)
_PRESENTATION = const(1)  # how readings are shown; a change needs no planning
_EVERY_CHANNEL = const(2)  # or to one, when written as chN.name
_FIRST_CHANNEL = const(3)  # or to another, when written as chN.name

_READINGS = """
format | human | choice human csv json plot quiet |
unit | C | choice C F K ohms |
interval | 1 | number 0 86400 3 | s
count | 0 | whole 0 1000000000 |
"""

_BOARD = """
version | 1 | version 1 999 |
mains | 50 | choice 50 60 | Hz
sck | board | pin |
mosi | board | pin |
miso | board | pin |
alarm_pin | | pin |
alarm_mute | 0 | whole 0 86400 | s
button | | pin |
sda | board | pin |
scl | board | pin |
watchdog | false | switch |
sleep | false | switch |
"""

_PARTS = """
stats | false | switch |
uncertainty | false | switch |
display | false | switch |
log | false | switch |
log_interval | 60 | whole 1 86400 | s
log_flush | 300 | whole 1 86400 | s
log_size | 256 | whole 8 4096 | KB
log_full | wrap | choice wrap stop |
rtc | false | switch |
wifi | false | switch |
hostname | | hostname 32 |
ntp | | server 80 |
mqtt | | broker 160 |
web | false | switch |
web_port | 80 | whole 1 65535 |
"""

_IDENTITY = """
name | | label 24 |
cs | board | pin |
drdy | | pin |
adc | | pin |
gain | 1 | number 0.98 1.02 9 |
gain_for | | text 80 |
"""

_MEASURING = """
probe | pt100 | text 60 |
wires | | choice 2 3 4 |
rref | | argument RREF | ohm
class | B | choice AA A B C |
rref_tolerance | 0.1 | number 0 5 4 | %
lead | 0 | argument LEAD | ohm
offset | 0 | argument OFFSET | K
mode | one-shot | choice one-shot continuous |
check | 5 | argument CHECK | s
average | 1 | argument AVERAGE |
jump | 1 | number JUMP | K
capacitor | 100 | argument CAPACITOR | nF
method | exact | choice exact maeder |
driver | rtdkit | choice rtdkit adafruit |
"""

_JUDGING = """
stable_band | 0.1 | number 0.000001 100 6 | K
stable_time | 30 | whole 1 86400 | s
alarm_high | | number -273 1000 6 | C
alarm_low | | number -273 1000 6 | C
alarm_band | 0.5 | number 0 100 6 | K
alarm_delay | 0 | number 0 86400 3 | s
alarm_high_delay | | number 0 86400 3 | s
alarm_low_delay | | number 0 86400 3 | s
alarm_fault_delay | | number 0 86400 3 | s
alarm_latch | false | switch |
"""

_TABLES = (
    (_PRESENTATION, _READINGS),
    (_INSTRUMENT, _BOARD),
    (_INSTRUMENT, _PARTS),
    (_FIRST_CHANNEL, _IDENTITY),
    (_EVERY_CHANNEL, _MEASURING),
    (_EVERY_CHANNEL, _JUDGING),
)


class Setting:
    """One row. It has `choices`, or the greatest `length` of a text, or else the range of a number."""

    def __init__(self, row: str, per_channel: bool) -> None:
        self.name, self.default, rule, self.unit = [cell.strip() for cell in row.split("|")]
        if self.default == "board":
            self.default = ""
        self.per_channel = per_channel
        self.channel = 0  # the one that its key named, if any
        self.choices: list[str] = []
        self.length = 0
        self.low = self.high = self.places = 0  # both bounds are times 10^places
        self.kind, *words = rule.split()
        if self.kind == "switch":
            self.choices = ["false", "true"]
        elif self.kind == "choice":
            self.choices = words
        elif self.kind == "pin":
            self.high = _HIGHEST_GPIO
        elif len(words) > 1:
            if self.kind == "number":
                self.places = int(words[2])
            self.low = scaled(words[0], self.places)
            self.high = scaled(words[1], self.places)
        elif words[0].isdigit():
            self.length = int(words[0])
        else:
            self.low, self.high, self.places = getattr(limits, words[0])


def describe(key: str) -> Setting:
    """Return the setting that a key such as `wires` or `ch2.wires` names, or raise Refusal."""
    prefix, dot, name = key.rpartition(".")
    setting = _find(name)
    if not setting:
        text = f"unknown setting {quoted(key)}; `help settings` on the console lists them"
    elif not dot:
        return setting
    elif not setting.per_channel:
        text = f"{name} does not belong under {quoted(prefix)}; put it above the first section"
    elif not (prefix.startswith("ch") and prefix[2:].isdigit()):
        text = f"{name} does not belong under {quoted(prefix)}; write a section like [ch2]"
    elif len(prefix) == 3 and "1" <= prefix[2] <= "8":
        setting.channel = int(prefix[2])
        return setting
    else:
        text = f"{key} is beyond the limit of 8 channels; use ch1 to ch8"
    raise Refusal(ILLEGAL_VALUE, text)


def _find(name: str) -> "Setting | None":
    if " " in name:  # it could match several cells
        return None
    beginning = "\n" + name + " |"
    for scope, table in _TABLES:
        start = table.find(beginning) + 1
        if start:
            return Setting(table[start : table.find("\n", start)], scope >= _EVERY_CHANNEL)
    return None


def names(per_channel: bool) -> "list[str]":
    """Return the names of a channel's settings, or else of all the others."""
    found = []
    for scope, table in _TABLES:
        if (scope >= _EVERY_CHANNEL) == per_channel:
            found += [row[: row.find(" ")] for row in table.split("\n") if row]
    return found


def outline() -> Outline:
    """Return the little that the running instrument needs of the schema."""
    result = Outline()
    for scope, table in _TABLES:
        for row in table.split("\n"):
            if not row:
                continue
            name, default, _ = row.split(" |", 2)
            default = default.strip()
            if default == "board":
                result.from_profile.append(name)
                default = ""
            result.defaults[name] = default
            if scope == _PRESENTATION:
                result.presentation.append(name)
            elif scope == _FIRST_CHANNEL:
                result.first_only.append(name)
            elif scope == _INSTRUMENT and "| pin |" in row:
                result.pins.append(name)
    return result
