"""Where the frozen files are, and the hardware on which the frozen drives were made."""

import shutil
from pathlib import Path

import pytest

DATA = Path(__file__).parent / "b986071"
SECOND = Path(__file__).parent / "81af8f4"
RELEASES = (DATA, SECOND)
A, B = 3.9083e-3, -5.775e-7  # IEC 60751, from 0 C up
HALF_A_CODE_AND_A_TRIM = 0.04  # kelvin


def platinum(celsius, r0=100, a=A):
    return r0 * (1 + a * celsius + B * celsius**2)


def ideal_celsius(ohms):
    """Return the temperature at which the bench's ideal Pt100 on 430 ohm plays this resistance."""
    return (-A + (A * A + 4 * B * (ohms / 100 - 1)) ** 0.5) / (2 * B)


# What each channel's chip sees, in ohms of that Pt100, at a true temperature.
CHANNELS = {
    "air": lambda t: platinum(t, 100.25) * 430 / 429,  # R0 and the reference resistor are off
    "Bad Süd": lambda t: platinum(t, 99.85, 3.93e-3) + 0.6,  # R0 and slope are off; two wires
    "oven": lambda t: platinum(t, 100.08, 3.912e-3) * 430 / 428.8,  # certified; the resistor is off
    "=tank": lambda t: platinum(t + 0.5),  # a Pt1000 on 4300 ohm that reads 0.5 K high
}


def played(*true_celsius):
    return [ideal_celsius(ohms(t)) for ohms, t in zip(CHANNELS.values(), true_celsius)]


def load(drive, folder, release=DATA):
    """Make a folder hold a frozen drive and nothing else."""
    shutil.rmtree(folder, ignore_errors=True)
    return shutil.copytree(release / drive, folder)


def sections(name, release=DATA):
    """Return a transcript's lines by the titles of its sections, without comments and empty lines."""
    found = {}
    for line in (release / name).read_text("utf-8").splitlines():
        if line.startswith("== "):
            lines = found[line[3:]] = []
        elif line and not line.startswith("#"):
            lines.append(line)
    return found


def every_section(name):
    """Return a test's parameters: a release, a title and its lines, for each section of each release."""
    return [
        pytest.param(release, title, lines, id=f"{release.name} {title}")
        for release in RELEASES
        for title, lines in sections(name, release).items()
    ]


def included(wanted, got):
    """Return `got` without the keys that `wanted` lacks, and with its wildcards where they fit."""
    if isinstance(wanted, dict) and isinstance(got, dict):
        return {key: included(wanted[key], got[key]) for key in wanted if key in got}
    if isinstance(wanted, list) and isinstance(got, list) and len(wanted) == len(got):
        return [included(*pair) for pair in zip(wanted, got)]
    if wanted == "<number>" and isinstance(got, int | float):
        return wanted
    if wanted == "<any>" and isinstance(got, str):
        return wanted
    return got
