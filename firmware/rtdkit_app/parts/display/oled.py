"""A 128 by 64 SSD1306 on I2C, by its datasheet.

Adafruit's driver takes 4 KB, which CircuitPython does not have with eight channels, and draws nothing for us.
"""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...port.interfaces import Platform

_ADDRESS = const(0x3C)
_SET_UP = (
    b"\x00\xae"  # commands follow; off
    b"\xd5\x80\xa8\x3f\xd3\x00\x40"  # the usual clock, 64 rows, no offset, from line 0
    b"\x8d\x14\xad\x30\x20\x00"  # the charge pump and the inner current reference; pages follow each other
    b"\xa1\xc8\xda\x12"  # as modules are wired
    b"\x81\xff\xd9\xf1\xdb\x30\xa4\xa6"  # contrast, precharge and deselect level; show the RAM as it is
)
_WHOLE_SCREEN = b"\x00\x21\x00\x7f\x22\x00\x07"
_ON = b"\x00\xaf"
_PIXELS_FOLLOW = const(0x40)
_FRAME_BYTES = const(1024)


class Oled:
    """Draw in `frame`, which is 8 pages of 128 columns, and then call `show`."""

    def __init__(self, platform: "Platform") -> None:
        self.platform = platform
        self.buffer = bytearray(1 + _FRAME_BYTES)
        self.buffer[0] = _PIXELS_FOLLOW
        self.frame = memoryview(self.buffer)[1:]
        self.write: Callable[[int, bytes | bytearray], object] | None = None  # None until it is set up

    def show(self, pins: "tuple[int, int]") -> None:
        """Send the frame to the screen at these pins, sda and scl."""
        write = self.write
        self.write = None  # if sending fails, the screen may come back blank and must be set up again
        if write:
            self._send_frame(write)
        else:
            write = self.platform.i2c(*pins).writeto
            write(_ADDRESS, _SET_UP)
            self._send_frame(write)
            write(_ADDRESS, _ON)
        self.write = write

    def close(self) -> None:
        """Blank the screen, and let go of its pins. It allocates nothing, so it works after any failure."""
        write = self.write
        self.write = None
        if not write:
            return
        for at in range(_FRAME_BYTES):
            self.frame[at] = 0
        try:
            self._send_frame(write)
        except OSError:
            pass  # there is no screen

    def _send_frame(self, write: "Callable[[int, bytes | bytearray], object]") -> None:
        write(_ADDRESS, _WHOLE_SCREEN)
        write(_ADDRESS, self.buffer)
