"""Draws three made-up days of the manual's freezer logger. Usage: freezer_picture.py FILE.png

The temperatures are played through the firmware, and the picture is that of its log.
"""

import math
import sys
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

from rtdkit_host.cli import main
from rtdkit_host.recording import log_rows
from rtdkit_host.recording.rows import HEADER, Row

SETTINGS = ("alarm_high=-15", "alarm_low=-25", "alarm_high_delay=600")
START = datetime(2027, 1, 15, tzinfo=UTC)
MINUTES = 3 * 24 * 60
POWER_CUT = range(3200, 3380)
# The minute at which the door is opened, for how many it stays open, and the kelvin by which that warms.
DOORS = ((450, 3, 3), (1110, 5, 7), (1900, 3, 3), (2500, 170, 11), (4000, 4, 4))
COOLING_MINUTES = 6


def warmth(minute, opened, lasting, kelvin):
    since = minute - opened
    if since < 0:
        return 0
    if since <= lasting:
        return kelvin * math.sqrt(since / lasting)
    return kelvin * math.exp((lasting - since) / COOLING_MINUTES)


def made_up_rows():
    for minute in range(MINUTES):
        time = (START + timedelta(minutes=minute)).isoformat()
        compressor = 0.8 * math.sin(minute / 15)
        celsius = -20 + compressor + sum(warmth(minute, *door) for door in DOORS)
        if minute == POWER_CUT.start:
            yield Row(time, "freezer", fault="gap")
        elif minute not in POWER_CUT:
            yield Row(time, "freezer", f"{celsius:.2f}", run="1")


def write(path, rows):
    path.write_bytes(HEADER + b"".join(row.line() for row in rows))
    return str(path)


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    table = write(folder / "made-up.csv", made_up_rows())
    flags = [f"--set={setting}" for setting in SETTINGS]
    assert main(["sim", "--play", table, "--drive", str(folder / "drive"), *flags]) == 0
    files = {int(path.stem): path.read_bytes() for path in sorted(folder.glob("drive/log/*.rtl"))}
    record = write(folder / "freezer.csv", log_rows.rows(files))
    assert main(["plot", record, "--low", "-25", "--high", "-15", "-o", sys.argv[1]]) == 0
