"""Gathers bytes into lines, with echo and backspace for a person."""

from micropython import const

from ..errors import INPUT_OVERRUN, SYNTAX

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..output import Output
    from ..troubles import Troubles

_LONGEST_LINE_BYTES = const(256)

_KEY_CTRL_C = const(3)  # arrives only where no interpreter takes it
_KEY_BACKSPACE = const(8)
_KEY_TAB = const(9)
_KEY_LINE_FEED = const(10)
_KEY_RETURN = const(13)
_KEY_CTRL_U = const(21)
_KEY_ESCAPE = const(27)
_KEY_SPACE = const(32)  # all below it are control characters
_KEY_QUESTION_MARK = const(63)
_KEY_DELETE = const(127)  # the last of ASCII
_KEY_LOST = const(256)  # from the serial line, in place of bytes that it may have lost

# A cursor key sends ESC, then [ or O, then perhaps some digits, and last a byte from @ up.
_ESCAPE_NONE = const(0)
_ESCAPE_BEGUN = const(1)
_ESCAPE_WITHIN = const(2)
_KEY_BRACKET = const(91)
_KEY_CAPITAL_O = const(79)
_KEY_AT_SIGN = const(64)

# Why a line will be refused.
_LINE_GOOD = const(0)
_LINE_NOT_TEXT = const(1)
_LINE_TOO_LONG = const(2)
_LINE_INCOMPLETE = const(3)

_UTF8_KIND_BITS = const(0xC0)
_UTF8_CONTINUATION = const(0x80)  # the kind of each byte of a character after its first


class LineEditor:
    """Its buffer is made once, so that a full heap cannot take a digit out of a number."""

    def __init__(self, output: "Output", troubles: "Troubles") -> None:
        self.output = output
        self.troubles = troubles
        self.buffer = bytearray(_LONGEST_LINE_BYTES)
        self.length = 0
        self._flaw = _LINE_GOOD
        self._escape = _ESCAPE_NONE

    def feed(self, byte: int) -> bool:
        """Return whether this byte ends a line, which `take` must then take."""
        if byte == _KEY_LOST:
            self._flaw = _LINE_INCOMPLETE
        if byte == _KEY_LOST or byte == _KEY_LINE_FEED or byte == _KEY_RETURN:
            self._escape = _ESCAPE_NONE
            return self.length > 0 or self._flaw != _LINE_GOOD
        if byte == _KEY_CTRL_C or byte == _KEY_CTRL_U:
            self.length = 0
            self._flaw = _LINE_GOOD
            self._escape = _ESCAPE_NONE
        elif byte == _KEY_ESCAPE:
            self._escape = _ESCAPE_BEGUN
            if self.length:  # the cursor cannot move, so the line would not be what was meant
                self._flaw = self._flaw or _LINE_NOT_TEXT
        else:
            self._edit(byte)
        if self.output.format == "human":
            self._echo()
        return False

    def _edit(self, byte: int) -> None:
        """Add a byte to the line, erase a character, or pass over the rest of a cursor key."""
        if self._escape == _ESCAPE_BEGUN and (byte == _KEY_BRACKET or byte == _KEY_CAPITAL_O):
            self._escape = _ESCAPE_WITHIN
        elif self._escape:
            if self._escape == _ESCAPE_BEGUN or byte >= _KEY_AT_SIGN:
                self._escape = _ESCAPE_NONE
        elif byte == _KEY_BACKSPACE or byte == _KEY_DELETE:
            self.length = max(self.length - 1, 0)
            while self.length and (self.buffer[self.length] & _UTF8_KIND_BITS) == _UTF8_CONTINUATION:
                self.length -= 1
        elif byte < _KEY_SPACE and byte != _KEY_TAB:
            self._flaw = self._flaw or _LINE_NOT_TEXT
        elif self.length >= _LONGEST_LINE_BYTES:
            self._flaw = _LINE_TOO_LONG
        else:
            self.buffer[self.length] = _KEY_SPACE if byte == _KEY_TAB else byte
            self.length += 1

    def _echo(self) -> None:
        """Make the screen show the line, with a question mark for each byte beyond ASCII."""
        output = self.output
        line = bytes(memoryview(self.buffer)[: self.length])
        if line and max(line) > _KEY_DELETE:
            line = bytes([_KEY_QUESTION_MARK if byte > _KEY_DELETE else byte for byte in line])
        if not line.startswith(output.typed):
            output.send(b"\r\x1b[K" + line)  # back to the margin, and erase
        elif line != output.typed:
            output.send(line[len(output.typed) :])
        output.typed = line

    def asks(self) -> bool:
        """Return whether the line has a question mark. Needs no memory."""
        for at in range(self.length):  # noqa: SIM110
            if self.buffer[at] == _KEY_QUESTION_MARK:
                return True
        return False

    def take(self) -> str:
        """Return the line, or "" after reporting its flaw, and begin the next."""
        length = self.length
        flaw = self._flaw
        self.length = 0
        self._flaw = _LINE_GOOD
        if self.output.typed:
            self.output.typed = b""
            self.output.line("")
        if flaw == _LINE_GOOD:
            try:
                return bytes(self.buffer[:length]).decode().strip()
            except UnicodeError:
                flaw = _LINE_NOT_TEXT
        if flaw == _LINE_NOT_TEXT:
            text = "the line holds a cursor key or bytes that are not text; send it again"
            self.troubles.report_error(SYNTAX, text)
        elif flaw == _LINE_TOO_LONG:
            text = "the line is over the limit of 256 bytes; send less at a time"
            self.troubles.report_error(INPUT_OVERRUN, text, True)
        else:
            text = "input came while the board was busy or asleep, and the rest is lost; send it again"
            self.troubles.report_error(INPUT_OVERRUN, text, True)
        return ""
