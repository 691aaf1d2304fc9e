"""The words with which the library refuses a value. Loaded only then, since text takes RAM."""

from ..limits import RREF

# Field 0 is the name of the argument. The others are the details that were given to `refusal`.
REFUSALS = {
    "number": "{0} must be a number such as 12.5, not {1}",
    "whole": "{0} must be a whole number from {1} to {2}, not {3}",
    "ohms": "{0} must be ohms written like 430, 430.12 or 4k3, not {1}",
    "r0": "r0 must lie between 0.1 ohm and 1000k, such as 100 for a Pt100",
    "low": "low must be below high, and both between -273 and 1000 C",
    "monotonic": "{1} turns back or reaches 0 ohm within its range; check a, b and c",
    "method": "method must be exact, or maeder for an untrimmed Callendar-Van Dusen probe",
    "range": "rref leaves no range for {1}; check probe and rref",
    "rref": f"rref must lie between {RREF[0]} ohm and {RREF[1] // 1000}k; "
    + "most boards have 430 (Pt100) or 4300",
    "probe": "{1} is beyond rref = {2} ohm already at room temperature; rref is about 4 times the probe's "
    "resistance, 4300 for a Pt1000. To measure only the cold, use a probe file with a lower high",
    "lead": "lead must be {1}, or up to {2} ohm with wires = 2; 3 and 4 wires cancel it",
    "mains": "mains must be {1} or {2}, the local frequency in Hz",
    "mode": "mode must be one-shot or continuous",
    "check": "check must lie between {1} and {2} seconds",
    "jump": "jump must lie between {1} and {2} K",
    "restore": "restore must be a dict with the bus's baudrate, and its polarity and phase unless they are 0",
    "driver": "driver must be rtdkit, or adafruit in one-shot mode without drdy",
    "offset": "offset must lie between {1} and {2} K; for more, check probe and rref",
    "outside": "{1} is outside the range of {2} ({3} to {4} C, {5} to {6} ohm); "
    "check the value and the probe",
    "spi": "spi and cs must be machine.SPI and machine.Pin, or busio.SPI and DigitalInOut",
}
