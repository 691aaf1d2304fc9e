"""Says why safemode.py has restarted the board. That file describes the note that it leaves."""

import microcontroller
from micropython import const

_MARK = b"rtd"
_NOTE_BYTES = const(5)
_MOST_RESTARTS = const(5)  # safemode.py notes no more than these
_CAUSES = {
    b"b": "a brown-out; check its supply and cable",
    b"w": "CircuitPython hung; if that happens again, install a newer one",
    b"c": "CircuitPython crashed; if that happens again, install a newer one",
}


def read_notice() -> str:
    """Return why the board has restarted, or "". Mark the note as read."""
    try:
        note = bytes(microcontroller.nvm[-_NOTE_BYTES:])
    except Exception:  # Blinka has no such memory, and an ESP32's can be damaged
        return ""
    if not note.startswith(_MARK):
        return ""
    restarts = note[len(_MARK)]
    cause = _CAUSES.get(note[-1:])
    reasons = microcontroller.ResetReason
    if microcontroller.cpu.reset_reason in (reasons.POWER_ON, reasons.RESET_PIN):
        _write(bytes(_NOTE_BYTES))  # the count begins anew
        if restarts >= _MOST_RESTARTS:  # each start since that restart has told of it
            return ""
    elif restarts >= _MOST_RESTARTS:
        return f"the board has restarted {restarts} times or more since power-on, after {cause}"
    elif cause:
        _write(note[:-1] + b"-")
    if not cause:
        return ""
    return "the board restarted after " + cause


def _write(note: bytes) -> None:
    try:
        microcontroller.nvm[-_NOTE_BYTES:] = note
    except Exception:
        pass  # the next start tells of the same restart again, which does no harm
