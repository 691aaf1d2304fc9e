"""Gathers bytes into lines, with echo and backspace for a person."""

from micropython import const

from ..errors import INPUT_OVERRUN, SYNTAX

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..output import Output
    from ..troubles import Troubles

_MAX_LINE = const(256)
_LOST = const(256)  # from the serial line, in place of a byte


class LineEditor:
    """Its buffer is made once, so that a full heap cannot take a digit out of a number."""

    def __init__(self, output: "Output", troubles: "Troubles") -> None:
        self.output = output
        self.troubles = troubles
        self.buffer = bytearray(_MAX_LINE)
        self.length = 0
        self._spoiled = 0  # the error that this line will get
        self._escape = 0  # 1 after ESC, 2 within the rest of an arrow key's sequence

    def feed(self, byte: int) -> bool:
        """Return whether this byte ends a line, which `take` must then take."""
        if byte == _LOST:
            self._spoiled, self._escape = _LOST, 0
            return True
        if byte == 10 or byte == 13:
            self._escape = 0
            return bool(self.length or self._spoiled)
        if byte == 3 or byte == 21:  # Ctrl-U, and Ctrl-C where no interpreter takes it
            self._spoiled = self._escape = self.length = 0
        elif byte == 27:
            self._escape = 1
            if self.length:  # the cursor cannot move, so the line would not be what was meant
                self._spoiled = self._spoiled or SYNTAX
        elif self._escape:
            self._escape = 2 if (byte in (91, 79) if self._escape == 1 else byte < 64) else 0
        elif byte == 8 or byte == 127:
            self.length = max(self.length - 1, 0)
            while self.length and self.buffer[self.length] >> 6 == 2:  # the rest of a UTF-8 character
                self.length -= 1
        elif byte < 32 and byte != 9:
            self._spoiled = self._spoiled or SYNTAX
        elif self.length >= _MAX_LINE:
            self._spoiled = INPUT_OVERRUN
        else:
            self.buffer[self.length] = 32 if byte == 9 else byte
            self.length += 1
        if self.output.format == "human":
            self._echo()
        return False

    def _echo(self) -> None:
        output = self.output
        line, shown = bytes(memoryview(self.buffer)[: self.length]), output.typed
        if line[:-1] == shown and line and line[-1] < 128:
            output.send(line[-1:])
        elif line != shown:
            line = bytes([byte if byte < 128 else 63 for byte in line])
            output.send(line[len(shown) :] if line.startswith(shown) else b"\r\x1b[K" + line)
        output.typed = line

    def asks(self) -> bool:
        """Return whether the line has a question mark. Needs no memory."""
        for at in range(self.length):  # noqa: SIM110
            if self.buffer[at] == 63:
                return True
        return False

    def take(self) -> str:
        """Return the line, or "" after an error, and begin the next."""
        length, spoiled = self.length, self._spoiled
        self.length = self._spoiled = 0
        if self.output.typed:
            self.output.typed = b""
            self.output.line("")
        if spoiled == INPUT_OVERRUN or spoiled == _LOST:
            text = "the line is over the limit of 256 bytes; send less at a time"
            if spoiled == _LOST:
                text = "input came while the board was busy or asleep, and the rest is lost; send it again"
            self.troubles.report_error(INPUT_OVERRUN, text, True)
            return ""
        try:
            if not spoiled:
                return bytes(self.buffer[:length]).decode().strip()
        except UnicodeError:
            pass
        self.troubles.report_error(
            SYNTAX, "the line holds a cursor key or bytes that are not text; send it again"
        )
        return ""
