"""A thermometer as the manual describes it, in floats. It shares nothing with the firmware.

It has no clock: it says where things stand once a few seconds have passed.
"""

from dataclasses import dataclass, field
from functools import cache
from itertools import count

import numpy as np

from support import platinum

NEVER = 3600  # seconds, as an interval or a delay: longer than any run
CABLE = 0.2  # ohms; every probe has two wires
FAULTS = {
    "open": "probe-open",
    "short": "probe-short",
    "unplugged": "no-chip",
    "rtd-minus-low": "lead-grounded",
}
CURVES = {"pt100": 100, "pt1000": 1000}
GENERAL = {"format": "human", "unit": "C", "interval": 1}
PER_CHANNEL = {
    "name": None,
    "cs": None,
    "probe": "pt100",
    "rref": None,
    "lead": 0,
    "offset": 0,
    "alarm_high": None,
    "alarm_low": None,
    "alarm_band": 0.5,
    "alarm_delay": 0,
    "alarm_latch": "false",
}
WORDS = ("format", "unit", "name", "probe", "alarm_latch")
CHOICES = {"format": ("json", "csv", "plot", "human"), "unit": ("C", "F", "K", "ohms")}


class Refused(Exception):
    pass


class Unclear(Exception):
    """The manual does not say what this step does, or rounding would decide."""


@dataclass
class Probe:
    r0: float
    celsius: float
    fault: str | None = None

    @property
    def code(self):
        return round(32768 * (self.r0 * float(platinum.ratio(self.celsius)) + CABLE) / 430)


@dataclass(frozen=True)
class ProbeFile:
    r0: float
    trim: float = 1
    trim_for: tuple | None = None


@dataclass
class Channel:
    """What a channel remembers of its readings."""

    alarms: set = field(default_factory=set)
    began_unseen: bool = False  # its cause was there at a restart
    measured_with: tuple = ()
    history: list = field(default_factory=list)


@cache
def solve(ratio):
    return float(platinum.solve(np.float64(ratio)))


def parse(key, text):
    word = key.split(".")[-1]
    if not text or word not in GENERAL | PER_CHANNEL or text not in CHOICES.get(word, [text]):
        raise Refused
    if word in WORDS:
        return text
    try:
        if word in ("alarm_high", "alarm_low") and text[-1] in "FK":
            return (float(text[:-1]) - 32) / 1.8 if text[-1] == "F" else float(text[:-1]) - 273.15
        return float(text)
    except ValueError:
        raise Refused from None


