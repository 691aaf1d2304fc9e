"""Measures self-heating on a connected thermometer, by varying the share of time that the bias is on."""

import time

from ..errors import Failure
from ..link.device import Device
from ..outputs import note

_READING_S = 0.075  # about; the shares are measured, and this only aims them
_FULL_SHARE = 0.96  # back to back, the fault cycle still stops the current for 3 ms of each reading
_SHARES = (1, 0.15, 0.5, 0.15, 1)  # symmetric in time, so that a steady drift of the bath cancels


def measure(device: Device, channel: str | None, dwell_s: float) -> list[tuple[float, float]]:
    """Return pairs of share and Celsius. The board gets its interval back afterwards."""
    number, name = _find(device, channel)
    mode, adc, average, interval = device.query(
        f"ch{number}.mode?;ch{number}.adc?;ch{number}.average?;interval?"
    ).split(";")
    if mode != "one-shot" or adc != "none":
        raise Failure(f"only a MAX31865 in one-shot mode can vary its bias; send `ch{number}.mode one-shot`")
    stages = []
    device.stream(True)
    try:
        for index, share in enumerate(_SHARES, 1):
            note(f"step {index} of {len(_SHARES)}: bias on for {share:.0%} of the time, {dwell_s:g} s")
            device.command(f"interval {0 if share == 1 else int(average) * _READING_S / share:.3f}")
            stages.append(_settled_rows(device, name, dwell_s))
    finally:
        device.command("interval " + interval)
    # Each reading has the bias on for the same time, so the share is in proportion to their rate.
    rates = [(len(rows) - 1) / (rows[-1][0] - rows[0][0]) for rows in stages]
    return [
        (_FULL_SHARE * rate / max(rates), celsius) for rate, rows in zip(rates, stages) for _, celsius in rows
    ]


def _find(device: Device, channel: str | None) -> tuple[int, str]:
    count = int(device.query("SYST:CHAN?"))
    names = [device.name(n) for n in range(1, count + 1)]
    for number, name in enumerate(names, 1):
        if channel in (name, str(number)) or (channel is None and count == 1):
            return number, name
    raise Failure(f"choose one of {', '.join(names)} with --channel")


def _settled_rows(device: Device, name: str, dwell_s: float) -> list[tuple[float, float]]:
    """Return seconds and Celsius for the second half of a step."""
    rows: list[tuple[float, float]] = []
    start = time.monotonic()
    while time.monotonic() < start + dwell_s or len(rows) < 2:
        row = device.row(dwell_s + 600)
        if not row or (row["channel"] == name and row["fault"]):
            cause = row["fault"] if row else "no readings"
            raise Failure(f"{name} gave {cause}; `rtdkit doctor` says what to fix")
        if row["channel"] == name and time.monotonic() > start + dwell_s / 2:
            rows.append((row["seconds"], row["celsius"]))
    return rows
