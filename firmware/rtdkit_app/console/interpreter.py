"""Runs one line at a time, in steps, so that sampling goes on meanwhile."""

from ..errors import NOT_A_NUMBER, STORAGE, Refusal
from ..settings.change import Change
from . import lookup, syntax
from .session import Session

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .session import Steps

_HARMLESS = ("*cls", "*opc", "*wai", "help")  # like queries, they still run after a mistake on their line


class Interpreter(Session):
    def ask(self, change: "Change", confirmation: str = "", undo: "list[str] | None" = None) -> "Steps":
        before = self.probes()
        yield from super().ask(change, confirmation, undo)
        try:
            for number, name in self.probes() if self.output.format != "quiet" else ():
                if (number, name) not in before and name != "pt100":
                    yield None
                    from .commands.doubts import question

                    question(self, number)
        except MemoryError:  # the change stands
            self.memory.ran_out = True

    def probes(self) -> "list[tuple[int, str]]":
        return [(each.number, each.probe.name) for each in self.instrument.plan.channels if each.probe]

    def run(self, line: str) -> "Steps":
        """Settings in a row wait for the next command, since some only fit together.

        After a mistake nothing more is changed, not even those: they may be half of what was meant.
        """
        session = self
        session.replies = replies = []
        pending: dict[str, str | None] = {}
        undone: list[str] = []
        failed = False
        path = ""  # that the next header may leave out
        for header, text in syntax.commands(line) + [("", "")]:
            query = header[-1:] == "?"
            handler = reply = None
            key = ""
            if header:
                try:
                    key = lookup.setting(session, header)
                    if key:
                        lookup.settings_commands().collect(session, key, text, pending)
                    else:
                        parameters = syntax.values(text)
                        handler, path = lookup.find(session, header, path)
                except Exception as error:
                    # An unknown query gets no reply, as SCPI has it.
                    reply = self._fail(error, query and not isinstance(error, Refusal))
                    key, failed = "", True
            if key:
                continue
            if failed:
                undone += list(pending)
            elif pending:
                try:
                    before = session.instrument.plan.channels
                    yield from session.ask(Change(pending))
                    if session.human:
                        lookup.settings_commands().confirm(session, pending, before)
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
        self.complain(error)
        return NOT_A_NUMBER if query and not self.human else None

    def finish(self, replies: "list[str]", undone: "list[str]") -> None:
        session = self
        if undone:
            session.confirm("so these were not run: " + " ".join(undone))
        name = session.drive.unfinished
        if name:
            text = f"a save was interrupted, so {name}.new is in use; rename it to {name}"
            session.troubles.set_trouble("drive", Refusal(STORAGE, text))
        if replies:
            session.output.reply(";".join(replies))
            replies.clear()
