"""What the commands work with."""

from ..errors import ILLEGAL_VALUE, NOT_A_NUMBER, Refusal, explained

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    from ..channel import Channel
    from ..instrument import Instrument
    from ..memory import Memory
    from ..output import Output
    from ..settings.change import Change
    from .notes import Notes

    Steps = Generator[Change | Callable[[], bool] | None, None, Any]
    Handler = Callable[["Session", list[str]], str | Steps | None]
    Commands = tuple[tuple[str, Handler], ...]


class Session:
    """Commands read the instrument. To change it they yield a Change, through `ask`."""

    def __init__(self, instrument: "Instrument", output: "Output", memory: "Memory", notes: "Notes") -> None:
        self.memory = memory
        self.notes = notes
        self.instrument = instrument
        self.drive = instrument.drive
        self.uptime = instrument.uptime
        self.output = output
        self.troubles = instrument.troubles
        self.platform = instrument.platform
        self.replies: list[str] = []  # to the line so far

    @property
    def human(self) -> bool:
        return self.output.format == "human"

    def confirm(self, text: str) -> None:
        """Tell a person what a command did. Programs get no acknowledgement."""
        if self.human:
            self.output.reply(text)

    def complain(self, error: Exception) -> None:
        if isinstance(error, ValueError):  # as the library refuses a value
            error = Refusal(ILLEGAL_VALUE, str(error))
        refusal = explained(error)
        self.troubles.report_error(refusal.code, refusal.text, True)

    def ask(self, change: "Change", confirmation: str = "", undo: "list[str] | None" = None) -> "Steps":
        """Have the loop commit a change. Raise if it is refused. `undo` is what can be undone afterwards."""
        for _ in range(2):
            change.error = None
            yield change
            if not isinstance(change.error, MemoryError):
                break
        if change.error:
            raise change.error
        if undo is not None:
            self.notes.undo = undo
        if confirmation:
            self.confirm(confirmation)

    def channels(self, parameters: "list[str]") -> "list[Channel]":
        from .syntax import channels

        return channels(self.instrument.channels, parameters)

    def answers(self, channels: "list[Channel]", answer: "Callable[[Session, Channel], str]") -> "str | None":
        """Return a value for each channel, even for one whose answer fails."""
        values = []
        told = ""
        for channel in channels:
            try:
                values.append(answer(self, channel))
            except Exception as error:
                if str(error) != told or not told:
                    told = str(error)
                    self.complain(error)
                values.append(NOT_A_NUMBER)
        return None if self.human and set(values) == {NOT_A_NUMBER} else ",".join(values)


def each(answer: "Callable[[Session, Channel], str]") -> "Handler":
    """Return a handler that answers for each channel addressed."""
    return lambda session, parameters: session.answers(session.channels(parameters), answer)


def fresh(channels: "list[Channel]") -> "Steps":
    """Wait until each channel has a reading that began after this call."""
    counts = [(channel, channel.taken) for channel in channels]
    for channel in channels:
        channel.refresh()

    def arrived() -> bool:
        for channel, count in counts:  # noqa: SIM110
            if channel.taken == count:
                return False
        return True

    yield arrived
