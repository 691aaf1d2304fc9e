"""Gives the CIRCUITPY drive to the firmware, so that it can save settings and keep a log.

The computer can then only read the drive. To write to it again, join the `rescue` pin of
rtdkit_board.toml to ground and reset the board. If anything here fails, the drive stays the computer's.
"""

import time

import digitalio
import microcontroller
import storage

with open("rtdkit_board.toml") as profile:  # not through rtdkit, which takes long to compile
    gpio = next(line.partition("=")[2].strip() for line in profile if line.startswith("rescue"))

with digitalio.DigitalInOut(getattr(microcontroller.pin, "GPIO" + gpio)) as rescue:
    rescue.switch_to_input(pull=digitalio.Pull.UP)
    time.sleep(0.01)  # the pull-up has a loose wire to charge
    if rescue.value:
        storage.remount("/", readonly=False)
