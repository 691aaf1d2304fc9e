"""Runs one line at a time, in steps, so that sampling goes on meanwhile.

This code stays in RAM while a change is planned, and so would all that its generators refer to. So no
generator keeps a command, or anything that it has imported, across a step.
"""

from ..errors import NOT_A_NUMBER, STORAGE, Refusal
from ..settings.change import Change
from .session import Session

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ..instrument import Instrument
    from ..memory import Memory
    from ..output import Output
    from ..settings.plan import ChannelPlan, Plan
    from .lookup import Command
    from .notes import Notes
    from .session import Step, Steps

_HARMLESS = ("*cls", "*opc", "*wai", "help")  # like queries, they still run after a mistake on their line


class Interpreter:
    """Settings in a row wait for the next command, since some only fit together.

    After a mistake nothing more is changed, not even those settings: they may be half of what was meant.
    """

    def __init__(self, instrument: "Instrument", output: "Output", memory: "Memory", notes: "Notes") -> None:
        self.session = Session(instrument, output, memory, notes)
        self.path = ""  # the beginning that the next header may leave out
        self.failed = False  # the line has had a mistake
        self.skipped: list[str] = []  # the settings and commands that were not run because of it

    def run(self, line: str) -> "Steps":
        session = self.session
        session.replies = []
        session.pending = {}
        self.path = ""
        self.failed = False
        self.skipped = []
        for header, text in _commands_of(line):
            if not header:
                yield from self._change_settings()
            elif not (yield from self._run_command(header, text, True)):
                session.memory.ran_out = True
                yield None  # the loop makes all the room that it can
                yield from self._run_command(header, text, False)
            if not session.pending:
                yield None
        if session.pending:
            yield from self._change_settings()
        self._finish()

    def _run_command(self, header: str, text: str, may_retry: bool) -> "Generator[Step, None, bool]":
        """Return whether the command is dealt with. If it `may_retry`, a lack of memory leaves it undone."""
        session = self.session
        is_query = header.endswith("?")
        try:
            key = session.setting_key(header)
            if key:
                from .pending import add_pending

                add_pending(session, key, text)
                return True
            if session.pending:
                yield None  # the code that checked the settings can leave
                self._find(header, text)  # they are not changed if this command is unknown
                yield from self._change_settings()
            command = self._find(header, text)
        except Exception as error:
            if may_retry and isinstance(error, MemoryError):
                return False
            is_unknown = isinstance(error, Refusal)  # such a query gets no reply, as SCPI has it
            self._complain(error, is_query and not is_unknown)
            self._give_up()
            return True
        path = command.path
        plan = session.instrument.plan
        try:
            if self.failed and not is_query and header not in _HARMLESS:
                self.skipped.append(header)
                outcome = None
            else:
                outcome = command.handler(session, command.parameters)
            del command
            while not (outcome is None or isinstance(outcome, str)):
                outcome = yield from outcome
            may_retry = False  # the command has had its effect, such as taking an error from the queue
            self._reply(outcome)
            if session.instrument.plan is not plan:
                yield from self._doubt_new_probes(plan.channels)
        except Exception as error:
            if may_retry and isinstance(error, MemoryError) and session.instrument.plan is plan:
                return False
            self._fail(error, is_query, plan)
        self.path = path
        return True

    def _reply(self, text: "str | None") -> None:
        if text is not None:
            self.session.replies.append(text)

    def _find(self, header: str, text: str) -> "Command":
        from .lookup import find

        return find(self.session, header, text, self.path)

    def _change_settings(self) -> "Steps":
        """Change the pending settings together."""
        session = self.session
        if self.failed:
            self._give_up()
        changes = session.pending
        if not changes:
            return
        session.pending = {}
        plan = session.instrument.plan
        try:
            yield from session.ask(Change(changes))
            yield from self._doubt_new_probes(plan.channels)
            if session.human:
                _confirm_settings(session, changes, plan.channels)
        except Exception as error:
            self._fail(error, False, plan)

    def _fail(self, error: Exception, is_query: bool, plan: "Plan") -> None:
        """Report the error of a command that began under this plan."""
        if isinstance(error, MemoryError) and self.session.instrument.plan is not plan:
            self.session.memory.ran_out = True  # the change stands, and an error would deny that
        else:
            self._complain(error, is_query)
            self.failed = self.failed or not is_query

    def _doubt_new_probes(self, before: "list[ChannelPlan]") -> "Steps":
        """Look for typing errors in each probe that a change has brought."""
        session = self.session
        after = session.instrument.plan.channels
        if after is before or session.output.format == "quiet":
            return
        known = [(old.number, old.probe.name) for old in before if old.probe]
        for new in after:
            if new.probe and new.probe.name != "pt100" and (new.number, new.probe.name) not in known:
                yield None
                _tell_doubts(session, new.number)

    def _complain(self, error: Exception, is_query: bool) -> None:
        """Report an error. A program that asked waits for a value; a person has just been told in words."""
        self.session.complain(error)
        if is_query and not self.session.human:
            self.session.replies.append(NOT_A_NUMBER)

    def _give_up(self) -> None:
        """Change nothing more on this line."""
        self.failed = True
        self.skipped += list(self.session.pending)
        self.session.pending = {}

    def _finish(self) -> None:
        session = self.session
        if self.skipped:
            session.confirm("so these were not run: " + " ".join(self.skipped))
        if session.replies:
            session.output.reply(";".join(session.replies))
            session.replies.clear()
        if session.drive.unfinished:
            session.drive.read(session.drive.unfinished)  # which completes the save, if it can
        name = session.drive.unfinished
        if name:
            text = f"a save was interrupted, so {name}.new is in use; rename it to {name}"
            session.troubles.set_trouble("drive", Refusal(STORAGE, text))
        else:
            session.troubles.clear_trouble("drive")


def _commands_of(line: str) -> "list[tuple[str, str]]":
    from .syntax import commands

    return commands(line)


def _confirm_settings(
    session: Session, changes: "dict[str, str | None]", before: "list[ChannelPlan]"
) -> None:
    from .commands.settings import confirm

    confirm(session, changes, before)


def _tell_doubts(session: Session, number: int) -> None:
    from .calibration.show import doubts_about

    doubts = doubts_about(session, number)
    if doubts:  # no error: the probe is in use, and may be right
        session.troubles.print_notice(f"note: ch{number}: {doubts}", True)
