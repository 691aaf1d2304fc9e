"""Running code through the raw REPL."""

import re
from contextlib import suppress

from .console import Console
from .errors import BoardError

_TITLE = re.compile(rb"\x1b\]0;.*?\x1b\\")  # CircuitPython's status bar


def enter(console: Console) -> None:
    """Interrupt whatever runs and reach the raw prompt, discarding output."""
    for _ in range(40):
        if not console.connected:
            console.run(500)
            continue
        console.write(b"\r\x03")
        console.run(20)
        console.read()
        console.write(b"\r\x01")
        with suppress(TimeoutError):
            console.read_until(b"raw REPL; CTRL-B to exit\r\n>", 200)
            return
    raise TimeoutError("the board gives no raw REPL after Ctrl-C")


def execute(console: Console, source: str, timeout_ms: float = 60_000) -> str:
    """Run source at the raw prompt and return what it printed."""
    console.write(source.encode() + b"\n\x04")
    console.read_until(b"OK", timeout_ms)
    reply = _TITLE.sub(b"", console.read_until(b"\x04", timeout_ms) + console.read_until(b"\x04"))
    console.read_until(b">")
    output, error, _ = reply.decode(errors="replace").replace("\r\n", "\n").split("\x04")
    if error:
        raise BoardError(output + error)
    return output
