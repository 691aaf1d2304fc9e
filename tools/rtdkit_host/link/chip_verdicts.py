"""Whether a chip does what the driver assumes. The limits are those of the datasheet, page 3."""

import math
from collections.abc import Iterator

from rtdkit.arguments import timing_for
from rtdkit.chip.registers import AUTOMATIC, BIASED, CONTINUOUS, ONE_SHOT, OPEN_FORCE

from .chip_trials import Span, State, Step, Trial, Trials

HOLDS, DIFFERS, FAILS = "ok ", "odd", "FIX"  # the driver copes with what differs
Verdict = tuple[str, str]

_CONVERSION_MS = {50: 66, 60: 55}
_PAUSE_MS = 15  # less than any period
_PERIOD_MS = {50: 21, 60: 17.6}
_CYCLE_MS = 0.6
_WATCH_CONVERSION_MS = 100
_WATCH_CYCLE_MS = 10  # as long as the driver waits
_AUTOMATIC_US = 100  # the slowest filter that the automatic cycle allows

_START, _CYCLE, _CLEAR, _THRESHOLDS = 0x20, 0x0C, 0x02, 0xC0


def verdicts(trials: Trials, has_drdy: bool) -> Iterator[Verdict]:
    shots = {mains: trials.run(mains, (ONE_SHOT, _WATCH_CONVERSION_MS)) for mains in (50, 60)}
    yield HOLDS, "the registers hold what is written"
    for mains, shot in shots.items():
        yield _conversion(mains, shot.steps[0])
        yield _period(trials, mains)
    yield _bias(shots[50])
    if shots[50].steps[0].when(_converted):
        yield _start_bit(shots[50].steps[0])
        if has_drdy:
            yield _drdy(shots[50])
    automatic = _automatic_cycle(trials)
    yield from _manual_cycle(trials, automatic is not None)
    if trials.filter_us > _AUTOMATIC_US:
        yield HOLDS, "the automatic fault cycle is not tried, since the input filter is too slow for it"
    elif automatic:
        yield _cycle_time("the automatic fault cycle", automatic)
    else:
        yield DIFFERS, "the automatic fault cycle does not end; it is needed only if the manual one fails"


def _converted(state: State) -> int:
    return state.status & _THRESHOLDS


def _cycle_over(state: State) -> bool:
    return not state.configuration & _CYCLE


def _conversion(mains: int, step: Step) -> Verdict:
    took = step.time_until(_converted)
    what = f"a conversion at {mains} Hz"
    if not took:
        return FAILS, f"{what} sets no threshold flag within {_WATCH_CONVERSION_MS} ms"
    words = f"{what} takes {took}; the datasheet allows {_CONVERSION_MS[mains]}"
    if took.least <= _CONVERSION_MS[mains]:
        return HOLDS, words
    patience_ms = timing_for(mains, 0, 0).patience_ms
    return DIFFERS if took.least <= patience_ms else FAILS, f"{words}, and the driver waits {patience_ms}"


def _period(trials: Trials, mains: int) -> Verdict:
    again = CONTINUOUS | _CLEAR, 30
    steps = trials.run(mains, (CONTINUOUS, _WATCH_CONVERSION_MS), again, again).steps
    first, second, third = (step.when(_converted) for step in steps)
    what = f"continuous conversions at {mains} Hz"
    if not (first and second and third):
        return DIFFERS, f"{what} could not be timed by their threshold flags"
    # If the board paused before it cleared the flags, to collect garbage, a conversion may have gone unseen.
    one, two = (step.written.since(seen).most < _PAUSE_MS for step, seen in zip(steps[1:], (first, second)))
    if one == two:
        period = Span(*(each / 2 for each in third.since(first)))
    else:
        period = second.since(first) if one else third.since(second)
    words = f"{what} come every {period}; the datasheet allows {_PERIOD_MS[mains]}"
    return (HOLDS, words) if period.least <= _PERIOD_MS[mains] else (DIFFERS, words + ", so fewer will come")


def _bias(shot: Trial) -> Verdict:
    if any(not state.configuration & BIASED for state in shot.biasing.states):
        return FAILS, "the bias bit does not read back"
    if shot.steps[0].states[-1].configuration & BIASED:
        return HOLDS, "the bias bit reads back, and stays on after a conversion"
    return DIFFERS, "the bias drops after a conversion; the driver switches it on again"


def _start_bit(step: Step) -> Verdict:
    if step.states[-1].configuration & _START:
        return FAILS, "the one-shot bit is still set after its conversion"
    if step.states[0].configuration & _START:
        return HOLDS, "the one-shot bit is set while the chip converts, and then clears"
    return DIFFERS, "the one-shot bit clears before the conversion ends; the driver goes by the flags"


def _drdy(shot: Trial) -> Verdict:
    states = shot.steps[0].states
    if not states[0].drdy or not shot.drdy_after_reading:
        return FAILS, "DRDY is low with no result waiting; check the wire from RDY, and drdy"
    if states[-1].drdy:
        return FAILS, "DRDY stays high after a conversion; check the wire from RDY, and drdy"
    return HOLDS, "DRDY falls as a conversion ends, and rises when its result is read"


def _automatic_cycle(trials: Trials) -> Span | None:
    if trials.filter_us > _AUTOMATIC_US:
        return None
    return trials.run(50, (AUTOMATIC, _WATCH_CYCLE_MS)).steps[0].time_until(_cycle_over)


def _manual_cycle(trials: Trials, can_fall_back: bool) -> Iterator[Verdict]:
    force_ms = min(math.ceil(5 * trials.filter_us / 1000) + 2, 255)
    first, second = trials.run(50, (OPEN_FORCE, force_ms), (BIASED | _CYCLE, _WATCH_CYCLE_MS)).steps
    instead = "the driver uses the automatic cycle"
    if all(state.configuration & _CYCLE == OPEN_FORCE & _CYCLE for state in first.states):
        yield HOLDS, "the first step of the manual fault cycle reads back"
    else:
        remedy = instead if can_fall_back else "a grounded lead may go unseen"
        yield DIFFERS, f"the first step of the manual fault cycle does not read back; {remedy}"
    if took := second.time_until(_cycle_over):
        yield _cycle_time("its second step", took)
    elif can_fall_back:
        yield DIFFERS, f"its second step does not end; {instead}"
    else:
        yield FAILS, "its second step does not end, and the automatic cycle cannot take its place"


def _cycle_time(what: str, took: Span) -> Verdict:
    words = f"{what} ends after {took}; the datasheet allows {_CYCLE_MS}"
    if took.least <= _CYCLE_MS:
        return HOLDS, words
    return DIFFERS, f"{words}, and the driver waits {_WATCH_CYCLE_MS}"
