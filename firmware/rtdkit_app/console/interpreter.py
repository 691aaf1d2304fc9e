"""Runs one line at a time, in steps, so that sampling goes on meanwhile."""

from rtdkit.text.quoting import quoted

from .. import memory
from ..errors import NOT_A_NUMBER, STORAGE, UNKNOWN_HEADER, Refusal
from ..settings.change import Change
from .editor import LineEditor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..port.interfaces import Serial
    from .session import Handler, Session, Steps

_HARMLESS = ("*cls", "*opc", "*wai", "help")  # like queries, they still run after a mistake on their line


def _load(module: str) -> "Any":
    return memory.load("console." + module, beside=True)


def _find(session: "Session", header: str, path: str) -> "tuple[Handler, str]":
    """Return a header's handler, and the path that the next one may leave out."""
    for name, full, after in _load("lookup").places(session, header, path):
        module = _load("commands." + name)
        handler = module.query(full) if name == "settings" else _load("syntax").pick(module.COMMANDS, full)
        if handler:
            return handler, after
    raise Refusal(UNKNOWN_HEADER, f"unknown command {quoted(header)}; a query ends in ?, and help lists all")


class Console:
    """`listen`, `advance` and `send` never raise an Exception: they report it."""

    def __init__(self, session: "Session", serial: "Serial") -> None:
        self.session = session
        self.ready = False  # for `advance`
        self.serial = serial
        self.editor = LineEditor(session.output, session.troubles)
        self._job: Steps | None = None
        self.waiting: Callable[[], bool] | None = None
        self.asked = False  # the line may have a query
        self._owes_reply = False  # it has, and could not be answered

    @property
    def busy(self) -> bool:
        return self.ready or bool(self._job)

    def listen(self) -> bool:
        """Take some input, unless a line is under way. Return whether anyone is there."""
        try:
            if self.waiting and self.waiting():
                self.waiting, self.ready = None, True
            if self.busy:
                return True
            for count in range(8):  # a few bytes only, so that a flood cannot hold up the channels
                byte = -1 if self.session.output.congested or self._owes_reply else self.serial.read()
                if byte < 0:
                    return count > 0
                if self.editor.feed(byte):
                    self.ready = True
                    self.session.heard_ms = self.session.uptime.now_ms
                    break
            return True
        except Exception as error:
            self.session.troubles.report("console", error)
            return False

    def advance(self) -> "Change | None":
        """Take one step of the line. Return the change that it asks for, if any."""
        try:
            if not self._job:
                self.asked = self.editor.asks()
                self._job = self.run(self.editor.take())
            for step in self._job:
                if isinstance(step, Change):
                    return step
                if step:
                    self.waiting, self.ready = step, False
                return None
        except Exception as error:
            self._owes_reply = self.asked
            self.session.troubles.lose(error)
        self._job, self.ready = None, False
        return None

    def send(self) -> bool:
        """Hand the serial line what it takes. Return whether more is waiting."""
        output = self.session.output
        try:
            if self._owes_reply:
                output.reply(NOT_A_NUMBER)
                self._owes_reply = False
            if output.backlog:
                output.pump()
        except Exception as error:
            self.session.troubles.report("console", error)
        return bool(output.backlog)

    def run(self, line: str) -> "Steps":
        """Settings in a row wait for the next command, since some only fit together.

        After a mistake nothing more is changed, not even those: they may be half of what was meant.
        """
        session = self.session
        session.replies = replies = []
        pending: dict[str, str | None] = {}
        undone: list[str] = []
        failed = False
        path = ""  # that the next header may leave out
        for header, text in _load("syntax").commands(line) + [("", "")]:
            query = header[-1:] == "?"
            handler = reply = None
            key = ""
            for again in (False, True) if header else ():
                try:
                    key = _load("lookup").setting(session, header)
                    if key:
                        _load("commands.settings").collect(session, key, text, pending)
                    else:
                        parameters = _load("syntax").values(text)
                        handler, path = _find(session, header, path)
                    break
                except Exception as error:
                    if again or not isinstance(error, MemoryError):
                        # An unknown query gets no reply, as SCPI has it.
                        reply = self._fail(error, query and not isinstance(error, Refusal))
                        key, failed = "", True
                        break
                yield lambda: True  # the last command's code can stay in RAM for the rest of its turn
            if key:
                continue
            if failed:
                undone += list(pending)
            elif pending:
                try:
                    before = session.instrument.plan.channels
                    yield from session.ask(Change(pending))
                    if session.human:
                        _load("commands.settings").confirm(session, pending, before)
                except Exception as error:
                    self._fail(error, False)
                    failed = True
            pending = {}
            if handler and failed and not query and header not in _HARMLESS:
                undone.append(header)
            elif handler:
                try:
                    result, handler = handler(session, parameters), None
                    while result is not None and not isinstance(result, str):
                        result = yield from result
                    reply = result
                except Exception as error:
                    reply = self._fail(error, query)
                    failed = failed or not query
            if reply is not None:
                replies.append(reply)
            yield None
        self.finish(replies, undone)

    def _fail(self, error: Exception, query: bool) -> "str | None":
        """Report an error. A program that asked waits for a value; a person has just been told in words."""
        if not isinstance(error, (Refusal, ValueError)):
            memory.unload_occasional_code()
        self.session.complain(error)
        return NOT_A_NUMBER if query and not self.session.human else None

    def finish(self, replies: "list[str]", undone: "list[str]") -> None:
        session = self.session
        if undone:
            session.confirm("so these were not run: " + " ".join(undone))
        name = session.drive.unfinished
        if name:
            text = f"a save was interrupted, so {name}.new is in use; rename it to {name}"
            session.troubles.report("drive", Refusal(STORAGE, text))
        if replies:
            session.output.reply(";".join(replies))
            replies.clear()
