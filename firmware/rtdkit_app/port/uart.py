"""A console without flow control, as an ESP32's UART is. The runtime drops what its buffer cannot hold.

So input is moved to a larger buffer at each turn. Where some may be missing all the same, the reader is told,
and the rest of that burst is skipped: it may be half a line, or a *SAV of half the settings.
"""

from micropython import const

from rtdkit.port import TICKS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rtdkit.port.interfaces import Clock

    from .interfaces import Serial

_SIZE = const(2560)  # of our own buffer, during a paste
_USUAL_SIZE = const(320)  # a little over the longest line
_ROOM = const(258)  # this many bytes can come before either runtime drops one
_UNSEEN = const(120)  # the UART may keep this many bytes to itself while more are coming
_BYTES_IN_2_MS = const(23)  # at 115200 baud
_BATCH = const(16)  # bytes are moved so many at a time, since each look at the clock takes as long as a few
_MOST_BATCHES = const(40)  # at one go, so that a flood does not stop the readings
_GAP_MS = const(15)  # this much silence ends a burst
_BURST_MS = const(300)  # a longer burst no longer holds up slow work
_QUIET_MS = const(300)  # this much silence ends the skipping
_LINE_FEED = const(10)
_RETURN = const(13)
_CANCEL = const(21)  # Ctrl-U ends the skipping too, and a host knocks with it
_MARK = const(255)  # stands for a loss in the buffer; it is no part of any text
_LOST = const(256)


class Uart:
    """When input is dropped, the `kept` bytes before the gap are still there. `wait` looks each `look_ms`."""

    def __init__(self, serial: "Serial", clock: "Clock", kept: int, look_ms: int) -> None:
        self.newline = serial.newline
        self.flowing = False
        self.slept = False  # and has heard nothing since
        self._serial = serial
        self._clock = clock
        self._kept = kept
        self._look_ms = look_ms
        self._buffer = bytearray(_USUAL_SIZE)  # a ring
        self._first = 0
        self._length = 0
        self._last = _LINE_FEED  # the byte that was stored last
        self._skipping = False
        self._heard_at = self._burst_began_at = self._empty_at = clock.ticks_ms()
        self._count = 0  # bytes read since the runtime's buffer was last seen empty, at `_empty_at`
        self._limit = kept  # the count after which one may be missing, or 0 if there was no time for that

    def read(self) -> int:
        if not self._length or (self.flowing and self._length < _SIZE - _ROOM):
            return -1
        byte = self._buffer[self._first]
        self._first = (self._first + 1) % len(self._buffer)
        self._length -= 1
        if byte == _MARK:
            return _LOST
        return byte

    def write(self, data: bytes) -> int:
        return self._serial.write(data)

    def wait(self, ms: int) -> None:
        if self.gather():
            self._serial.wait(min(ms, 1))
        elif self._count or ms < self._look_ms:
            self._serial.wait(ms)
        else:
            began_at = self._empty_at
            self._serial.wait(ms)
            waited_ms = min(self._age_ms(began_at), ms)
            # Its last look but one found nothing.
            self._empty_at = began_at + max(0, waited_ms - self._look_ms)
        self.gather()

    def woke(self) -> None:
        """The UART was deaf. So what is begun or comes next may be only a part, unless Ctrl-U leads it."""
        if self._last not in (_LINE_FEED, _RETURN, _CANCEL):
            self._lose()
        self.slept = True

    def gather(self) -> bool:
        """Move the runtime's input to our buffer. Return whether anything waits to be read."""
        heard = False
        for _ in range(_MOST_BATCHES):
            if self._move_batch():
                heard = True
            if not self._count:
                break
        now_ms = self._clock.ticks_ms()
        if heard:
            if self._age_ms(self._heard_at) >= _GAP_MS:
                self._burst_began_at = now_ms
            self._heard_at = now_ms
        elif self._age_ms(self._heard_at) >= _QUIET_MS:
            self._calm_down()
        if not self._count:
            self._empty_at = now_ms
        if heard or self.flowing:
            self.flowing = (
                not self._skipping
                and self._age_ms(self._heard_at) < _GAP_MS
                and self._age_ms(self._burst_began_at) < _BURST_MS
            )
        return self._length > 0

    def _calm_down(self) -> None:
        """After a silence, stop skipping, and give back the room for a paste."""
        self._skipping = False
        if self._last == _MARK:
            self._last = _LINE_FEED  # so that the next loss is told too
        if not self._length and len(self._buffer) == _SIZE:
            self._buffer = bytearray(_USUAL_SIZE)
            self._first = 0

    def _move_batch(self) -> bool:
        """Move a few bytes, and return whether any was more than a knock.

        A byte comes every 87 microseconds, and a call takes an ESP32 about a quarter of that. So there is
        only one call for each byte here.
        """
        count_before = self._count
        size = len(self._buffer)
        if size < _SIZE and self._length + _BATCH >= size - 1:
            size = self._enlarge()
        heard = False
        for _ in range(_BATCH):
            byte = self._serial.read()
            if byte < 0:
                self._count = self._limit = 0
                return heard
            self._count += 1
            if byte == _CANCEL:
                self._skipping = self.slept = False
            else:
                heard = True
            if self._skipping or self.slept or self._length >= size - 1:
                self._lose()
                continue
            if byte == _MARK:
                byte -= 1  # as invalid as before
            self._buffer[(self._first + self._length) % size] = self._last = byte
            self._length += 1
            if 0 < self._limit <= self._count:
                self._lose()
        # Nothing was dropped before there was time to fill the room. So USB, which is faster and does wait,
        # is not suspected.
        most_come = (self._age_ms(self._empty_at) + 1) * _BYTES_IN_2_MS // 2 + _UNSEEN
        if not self._limit and most_come - count_before > _ROOM:
            self._limit = count_before + self._kept
        return heard

    def _enlarge(self) -> int:
        """Make room for a paste, if there is the memory. Return the buffer's size."""
        try:
            larger = bytearray(_SIZE)
            waiting = self._buffer[self._first :] + self._buffer[: self._first]
            larger[: len(waiting)] = waiting
        except MemoryError:
            return len(self._buffer)  # what does not fit is reported as lost
        self._buffer = larger
        self._first = 0
        return _SIZE

    def _lose(self) -> None:
        """Mark a loss, and skip what follows."""
        size = len(self._buffer)
        if self._length < size and self._last != _MARK:
            self._buffer[(self._first + self._length) % size] = self._last = _MARK
            self._length += 1
        self._skipping = True
        self.slept = False

    def _age_ms(self, then: int) -> int:
        return (self._clock.ticks_ms() - then) & TICKS_MASK
