"""The flags that `build` and `flash` share. `sim` has some of them too."""

from collections.abc import Callable, Mapping
from typing import Any

import click

from .. import board_settings
from . import profiles
from .configuration import Choices
from .survey import CIRCUITPYTHONS_OWN

BOARD_HELP = f"{', '.join(profiles.names())}, or your own board's .toml file."
WRITABLE_HELP = "CircuitPython: let the firmware save and log. The computer can then only read the drive."
SOURCE_HELP = "CircuitPython: write source instead of bytecode. It suits any version, but needs more memory."

_SETTINGS = {
    "wires": ("N", "The probe's wires: 2, 3 or 4. The breakout's jumpers must match."),
    "rref": ("R", "The breakout's reference resistor in ohms, such as 430 or 4k3."),
    "probe": ("P", "The kind of probe, such as pt1000, or a probe file (default pt100)."),
    "mains": ("HZ", "Your mains frequency: 50 (default) or 60."),
    "format": ("F", "How to print readings: human (default), csv, json, plot or quiet."),
    "unit": ("U", "The unit of readings: C (default), F, K or ohms."),
    "interval": ("S", "Seconds between readings (default 1)."),
    "sck": ("GPIO", "The pin for the breakout's CLK, if not the usual one."),
    "mosi": ("GPIO", "The pin for SDI."),
    "miso": ("GPIO", "The pin for SDO."),
    "cs": ("GPIO", "The pin for CS."),
}


def setting_option(name: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    metavar, text = _SETTINGS[name]
    return click.option(f"--{name}", metavar=metavar, help=text)


def settings_options(function: Callable[..., None]) -> Callable[..., None]:
    function = board_settings.set_option(function)
    for name in reversed(_SETTINGS):
        function = setting_option(name)(function)
    return function


def choices(options: Mapping[str, Any]) -> Choices:
    settings = board_settings.from_flags({name: options[name] for name in _SETTINGS}, options["assignments"])
    probe_files = board_settings.take_probe_files(settings)
    if CIRCUITPYTHONS_OWN in probe_files:
        raise click.UsageError(
            f"{CIRCUITPYTHONS_OWN} is the name of CircuitPython's own file; rename the probe"
        )
    return Choices(settings, probe_files)
