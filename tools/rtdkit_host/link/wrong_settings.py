"""Explains why a channel reads other than a roughly known temperature."""

from dataclasses import dataclass

from rtdkit.curves import lookup
from rtdkit.curves.base import Curve

ROUGH_K = 3  # how far a guess at the temperature may be off
_REFERENCES = (390, 400, 430, 470, 1000, 2000, 3900, 4000, 4300, 4700, 10000)
_PROBES = ("pt100", "pt200", "pt500", "pt1000", "ni100", "ni1000", "ni1000-tk5000")
_MAX_LEAD_OHMS = 20


@dataclass
class Setup:
    """A channel as it is set. `prefix` goes before a setting's name to address the channel."""

    prefix: str
    curve: Curve
    wires: int  # 0 for a half bridge
    rref: float
    lead: float
    offset: float


def explain(setup: Setup, ohms: float, true_celsius: float) -> list[str]:
    """Return each single mistake that would account for the reading, the likelier kinds first."""

    def fits(curve: Curve, resistance: float) -> float | None:
        try:
            celsius = curve.microcelsius(round(resistance * 1e9)) / 1e6
        except ValueError:
            return None
        return celsius if abs(celsius - true_celsius) <= ROUGH_K else None

    if setup.offset and fits(setup.curve, ohms) is not None:
        return [f"the offset of {setup.offset:g} K is wrong: `{setup.prefix}offset 0`"]
    excess = ohms - setup.curve.nanoohms(round(true_celsius * 1e6)) / 1e9
    found = _in_series(setup, ohms, excess)
    references = []
    for rref in sorted(_REFERENCES, key=lambda each: each not in (430, 4300)):
        celsius = fits(setup.curve, (ohms + setup.lead) * rref / setup.rref - setup.lead)
        if celsius is not None:
            # The wrong rref would hide a bad contact at this temperature, and at no other.
            remedy = "read its marking before you change rref" if found else f"`{setup.prefix}rref {rref}`"
            references.append(f"the reference resistor is {rref} ohm, giving {celsius:.1f} C: {remedy}")
    found = found + references if setup.wires < 4 else references + found
    if setup.wires == 3 and fits(setup.curve, ohms / 2) is not None:
        found.append(f"the breakout's jumpers are not set for 3 wires: set them, or `{setup.prefix}wires 4`")
    for name in _PROBES:
        if (celsius := fits(lookup(name), ohms)) is not None:
            found.append(f"the probe is a {name}, giving {celsius:.1f} C: `{setup.prefix}probe {name}`")
    if setup.wires > 2 and not found:
        found.append("RTD+ is loose, which the chip cannot tell")
    return found


def _in_series(setup: Setup, ohms: float, excess: float) -> list[str]:
    """Return the explanation by leads or contacts, if there is one."""
    if setup.wires == 2 and 0 < setup.lead + excess < _MAX_LEAD_OHMS:
        lead = f"{setup.lead + excess:.1f}"
        return [f"the leads have about {lead} ohm: measure them, then `{setup.prefix}lead {lead}`"]
    if setup.wires > 2 and 0 < excess < _MAX_LEAD_OHMS:
        return [f"{excess:.1f} ohm of lead remains: check that jumpers and probe have {setup.wires} wires"]
    if setup.wires in (2, 3) and 0 < excess < ohms / 3:
        return [
            f"a bad crimp or terminal adds about {excess:.0f} ohm: measure the probe, and fix the contact"
        ]
    return []
