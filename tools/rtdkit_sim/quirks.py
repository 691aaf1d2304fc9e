"""Ways in which a real chip, or a clone, may differ from the usual reading of the datasheet."""

QUIRKS = (
    "slow",  # every conversion takes its maximum time
    "start-clears-early",  # the one-shot bit clears as the conversion begins, not as it ends
    "restart-ignored",  # a one-shot command during a conversion does nothing
    "exclusive-thresholds",  # > and < instead of >= and <=
    "low-threshold-ffff",  # at power-on
    "torn-result",  # a new result can land between the two bytes of a read
    "over-voltage-aborts",  # a halted one-shot never finishes
    "cycle-needs-second-step",  # writing 00 leaves FORCE- open
    "clear-works-with-commands",  # the clear bit acts even beside a start or cycle bit
    # The datasheet rules these out, but nobody has measured them.
    "too-slow",  # every conversion takes 15 % more than its maximum
    "slow-cycle",  # a fault cycle takes 2.5 ms to end
    "first-step-hidden",  # the cycle bits read 00 after the first manual step
    "second-step-hangs",  # the second manual step never ends
    "bias-drops",  # at the end of a one-shot
)
