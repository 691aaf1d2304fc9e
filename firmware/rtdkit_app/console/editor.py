"""Gathers bytes into lines, with echo and backspace for a person."""

from micropython import const

from ..errors import INPUT_OVERRUN, SYNTAX

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..output import Output

_MAX_LINE = const(256)


class LineEditor:
    def __init__(self, output: "Output") -> None:
        self._output = output
        self._line = b""
        self._spoiled = 0  # the error that this line will get
        self._escape = 0  # 1 after ESC, 2 within the rest of an arrow key's sequence

    def feed(self, byte: int) -> str:
        """Return the line that this byte completes, or ""."""
        if byte == 10 or byte == 13:
            return self._finish()
        if byte == 3 or byte == 21:  # Ctrl-U, and Ctrl-C where no interpreter takes it
            self._spoiled = self._escape = 0
            self._show(b"")
        elif byte == 27:
            self._escape = 1
            if self._line:  # the cursor cannot move, so the line would not be what was meant
                self._spoiled = self._spoiled or SYNTAX
        elif self._escape:
            self._escape = 2 if (byte in (91, 79) if self._escape == 1 else byte < 64) else 0
        elif byte == 8 or byte == 127:
            end = len(self._line) - 1
            while end > 0 and self._line[end] >> 6 == 2:  # the rest of a UTF-8 character
                end -= 1
            self._show(self._line[: max(end, 0)])
        elif byte < 32 and byte != 9:
            self._spoiled = self._spoiled or SYNTAX
        elif len(self._line) >= _MAX_LINE:
            self._spoiled = INPUT_OVERRUN
        else:
            self._show(self._line + bytes((32 if byte == 9 else byte,)))
        return ""

    def _show(self, line: bytes) -> None:
        self._line = line
        output = self._output
        if output.format == "human":
            shown = output.typed
            if line[:-1] == shown and line and line[-1] < 128:
                output.typed = line
                output.send(line[-1:])
            elif line != shown:
                output.typed = bytes([byte if byte < 128 else 63 for byte in line])
                grown = output.typed.startswith(shown)
                output.send(output.typed[len(shown) :] if grown else b"\r\x1b[K" + output.typed)

    def _finish(self) -> str:
        line, spoiled = self._line, self._spoiled
        self._line = b""
        self._spoiled = self._escape = 0
        if self._output.typed:
            self._output.typed = b""
            self._output.line("")
        if spoiled == INPUT_OVERRUN:
            self._output.error(spoiled, "the line is over the limit of 256 bytes; send less at a time")
            return ""
        try:
            if not spoiled:
                return line.decode().strip()
        except UnicodeError:
            pass
        self._output.error(SYNTAX, "the line holds a cursor key or bytes that are not text; send it again")
        return ""
