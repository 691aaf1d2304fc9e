"""MicroPython's console, read and written without waiting."""

import select
import sys
import time

from micropython import const

_PAUSE_MS = const(10_000)
_ESP32 = sys.platform == "esp32"


class MicroPythonSerial:
    newline = "\r\n"

    def __init__(self) -> None:
        self._byte = bytearray(1)
        self._input = select.poll()
        self._input.register(sys.stdin, select.POLLIN)
        self._output = select.poll()
        self._output.register(sys.stdout, select.POLLOUT)
        self._stalled_at = None

    def read(self) -> int:
        for _ in self._input.ipoll(0):  # type: ignore[attr-defined]
            if sys.stdin.buffer.readinto(self._byte):  # type: ignore[union-attr]
                return self._byte[0]
        return -1

    def write(self, data: bytes) -> int:
        # A write to a host that has stopped reading gives up after 0.5 s. An RP2 then reports that it is
        # not ready; an ESP32 always claims to be, so also leave it alone for a while.
        now = time.ticks_ms()  # type: ignore[attr-defined]
        if self._stalled_at is not None and 0 <= now - self._stalled_at < _PAUSE_MS:
            return 0
        if not self._output.poll(0):
            return 0
        try:
            taken = sys.stdout.buffer.write(data) or 0
        except OSError:
            raise SystemExit from None  # only on a computer, when the reader of a pipe has left
        self._stalled_at = now if taken < len(data) and _ESP32 else None
        return taken
