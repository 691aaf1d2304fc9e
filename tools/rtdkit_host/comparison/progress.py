"""Tells the person at the bath what is going on."""

from rtdkit.curves.doubts import doubts

from ..calibration.band import rounded_up
from ..outputs import note
from . import cautions
from .channels import Channel
from .plateaus import APART, SETTLING, STABLE, TAKEN, Plateaus, Point

_REMIND_S = 60


class Progress:
    def __init__(self, reference: Channel, stated_k: float | None) -> None:
        self._reference = reference.name
        self._states: dict[str, str] = {}
        self._told_s = 0.0
        self._may_move_on = False
        if stated_k:
            note(f"the uncertainty of the reference {reference.name} is {stated_k:g} K, from --uncertainty")
        else:
            note(f"the uncertainty of the reference {reference.name} is the board's own figure")
        if not reference.calibrated:
            note(f"warning: the reference {reference.name} has no calibration; the others inherit its error")
        for doubt in doubts(reference.probe):
            note(f"warning: the reference {reference.name}: {doubt}")

    def point(self, point: Point) -> None:
        print(
            f"{point.channel.name}: {point.ohms:.5f} ohm at {point.celsius:.4f} C "
            f"+- {rounded_up(point.uncertainty)} K (the reference's part is {point.of_reference:g}); "
            f"it read {point.error:+.3f} K off",
            flush=True,
        )
        for line in cautions.lines([(point.celsius, point.warnings)]):
            note(f"warning: {line}")

    def show(self, plateaus: Plateaus) -> None:
        """Print a line when a channel's state changes, and now and then while one is awaited."""
        states = plateaus.states
        if len(plateaus.latest) < len(states):
            return
        others = {name: state for name, state in states.items() if name != self._reference}
        done = TAKEN in others.values() and not {SETTLING, STABLE} & set(others.values())
        if done and self._may_move_on:
            return
        if states == self._states and plateaus.now_s < self._told_s + _REMIND_S:
            return
        note("; ".join(_state(name, plateaus.latest[name].celsius, state) for name, state in states.items()))
        for name, state in others.items():
            if state == APART != self._states.get(name):
                note(f"{name} gets no point here; check that it is in the bath, and its probe, rref and lead")
        if done:
            missing = ", ".join(name for name, state in others.items() if state != TAKEN)
            who = f"all but {missing}" if missing else "all"
            note(f"{who} have their point; take the bath to the next temperature, or end with Ctrl-C")
        self._states, self._told_s, self._may_move_on = dict(states), plateaus.now_s, done


def _state(name: str, celsius: str, state: str) -> str:
    return f"{name} {float(celsius):.2f} C {state}" if celsius else f"{name} {state}"
