"""Finds the holes in a channel's times that no row marks, such as a power cut leaves."""

from collections import deque
from collections.abc import Iterable, Iterator
from copy import copy
from itertools import chain, islice, pairwise, repeat, starmap
from operator import sub

from .model import Sample, marks_of
from .rhythm import Rhythms
from .steps import FACTOR, SLACK_S, Evidence, Step, Stepper, between

_NEIGHBOURS = 8  # steps on each side
_FEWEST = 4  # that show an interval, rather than a few holes in a row
_BATCH = 1024  # rows; if their steps are alike, none needs a closer look
_AHEAD = 256  # rows after a batch, among which its last steps find their neighbours
_ROUNDING_S = 0.001  # steps are judged in whole milliseconds

_Lengths = dict[Evidence, deque[float]]


def judged(
    samples: Iterable[Sample], longest_s: float | None, rhythms: Rhythms | None = None
) -> Iterator[tuple[Sample, bool]]:
    """Return each sample, and whether a hole comes before it. Without `longest_s`, nearby steps decide.

    Only a board's log has `rhythms`.
    """
    if longest_s is not None:
        return _by_limit(samples, longest_s)
    rest = iter(samples)
    batches = chain(iter(lambda: list(islice(rest, _BATCH)), []), [[]])
    return chain.from_iterable(starmap(_Judge(rhythms).batch, pairwise(batches)))


def _by_limit(samples: Iterable[Sample], longest_s: float) -> Iterator[tuple[Sample, bool]]:
    last = None
    for sample in samples:
        yield sample, between(last or sample, sample) > longest_s
        last = sample


class _Judge:
    def __init__(self, rhythms: Rhythms | None) -> None:
        self._rhythms = rhythms
        self._stepper = Stepper()
        self._before: _Lengths = {evidence: deque(maxlen=_NEIGHBOURS) for evidence in Evidence}
        self._rows = 0  # in the batches so far

    def batch(self, batch: list[Sample], coming: list[Sample]) -> Iterator[tuple[Sample, bool]]:
        first_row = self._rows
        self._rows += len(batch)
        if self._pass_if_even(batch):
            return zip(batch, repeat(False))
        steps = list(map(self._stepper.step_to, batch))
        later = list(map(copy(self._stepper).step_to, coming[:_AHEAD]))
        return self._one_by_one(steps, later, first_row)

    def _pass_if_even(self, batch: list[Sample]) -> bool:
        """Return whether a batch has only ordinary readings at the usual step. If so, move on past it."""
        before = self._before[Evidence.EXACT]
        last = self._stepper.last
        if len(before) < _FEWEST or not last or last is not self._stepper.ordinary:
            return False
        times, _, faults, flags = zip(last, *batch)
        if any(faults) or len(set(flags)) > 1 or marks_of(flags[0]).extra:
            return False
        steps_s = list(map(sub, times[1:], times))
        least_s = min(*before, *steps_s) - _ROUNDING_S
        if least_s <= 0 or max(steps_s) > FACTOR * least_s + SLACK_S:
            return False
        before.extend(round(step_s, 3) for step_s in steps_s[-_NEIGHBOURS:])
        self._stepper = Stepper(batch[-1], batch[-1], batch[-1])
        return True

    def _one_by_one(
        self, steps: list[Step], later: list[Step], first_row: int
    ) -> Iterator[tuple[Sample, bool]]:
        after: _Lengths = {evidence: deque() for evidence in Evidence}
        for step in steps + later:
            after[step.evidence].append(step.shown_s)
        for row, step in enumerate(steps, first_row):
            after[step.evidence].popleft()
            yield step.sample, self._is_hole(row, step, after)
            self._before[step.evidence].append(step.shown_s)

    def _is_hole(self, row: int, step: Step, after: _Lengths) -> bool:
        least_s = (step.seconds - SLACK_S) / FACTOR  # the usual step beside which this one is no hole
        before = self._before[Evidence.EXACT]
        if least_s <= 0 or (len(before) >= _FEWEST and _median(before) >= least_s):
            return False
        usual_s = self._usual_s(step, after)
        if usual_s >= least_s:
            return False
        if usual_s + SLACK_S >= least_s and usual_s + SLACK_S in chain(*self._sides(Evidence.EXACT, after)):
            return False  # the interval is no whole number of seconds, and the usual step is rounded down
        return not (self._rhythms and self._rhythms.explain(row, step.seconds, usual_s))

    def _usual_s(self, step: Step, after: _Lengths) -> float:
        """Return the usual step on the side where it is longer, by the best evidence that there is."""
        sides = self._sides(Evidence.EXACT, after)
        if medians := [_median(side) for side in sides if len(side) >= _FEWEST]:
            return max(medians)
        usable = [Evidence.EXACT, Evidence.ACROSS_EVENTS]
        if not self._rhythms:  # a board's log marks its own gaps, and its events may come at any time
            usable.append(Evidence.AT_EVENT)
        for evidence in usable:
            if near := list(chain(*self._sides(evidence, after))):
                return _median(near)
        if step.evidence == Evidence.NONE and not marks_of(step.sample[3]).extra:
            return 0
        return step.seconds

    def _sides(self, evidence: Evidence, after: _Lengths) -> tuple[list[float], list[float]]:
        return list(self._before[evidence]), list(islice(after[evidence], _NEIGHBOURS))


def _median(steps: Iterable[float]) -> float:
    """Of two in the middle, return the shorter: in doubt, time is unknown."""
    ranked = sorted(steps)
    return ranked[(len(ranked) - 1) // 2]
