"""The faults that the simulated chip can play."""

# What the converter sees. The datasheet calls the last two "indeterminate" and "appear to be valid".
FULL, ZERO, ANY, BELIEVABLE = "full", "zero", "any", "believable"

_D5, _D4, _D3 = 0x20, 0x10, 0x08

# Datasheet tables 10 to 12: for each wiring, the bits that a fault cycle sets, and the data. D7 and D6
# are left to the thresholds. "high" and "low" are shorts to the supply and to ground, and "loose" says
# that the lead has also come off the probe.
WIRING = {
    "open": {2: (_D5, FULL), 3: (_D5, FULL), 4: (_D5, FULL)},
    "short": {2: (0, ZERO), 3: (0, ZERO), 4: (0, ZERO)},
    "rtd-plus-high": {2: (_D5, ANY)},
    "rtd-plus-high-loose": {3: (0, FULL), 4: (0, FULL)},
    "rtd-plus-low": {2: (_D3, ZERO), 3: (_D3, ZERO), 4: (_D3, ZERO)},
    "rtd-plus-low-loose": {3: (0, ZERO), 4: (0, ZERO)},
    "rtd-minus-high": {2: (_D5, ANY), 3: (_D5, ANY)},
    "rtd-minus-high-loose": {4: (0, ZERO)},
    "rtd-minus-low": {2: (_D4 | _D3, BELIEVABLE), 3: (_D4 | _D3, BELIEVABLE), 4: (_D4 | _D3, BELIEVABLE)},
    "rtd-minus-low-loose": {4: (_D3, BELIEVABLE)},
    "force-plus-loose": {3: (_D5, ANY), 4: (_D5, ANY)},
    "force-plus-high": {3: (_D5, FULL), 4: (_D5, FULL)},
    "force-plus-high-loose": {3: (_D5, ANY), 4: (_D5, ANY)},
    "force-plus-low": {3: (_D3, ZERO), 4: (_D3, ZERO)},
    "force-minus-loose": {4: (_D5, ANY)},
    "force-minus-high": {4: (_D5, ANY)},
    "force-minus-high-loose": {4: (_D5, ANY)},
    "force-minus-low": {4: (_D4, ANY)},
    "force-minus-low-loose": {4: (_D5, ANY)},
    "force-minus-low-valid": {4: (_D3, BELIEVABLE)},  # the table lists this short twice
    "uncut-trace": {3: (_D3, ZERO)},  # it grounds F+
    "rtd-plus-loose": {3: (0, ANY), 4: (0, ANY)},  # page 21: no flag, unless a 10 Mohm pull-up is fitted
}

# A Pt1000 on a Pt100 board and the reverse, as a factor on the resistance.
WRONG_PROBE = {"probe-too-large": 10.0, "probe-too-small": 0.1}

OTHERS = (
    "loose-contact",
    "over-voltage",
    "brown-out",
    "unplugged",
    "miso-low",
    "miso-high",
    "mosi-low",
    "bit-flips",
)


def names(wires: int) -> "list[str]":
    """Return the faults that this wiring can have."""
    return sorted([name for name in WIRING if wires in WIRING[name]]) + sorted(WRONG_PROBE) + list(OTHERS)
