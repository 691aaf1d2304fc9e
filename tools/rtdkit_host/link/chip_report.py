"""The report of `rtdkit doctor --chip`. Others will read it, so it has no name, path or serial number."""

import math
import platform
from collections.abc import Iterator

from rtdkit import __version__

from ..errors import Failure
from . import examination
from .chip_trials import NoAnswer, Trials
from .chip_verdicts import DIFFERS, FAILS, HOLDS, Verdict, verdicts
from .device import Device

_SETTINGS = ("wires", "rref", "capacitor", "mode", "average", "driver", "drdy")
_LATE_MS = 100  # from which the driver takes a poll as late


def report(device: Device) -> Iterator[Verdict]:
    """Yield each line's mark, which is empty if it is no verdict, and its words."""
    runtime = device.query_if_known("DIAG:VERS?")
    if not runtime:
        raise Failure("the board's firmware is too old for --chip; run `rtdkit flash`")
    yield "", f"computer: rtdkit {__version__}, Python {platform.python_version()}, {platform.system()}"
    yield (
        "",
        f"board: rtdkit {device.identity[3]}, {device.identity[1].rpartition('-')[0]}, {runtime.strip()}",
    )
    earlier_ms = int(device.query("DIAG:TURN?"))
    transcript: list[str] = []
    for number in range(1, int(device.query("SYST:CHAN?")) + 1):
        yield from _channel(device, number, transcript)
    longest_ms = int(device.query("DIAG:TURN?"))
    yield "", "the loop"
    words = f"its longest pass took {longest_ms} ms in this test and {earlier_ms} ms before it"
    yield HOLDS if longest_ms <= _LATE_MS else DIFFERS, f"{words}; the driver expects up to {_LATE_MS}"
    yield "", "what the board saw"
    for line in transcript:
        yield "", "  " + line


def _channel(device: Device, number: int, transcript: list[str]) -> Iterator[Verdict]:
    fault, adc, mains, *values = device.query(
        f"READ? {number};:FETC:FAUL? {number};:ch{number}.adc?;mains?;"
        + ";".join(f"ch{number}.{name}?" for name in _SETTINGS),
        120,
    ).split(";")[1:]
    if fault == "settings":
        yield "", f"ch{number}"
        yield FAILS, "its settings have a mistake; `rtdkit doctor` names it"
        return
    if adc != "none":
        yield "", f"ch{number} has no MAX31865"
        return
    settings = dict(zip(_SETTINGS, values, strict=True))
    yield "", f"ch{number}: mains {mains}, " + ", ".join(f"{key} {value}" for key, value in settings.items())
    trials = Trials(device, number, float(settings["rref"]) * float(settings["capacitor"]) / 1000)
    try:
        marks = set()
        for mark, words in verdicts(trials, settings["drdy"] != "none"):
            marks.add(mark)
            yield mark, words
        if DIFFERS in marks and settings["driver"] != "rtdkit":
            yield FAILS, "only our own driver copes with what is odd; set `driver rtdkit`"
    except NoAnswer as name:
        yield FAILS, f"the registers do not hold what is written ({name}); `rtdkit doctor` has advice"
        return
    finally:
        transcript += trials.transcript
    resistances, faults = examination.sample(device, number)
    if faults:
        yield FAILS, f"readings give {', '.join(faults)}; `rtdkit doctor` has advice"
    if len(resistances) > 1:
        codes = examination.noise(resistances) * 32768 / float(settings["rref"])
        codes *= math.sqrt(int(settings["average"]))
        words = f"noise is {codes:.2f} codes rms in one sample, over {len(resistances)} readings"
        yield (
            HOLDS if codes <= examination.NOISY_CODES else DIFFERS,
            f"{words}; up to {examination.NOISY_CODES} is usual",
        )
