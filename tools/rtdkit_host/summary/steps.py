"""The steps from each of a channel's rows to the next, and what they show of its schedule."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from .model import BREAKS, CLOCK_STEP, OVERWRITTEN, Sample, marks_of

FACTOR = 1.5  # a step so much longer than usual is a hole: one missing row makes one, and jitter does not
SLACK_S = 1  # times are often in whole seconds


class Evidence(IntEnum):
    """How well a length of time shows the schedule, best first.

    An event is a row with which a fault or an alarm starts or ends. It may or may not be on the schedule.
    """

    EXACT = 0  # from one ordinary reading to the next
    ACROSS_EVENTS = 1  # between ordinary rows, with events between them or in a fault
    AT_EVENT = 2
    NONE = 3


class Step(NamedTuple):
    """`seconds` lead to `sample` from the row before. `shown_s` is what that shows of the schedule."""

    sample: Sample
    seconds: float
    evidence: Evidence = Evidence.NONE
    shown_s: float = 0


def between(earlier: Sample, later: Sample) -> float:
    """Return the seconds between two rows, in whole milliseconds."""
    return round((later[0] - earlier[0]) * 1e3) / 1e3


@dataclass
class Stepper:
    """Takes a channel's samples in order."""

    last: Sample | None = None
    unmarked: Sample | None = None  # the last since a break that is not flagged as an extra row
    ordinary: Sample | None = None  # the last of those that is no event
    off_schedule: bool = False  # the next such row may be an event, and nothing would show it

    def step_to(self, sample: Sample) -> Step:
        seconds = between(self.last or sample, sample)
        self.last = sample
        _, _, fault, flags = sample
        if fault in BREAKS:
            self.unmarked = self.ordinary = None
            self.off_schedule = fault in (CLOCK_STEP, OVERWRITTEN)
            return Step(sample, seconds)
        if marks_of(flags).extra:
            return Step(sample, seconds)
        evidence, since = self._evidence(sample)
        shown_s = between(since, sample)
        return Step(sample, seconds, evidence if shown_s else Evidence.NONE, shown_s)

    def _evidence(self, sample: Sample) -> tuple[Evidence, Sample]:
        """Return what the time up to a sample is worth, and the row at which that time begins."""
        unmarked = self.unmarked
        ordinary = self.ordinary
        self.unmarked = sample
        if unmarked and _condition(sample) != _condition(unmarked):
            return Evidence.AT_EVENT, unmarked
        if self.off_schedule:
            self.off_schedule = False
            return Evidence.NONE, sample
        self.ordinary = sample
        if not ordinary:
            return Evidence.NONE, sample
        if ordinary is unmarked and sample[1] is not None:  # a faulty probe is read more often
            return Evidence.EXACT, ordinary
        return Evidence.ACROSS_EVENTS, ordinary


def _condition(sample: Sample) -> tuple[str, str]:
    _, _, fault, flags = sample
    return fault, marks_of(flags).alarms
