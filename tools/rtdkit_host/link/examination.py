"""What `rtdkit doctor` finds out about one channel."""

import math
import shlex
import statistics
import time
from collections.abc import Iterator
from itertools import pairwise

from rtdkit.probefile import curve_from
from rtdkit_app.errors import NOT_A_NUMBER

from . import wrong_settings
from .device import Device

_READINGS = 20
_FEWEST_READINGS = 4
_PATIENCE_S = 10  # for one channel, however long it averages
NOISY_CODES = 4  # the datasheet's noise would be 3 codes if all of it reached the result
_BUS_FAULTS = ("no-chip", "bus-error", "bus-busy", "chip-reset", "timeout")

Finding = tuple[bool, str]  # whether all is well, and the words


def examine(device: Device, number: int, about: float | None) -> Iterator[Finding]:
    resistances, faults = sample(device, number)
    for name, advice in faults.items():
        yield False, f"{name}{', at times' if resistances else ''}: {advice}"
    if "settings" in faults or (not resistances and set(faults) <= set(_BUS_FAULTS)):
        return
    setup = _setup(device, number)
    if setup.wires and not set(faults) & set(_BUS_FAULTS):
        yield True, "the chip answers and holds its settings"
    if setup.wires:
        glitches = int(device.query(f"FETC:GLIT? {number}"))
        advice = (
            "; keep the wires short and away from motors, and look for a loose contact" if glitches else ""
        )
        yield not glitches, f"{glitches} glitches since the channel was set up{advice}"
    if len(resistances) < 2:
        return
    ohms = statistics.fmean(resistances)
    temperatures = [setup.curve.inverse(round(each * 1e9)) / 1e6 + setup.offset for each in resistances]
    celsius = statistics.fmean(temperatures)
    noisy = bool(setup.wires) and noise(resistances) > NOISY_CODES * setup.rref / 32768
    advice = "; check mains, the terminals and the cable's screen, or raise average" if noisy else ""
    yield (
        not noisy,
        f"noise {1000 * noise(temperatures):.0f} mK rms over {len(resistances)} readings{advice}",
    )
    reads = f"reads {celsius:.2f} C ({ohms:.3f} ohm) as a {setup.curve.name} with rref = {setup.rref:g}"
    if about is None or abs(celsius - about) <= wrong_settings.ROUGH_K:
        yield True, reads
    else:
        causes = [*wrong_settings.explain(setup, ohms, about), "the probe is at another temperature"]
        yield False, f"{reads}, not about {about:g} C. Likely " + "; or ".join(causes)


def sample(device: Device, number: int) -> tuple[list[float], dict[str, str]]:
    """Return the resistances read, and the advice for each fault met."""
    resistances = []
    faults = {}
    give_up = time.monotonic() + _PATIENCE_S
    for count in range(_READINGS):
        if count >= _FEWEST_READINGS and time.monotonic() > give_up:
            break
        value, _, rest = device.query(
            f"*CLS;MEAS:RES? {number};:FETC:FAUL? {number};:SYST:ERR?", 120
        ).partition(";")
        name, _, error = rest.partition(";")
        if not error.endswith('"'):
            raise device.garbled()
        if value == NOT_A_NUMBER:
            faults[name] = error.partition(f" {name}: ")[2].rstrip('"')
        else:
            resistances.append(float(value))
    return resistances, faults


def probe_values(device: Device, number: int) -> dict[str, str]:
    """Return the keys of the channel's probe file that make its curve."""
    values = dict(pair.split("=", 1) for pair in shlex.split(device.query(f"CAL? {number}")))
    del values["gain"]
    return values


def _setup(device: Device, number: int) -> wrong_settings.Setup:
    names = ("adc", "wires", "rref", "lead", "offset")
    adc, wires, rref, lead, offset = device.query(";".join(f"ch{number}.{name}?" for name in names)).split(
        ";"
    )
    prefix = f"ch{number}." if device.query("SYST:CHAN?") != "1" else ""
    return wrong_settings.Setup(
        prefix,
        curve_from(probe_values(device, number)),
        int(wires) if adc == "none" else 0,
        float(rref),
        float(lead),
        float(offset),
    )


def noise(values: list[float]) -> float:
    """Return the RMS noise from the steps between readings, so that a steady drift does not count."""
    return statistics.pstdev([later - earlier for earlier, later in pairwise(values)]) / math.sqrt(2)
