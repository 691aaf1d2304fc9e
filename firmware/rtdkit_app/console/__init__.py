"""The SCPI-style console. It runs one line at a time, in steps, so that sampling goes on meanwhile."""

from rtdkit.text.quoting import quoted

from ..errors import ILLEGAL_VALUE, UNKNOWN_HEADER, Refusal
from . import changes, syntax
from .editor import LineEditor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from ..app import App

NOT_A_NUMBER = "9.91E37"

# The module for each first word. It is loaded at first use, and lists its headers in COMMANDS.
GROUPS = (
    ("system", "*IDN *RST *CLS *OPC *SAV SYSTem SETTings"),
    ("measure", "READ FETCh MEASure *TST"),
    ("calculate", "CALCulate ALARm"),
    ("calibrate", "CALibration"),
    ("logbook", "LOG"),
    ("manual", "HELP"),
)


def commands_of(module: str) -> "tuple[tuple[str, Any], ...]":
    return __import__("rtdkit_app.console." + module, None, None, ("COMMANDS",)).COMMANDS  # type: ignore[no-any-return]


class Console:
    """A handler takes the console and the parameters. It returns the reply or None; or it is a generator
    that yields None while it waits, and may then yield the reply.
    """

    def __init__(self, app: "App") -> None:
        self.app = app
        self.undo: list[Any] = []  # for CALibration:UNDO
        self.low_point: Any = None  # the first half of a two-point trim
        self._editor = LineEditor(app.output)
        self._job: Iterator[None] | None = None

    def poll(self, byte: int) -> bool:
        """Take input, beginning with `byte` unless it is -1, or go on with a line. Return whether busy."""
        if self._job:
            job, self._job = self._job, None  # if it raises, the line is over
            for _ in job:
                self._job = job
                break
            return True
        for count in range(8):  # a few bytes only, so that a flood cannot hold up the channels
            if byte < 0 and not self.app.output.congested:
                byte = self.app.platform.serial.read()
            if byte < 0:
                return count > 0
            line = self._editor.feed(byte)
            byte = -1
            if line:
                self._job = self._run(line)
                break
        return True

    def _run(self, line: str) -> "Iterator[None]":
        replies = []
        pending: dict[str, str | None] = {}  # settings in a row are applied together: some only fit so
        path = ""
        spoiled = False
        for command in syntax.split(line, ";") + [""]:
            handler = reply = None
            header, parameters = syntax.parse(command)
            try:
                if header and changes.collect(self.app, header, parameters, pending):
                    continue
            except (Refusal, ValueError) as error:
                self._complain(error)
                spoiled = True
                continue
            if spoiled:
                pending, spoiled = {}, False
            try:
                changes.apply(self.app, pending)
            except Refusal as error:
                self._complain(error)
            if not header:
                continue
            try:
                handler, path = self._find(header, path)
                reply = handler(self, syntax.values(parameters))
                if reply is not None and not isinstance(reply, str):
                    steps, reply = reply, None
                    for reply in steps:
                        if reply is None:
                            yield None
            except (Refusal, ValueError) as error:
                self._complain(error)
                # A program that asked waits for a line. A person has just been told in words.
                reply = NOT_A_NUMBER if handler and header[-1] == "?" and not self.human else None
            if reply is not None:
                replies.append(reply)
            yield None
        self.app.check_drive()
        if replies:
            self.app.output.reply(";".join(replies))

    @property
    def busy(self) -> bool:
        return self._job is not None

    @property
    def human(self) -> bool:
        return self.app.output.format == "human"

    def confirm(self, text: str) -> None:
        """Tell a person what a command did. Programs get no acknowledgement."""
        if self.human:
            self.app.output.reply(text)

    def _complain(self, error: Exception) -> None:
        self.app.output.notice(error.code if isinstance(error, Refusal) else ILLEGAL_VALUE, str(error))

    def _find(self, header: str, path: str) -> "tuple[Any, str]":
        """Return the handler, and the path that a following header may leave out."""
        relative = [path + header] if path and header[0] not in ":*" else []
        for full in relative + [header.lstrip(":")]:
            handler = changes.query(full)
            first = full.rstrip("?").partition(":")[0]
            for module, words in GROUPS:
                if not handler and [word for word in words.split() if syntax.matches(first, word)]:
                    for pattern, candidate in commands_of(module):
                        if syntax.matches(full, pattern):
                            handler = candidate
            if handler:
                return handler, path if full[0] == "*" else full[: full.rfind(":") + 1]
        raise Refusal(
            UNKNOWN_HEADER, f"unknown command {quoted(header)}; a query ends in ?, and help lists all"
        )
