"""From rows to calibration points: one for each channel at each plateau of the bath."""

import math
from typing import NamedTuple

from ..recording.rows import Row
from .channels import Channel
from .settling import Mean, Rule, Trace

SETTLING, STABLE, TAKEN, APART = "settling", "stable", "has its point", "too far from the reference"
APART_K = 1.0  # a bath that has moved by less is on the same plateau
_WARNINGS = ("extrapolated", "overdue")
_LOOKS = 30  # in the rule's time


class Point(NamedTuple):
    """`uncertainty` is in kelvin at k = 2, and `of_reference` is the reference's part of it.

    `error` is what the channel read less `celsius`. `warnings` are the reference's flags.
    """

    channel: Channel
    time: str
    celsius: float
    ohms: float
    uncertainty: float
    of_reference: float
    error: float
    warnings: list[str]


class Plateaus:
    """Each channel gets its point once it and the reference are stable, so a bad one holds up no other.

    `last` has the temperature of each channel's latest point, by name. `stated_k` is the reference's
    uncertainty, or None to take it from the rows. `states` holds a word from above, or a fault's name.
    """

    def __init__(
        self,
        channels: list[Channel],
        reference: Channel,
        rule: Rule,
        stated_k: float | None,
        last: dict[str, float],
    ) -> None:
        self.states = {each.name: SETTLING for each in channels}
        self.latest: dict[str, Row] = {}
        self.now_s = 0.0
        self._reference = reference
        self._others = [each for each in channels if each != reference]
        self._rule = rule
        self._stated_k = stated_k
        self._last = dict(last)
        self._traces = {each.name: Trace(rule) for each in channels}
        self._earlier_runs_s = 0.0
        self._look_at_s = 0.0

    def add(self, row: Row) -> list[Point]:
        """Return the points that this row completes."""
        if row.channel not in self._traces:
            return []
        self.latest[row.channel] = row
        if row.fault or not row.ohms:
            self._traces[row.channel].interrupt()
            self.states[row.channel] = row.fault or SETTLING
            return []
        if self._earlier_runs_s + float(row.seconds) < self.now_s - 1:  # the board has restarted
            self._earlier_runs_s = self.now_s
        self.now_s = max(self.now_s, self._earlier_runs_s + float(row.seconds))
        self._traces[row.channel].add(self.now_s, float(row.celsius), float(row.ohms))
        if row.channel != self._reference.name:
            return []
        if self.now_s < self._look_at_s:
            return []
        self._look_at_s = self.now_s + self._rule.time_s / _LOOKS
        moved_k = self._traces[row.channel].rest()
        self.states[row.channel] = SETTLING if moved_k is None else STABLE
        return [point for each in self._others if (point := self._look(each, row, moved_k))]

    def _look(self, channel: Channel, row: Row, bath_moved_k: float | None) -> Point | None:
        name = channel.name
        if name not in self.latest or self.latest[name].fault:
            return None
        if self._has_point(name, float(row.celsius)):
            self.states[name] = TAKEN
            return None
        moved_k = self._traces[name].rest()
        self.states[name] = SETTLING if moved_k is None else STABLE
        if bath_moved_k is None or moved_k is None:
            return None
        true, read = self._traces[row.channel].mean(), self._traces[name].mean()
        error = read.celsius - true.celsius
        if self._has_point(name, true.celsius):
            self.states[name] = TAKEN
            return None
        if abs(error) > 2 + abs(true.celsius) / 100:  # as CAL:POINT has it
            self.states[name] = APART
            return None
        self.states[name], self._last[name] = TAKEN, true.celsius
        of_reference = self._stated_k or float(row.uncertainty)
        noise_k = math.hypot(true.noise_k, read.noise_k, _rounding_k(channel, read, self.latest[name]))
        if self._stated_k:  # the board's own figure has the reference's rounding in it
            noise_k = math.hypot(noise_k, _rounding_k(self._reference, true, row))
        uncertainty = math.hypot(of_reference, bath_moved_k, moved_k, 2 * noise_k)
        warnings = [flag for flag in _WARNINGS if flag in row.flags.split()]
        return Point(channel, row.time, true.celsius, read.ohms, uncertainty, of_reference, error, warnings)

    def _has_point(self, name: str, celsius: float) -> bool:
        return abs(celsius - self._last.get(name, math.inf)) < APART_K


def _rounding_k(channel: Channel, read: Mean, row: Row) -> float:
    """Return the standard uncertainty from the chip's steps, which a mean removes only if there is noise."""
    if not channel.curve or not float(row.code or 0):
        return 0.0
    at = min(max(round(read.celsius * 1e6), channel.curve.low), channel.curve.high - 100_000)
    ohms_per_k = abs(channel.curve.forward(at + 100_000) - channel.curve.forward(at)) / 1e8
    step_k = read.ohms / float(row.code) / ohms_per_k
    return 0.0 if read.scatter_k > step_k / 2 else step_k / math.sqrt(12)
