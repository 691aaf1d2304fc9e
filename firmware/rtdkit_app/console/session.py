"""What the commands work with."""

from .. import memory
from ..errors import ILLEGAL_VALUE, NOT_A_NUMBER, Refusal, explained

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    from ..channel import Channel
    from ..drive import Drive
    from ..instrument import Instrument
    from ..output import Output
    from ..port.interfaces import Platform
    from ..settings.change import Change
    from ..troubles import Troubles
    from ..uptime import Uptime

    Steps = Generator[Change | Callable[[], bool] | None, None, Any]
    Handler = Callable[["Session", list[str]], str | Steps | None]
    Commands = tuple[tuple[str, Handler], ...]


class Session:
    """Commands read the instrument. To change it they yield a Change, through `ask`."""

    def __init__(
        self,
        instrument: "Instrument",
        drive: "Drive",
        uptime: "Uptime",
        output: "Output",
        troubles: "Troubles",
        platform: "Platform",
    ) -> None:
        self.instrument = instrument
        self.drive = drive
        self.uptime = uptime
        self.output = output
        self.troubles = troubles
        self.platform = platform
        self.replies: list[str] = []  # to the line so far
        self.heard_ms = 0  # when the line arrived; it may have had to wait since
        self.undo: list[str] = []  # for CALibration:UNDO
        self.low_point: Any = None  # the first half of a two-point trim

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
        self.troubles.error(refusal.code, refusal.text, True)

    def ask(self, change: "Change", confirmation: str = "", undo: "list[str] | None" = None) -> "Steps":
        """Have the loop commit a change. Raise if it is refused. `undo` is what can be undone afterwards."""
        modules = memory.loaded()
        before = self.probes()
        for _ in range(2):
            change.error = None
            yield change
            if not isinstance(change.error, MemoryError):
                break
            memory.recover(modules)
        if change.error:
            raise change.error
        if undo is not None:
            self.undo = undo
        if confirmation:
            self.confirm(confirmation)
        try:
            for number, name in self.probes() if self.output.format != "quiet" else ():
                if (number, name) not in before and name != "pt100":
                    memory.load("console.commands.doubts").question(self, number)
        except MemoryError:  # the change stands
            memory.unload_occasional_code()

    def probes(self) -> "list[tuple[int, str]]":
        return [(each.number, each.probe.name) for each in self.instrument.plan.channels if each.probe]

    def channels(self, parameters: "list[str]") -> "list[Channel]":
        memory.load("console.syntax", beside=True)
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
