"""The limits of a thermometer's arguments. The checks, their messages and the firmware's settings use them.

Each is (low, high, places), with both bounds times 10^places: (1, 36_000, 1) runs from 0.1 to 3600.
"""

WIRES = (2, 4, 0)
RREF = (350, 10_000, 0)  # ohm; the datasheet's range, which messages and help give
RREF_ACCEPTED = (300, 11_000, 0)  # ohm; wider, so that a measured or corrected resistor passes
LEAD = (0, 100, 0)  # ohm
OFFSET = (-50, 50, 0)  # K
AVERAGE = (1, 1024, 0)  # samples
CHECK = (1, 36_000, 1)  # s
JUMP = (10_000, 1_000_000_000, 6)  # K
CAPACITOR = (1, 10_000, 0)  # nF

MAINS_CHOICES = (50, 60)  # Hz; not a range