class Model:
    def __init__(self, settings, probes):
        self.saved = dict(settings)
        self.probes = probes
        self.files = {}
        self.channels = {}
        self.has_had_a_delay = False
        self.restart()

    # What there is to see

    @property
    def numbers(self):
        return range(1, max([1] + [int(key[2]) for key in self.settings if "." in key]) + 1)

    def get(self, key, n=1):
        if key in GENERAL:
            return self.settings.get(key, GENERAL[key])
        default = {"name": f"ch{n}", "cs": 17 if n == 1 else None}.get(key, PER_CHANNEL[key])
        if n == 1 or key not in ("name", "cs"):
            default = self.settings.get(key, default)
        return self.settings.get(f"ch{n}.{key}", default)

    def curve(self, n):
        name = self.get("probe", n)
        return ProbeFile(CURVES[name]) if name in CURVES else self.files.get(name)

    def conditions(self, n):
        return n, self.get("rref", n), self.get("lead", n)

    def _has_usable_probe(self, n):
        curve = self.curve(n)
        return curve and curve.r0 < self.get("rref", n) and curve.trim_for in (None, self.conditions(n))

    def can_measure(self, n):
        return bool(self.get("cs", n) and self._has_usable_probe(n))

    def fault(self, n):
        return FAULTS.get(self.probes[n].fault) if self.can_measure(n) else "settings"

    def ohms(self, n):
        return self.probes[n].code * self.get("rref", n) / 32768 - self.get("lead", n)

    def celsius(self, n):
        curve = self.curve(n)
        return solve(self.ohms(n) / curve.r0 / curve.trim) + self.get("offset", n)

    def in_unit(self, celsius):
        return {"F": celsius * 1.8 + 32, "K": celsius + 273.15}.get(self.get("unit"), celsius)

    def value(self, n):
        return self.ohms(n) if self.get("unit") == "ohms" else self.in_unit(self.celsius(n))

    def alarms(self, n):
        return self.channels[n].alarms

    # What can happen

    def restart(self):
        latched = {n: self.alarms(n) for n in self.channels if self._latches(n)}
        self.settings = dict(self.saved)
        self.undo = []
        self.channels = {n: Channel(alarms) for n, alarms in latched.items() if self._latches(n)}
        self.settle(restarted=self.has_had_a_delay)

    def settle(self, restarted=False):
        """Every channel takes a reading, and it is judged. A cause that a restart finds does not wait."""
        self.channels = {n: self.channels.get(n, Channel()) for n in self.numbers}
        for n, channel in self.channels.items():
            causes = self._causes(n, channel.alarms)
            waits = self.get("alarm_delay", n) == NEVER and self.fault(n) != "settings"
            self.has_had_a_delay |= self.get("alarm_delay", n) != 0
            channel.began_unseen = bool(causes) and (restarted or channel.began_unseen)
            waits = waits and not channel.began_unseen
            if waits:
                causes &= channel.alarms
            channel.alarms = causes | channel.alarms if self._latches(n) else causes
            measured_with = self.curve(n), self.conditions(n), self.get("offset", n)
            if measured_with != channel.measured_with:
                channel.measured_with, channel.history = measured_with, []
            if not self.fault(n):
                channel.history.append(self.celsius(n))

    def _latches(self, n):
        return self.get("alarm_latch", n) == "true"

    def _band(self, n):
        low = self.get("alarm_low", n)
        high = self.get("alarm_high", n)
        if low is None or high is None:
            return self.get("alarm_band", n)
        return min(self.get("alarm_band", n), (high - low) / 2)

    def _causes(self, n, raised):
        if self.fault(n):
            return raised | {"fault"}
        causes = set()
        for kind, sign in (("high", 1), ("low", -1)):
            if (limit := self.get("alarm_" + kind, n)) is not None:
                beyond = sign * (self.celsius(n) - limit) + self._band(n) * (kind in raised)
                if abs(beyond) < 0.01:
                    raise Unclear("a reading is on its limit")
                if beyond > 0:
                    causes.add(kind)
        return causes

    def clear_alarms(self, numbers):
        for n in numbers:
            causes = self._causes(n, set())
            if causes != self._causes(n, self.alarms(n)) and not self.fault(n):
                raise Unclear("whether the cause of an alarm is gone in its dead band")
            if self.fault(n) and self.alarms(n):
                self.channels[n].alarms = causes
            self.channels[n].alarms &= causes

    def send(self, line):
        """Carry out a console line, and return whether all of it was accepted."""
        pending = dict(self.settings)
        try:
            for command in line.split("\x15")[-1].split(";"):
                head, _, text = command.partition(" ")
                if head in COMMANDS:
                    self._change(pending)
                    COMMANDS[head](self, text)
                    self.settle()
                    pending = dict(self.settings)
                elif head == "unset":
                    pending.pop(text, None)
                    pending.pop("ch1." + text, None)
                else:
                    pending[head] = parse(head, text)
                    pending.pop("ch1." + head, None)
            self._change(pending)
        except Refused:
            return False
        return True

    def _change(self, settings, files=None):
        measuring = [n for n in self.numbers if self.can_measure(n)]
        old = self.settings, self.files
        self.settings, self.files = settings, files or self.files
        names = {self.get("name", n) for n in self.numbers}
        if len(names) < len(self.numbers) or not all(map(self.can_measure, {*measuring} & {*self.numbers})):
            self.settings, self.files = old
            raise Refused
        for n in self.numbers:
            low, high = self.get("alarm_low", n), self.get("alarm_high", n)
            if None not in (low, high) and low > high - 0.01:
                raise Unclear("limits that cross")
            if not self._has_usable_probe(n):
                raise Unclear("a mistake for a channel that does not measure yet")
            if self.get("rref", n) > 5 * self.curve(n).r0:
                raise Unclear("a Pt100 on a reference for a Pt1000")
        self.settle()

    def _save(self, _):
        self.saved = dict(self.settings)

    def _reset(self, _):
        self._change(self.saved | {"format": self.get("format")})
        self.clear_alarms(self.numbers)
        for channel in self.channels.values():
            channel.history = []

    def _addressed(self, text):
        n = int(text.partition("(@")[2][:-1] or 1)
        if n not in self.numbers:
            raise Refused
        return n

    def _point(self, text):
        n, celsius = self._addressed(text), float(text.split(",")[0])
        if self.fault(n) or self.get("offset", n):
            raise Refused
        r0 = self.curve(n).r0
        excess = abs(solve(self.ohms(n) / r0) - celsius) - (2 + abs(celsius) / 100)
        if abs(excess) < 0.1:
            raise Unclear("an error on the edge of what a trim may take")
        if excess > 0:
            raise Refused
        trim = self.ohms(n) / r0 / float(platinum.ratio(celsius))
        self._write(n, ProbeFile(r0, trim, self.conditions(n)))

    def _clear(self, text):
        n = self._addressed(text)
        if not self.can_measure(n):
            raise Unclear("clearing the trim of a channel that is not set up")
        if self.curve(n).trim_for:
            self._write(n, ProbeFile(self.curve(n).r0))

    def _write(self, n, content):
        key, name = f"ch{n}.probe", self.get("probe", n)
        if name in CURVES or [self.get("probe", each) for each in self.numbers].count(name) > 1:
            name = next(f"probe{i}.toml" for i in count(1) if f"probe{i}.toml" not in self.files)
        step = key, self.settings.get(key), name, self.files.get(name, content)
        self._calibrate(self.settings | {key: name}, name, content)
        self.undo = [*self.undo, step][-8:]

    def _undo(self, _):
        if not self.undo:
            raise Refused
        key, previous, name, content = self.undo[-1]
        if self.settings.get(key) != name:
            raise Unclear("undoing the trim of a probe that its channel no longer has")
        settings = {
            each: value for each, value in (self.settings | {key: previous}).items() if value is not None
        }
        self._calibrate(settings, name, content)
        self.undo.pop()

    def _calibrate(self, settings, name, content):
        self._change(settings, self.files | {name: content})
        kept = {key: value for key, value in self.saved.items() if key in GENERAL}
        self.saved = {key: value for key, value in settings.items() if key not in GENERAL} | kept


COMMANDS = {
    "*SAV": Model._save,
    "*RST": Model._reset,
    "ALAR:CLE": lambda model, text: model.clear_alarms([model._addressed(text)] if text else model.numbers),
    "CAL:POINT": Model._point,
    "CAL:ICE": lambda model, text: model._point("0," + text),
    "CAL:CLEAR": Model._clear,
    "CAL:UNDO": Model._undo,
}
