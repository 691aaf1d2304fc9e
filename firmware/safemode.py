"""Starts the thermometer again after a brown-out or a crash. CircuitPython would wait in safe mode for good.

It leaves a note in the last bytes of `microcontroller.nvm`, from which the firmware says what happened. Sleep
memory would not do, since an ESP32 clears it at a reset; nor would a file, which a weak supply could tear.
To stay in safe mode, ask for it with the board's button as it starts: CircuitPython then skips this file.
"""

import time

import microcontroller
import supervisor

# The note is the mark, the number of restarts since power-on, and a letter for the cause.
# rtdkit_app/port/circuitpython_restart.py reads it.
MARK = b"rtd"
NOTE_BYTES = 5
MOST_RESTARTS = 5  # later ones are slow and not noted, so that a loop cannot wear the flash out
SHORT_WAIT_S = 2
LONG_WAIT_S = 60

# Other reasons were asked for by a program, or are mistakes in boot.py that a restart would only repeat.
CAUSES = {
    "BROWNOUT": b"b",
    "WATCHDOG": b"w",
    "FLASH_WRITE_FAIL": b"c",
    "GC_ALLOC_OUTSIDE_VM": b"c",
    "HARD_FAULT": b"c",
    "INTERRUPT_ERROR": b"c",
    "NLR_JUMP_FAIL": b"c",
    "NO_HEAP": b"c",
    "SDK_FATAL_ERROR": b"c",
    "STACK_OVERFLOW": b"c",
}


def wait_and_note(cause: bytes) -> None:
    note = bytes(microcontroller.nvm[-NOTE_BYTES:])
    restarts = 0
    if note.startswith(MARK):
        restarts = note[len(MARK)]
    if restarts >= MOST_RESTARTS:
        time.sleep(LONG_WAIT_S)
        return
    time.sleep(SHORT_WAIT_S)  # first, so that the supply has recovered when the flash is written
    microcontroller.nvm[-NOTE_BYTES:] = MARK + bytes([restarts + 1]) + cause


reason = str(supervisor.runtime.safe_mode_reason).rpartition(".")[2]
if reason in CAUSES:
    try:
        wait_and_note(CAUSES[reason])
    except Exception:  # measuring matters more than the note
        time.sleep(LONG_WAIT_S)
    microcontroller.reset()
