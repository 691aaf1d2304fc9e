"""MicroPython's console, read and written without waiting."""

import select
import sys
import time

from micropython import const

_PAUSE_MS = const(10_000)
_STALL_MS = const(200)  # beyond the time that the bytes take at 115200 baud
_BOARD = sys.platform in ("rp2", "esp32")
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
        self._torn = False  # bytes may have been dropped without a word

    def read(self) -> int:
        for _ in self._input.ipoll(0):  # type: ignore[attr-defined]
            if sys.stdin.buffer.readinto(self._byte):  # type: ignore[union-attr]
                return self._byte[0]
        return -1

    def write(self, data: bytes) -> int:
        # A write to a host that has stopped reading gives up after 0.25 or 0.5 s. An RP2 then reports that it
        # is not ready. An ESP32, and an RP2 with 1.20, always claim to be, so leave them alone for a while.
        now = time.ticks_ms()  # type: ignore[attr-defined]
        if self._stalled_at is not None and 0 <= now - self._stalled_at < _PAUSE_MS:
            return 0
        if not self._output.poll(0):
            return 0
        try:
            if self._torn:
                sys.stdout.buffer.write(b" [cut short]\r\n")
            taken = 0 if self._torn else sys.stdout.buffer.write(data) or 0
        except OSError:
            raise SystemExit from None  # only on a computer, when the reader of a pipe has left
        slow = time.ticks_ms() - now > _STALL_MS + len(data) // 10  # type: ignore[attr-defined]
        whole = self._torn or taken == len(data)
        self._torn = whole and slow and _BOARD
        self._stalled_at = now if self._torn or (_ESP32 and not whole) else None
        return taken
