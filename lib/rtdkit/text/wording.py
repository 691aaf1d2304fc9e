"""The words with which the library refuses a value. Loaded only then, since text takes RAM."""

# The first field is the name of the argument.
TEXTS = {
    "number": "{} must be a number such as 12.5, not {}",
    "whole": "{} must be a whole number from {} to {}, not {}",
    "ohms": "{} must be ohms written like 430, 430.12 or 4k3, not {}",
    "r0": "r0 must lie between 0.1 ohm and 1000k, such as 100 for a Pt100",
    "low": "low must be below high, and both between -273 and 1000 C",
    "monotonic": "{1} turns back or reaches 0 ohm within its range; check a, b and c",
    "method": "method must be exact, or maeder for an untrimmed Callendar-Van Dusen probe",
    "range": "rref leaves no range for {1}; check probe and rref",
    "rref": "rref must lie between 350 ohm and 10k; most boards have 430 (Pt100) or 4300",
    "probe": "{1} is beyond rref = {2} ohm already at room temperature; rref is about 4 times the probe's "
    "resistance, 4300 for a Pt1000. To measure only the cold, use a probe file with a lower high",
    "lead": "lead must be 0, or up to 100 ohm with wires = 2; 3 and 4 wires cancel it",
    "mains": "mains must be 50 or 60, the local frequency in Hz",
    "mode": "mode must be one-shot or continuous",
    "check": "check must lie between 0.1 and 3600 seconds",
    "jump": "jump must lie between 0.01 and 1000 K",
    "restore": "restore must be a dict with the bus's baudrate, and its polarity and phase unless they are 0",
    "driver": "driver must be rtdkit, or adafruit in one-shot mode without drdy",
    "offset": "offset must lie between -50 and 50 K; for more, check probe and rref",
    "outside": "{1} is outside the range of {2} ({3} to {4} C, {5} to {6} ohm); "
    "check the value and the probe",
    "spi": "spi and cs must be machine.SPI and machine.Pin, or busio.SPI and DigitalInOut",
}
