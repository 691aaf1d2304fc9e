"""What the commands work with."""

from ..errors import ILLEGAL_VALUE, Refusal, explained
from ..settings.change import Change

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from ..channel import Channel
    from ..instrument import Instrument
    from ..memory import Memory
    from ..output import Output
    from .notes import Notes, UndoStep

    # A change for the loop to commit, a function to wait for, or None to let the channels run.
    Step = Change | Callable[[], bool] | None
    Steps = Generator[Step, None, None]
    # The reply, nothing, or a task to go on with.
    Outcome = str | Generator[Step, None, "Outcome"] | None
    Task = Generator[Step, None, Outcome]
    Handler = Callable[["Session", list[str]], Outcome]
    Commands = tuple[tuple[str, Handler], ...]

# SCPI's headers for settings, and the one that removes a setting.
_ALIASES = {
    "unit:temp": "unit",
    "unit:temperature": "unit",
    "form": "format",
    "uns": "unset",
    "unset": "unset",
}


class Session:
    """Commands read the instrument through it. To change the instrument they return the steps of `ask`."""

    def __init__(self, instrument: "Instrument", output: "Output", memory: "Memory", notes: "Notes") -> None:
        self.instrument = instrument
        self.output = output
        self.memory = memory
        self.notes = notes
        self.drive = instrument.drive
        self.uptime = instrument.uptime
        self.troubles = instrument.troubles
        self.replies: list[str] = []  # to the line so far
        self.pending: dict[str, str | None] = {}  # the line's settings that are yet to be changed

    @property
    def human(self) -> bool:
        return self.output.format == "human"

    def setting_key(self, header: str) -> str:
        """Return the key of the setting that a header names, "unset", or ""."""
        header = header.lstrip(":")
        name = header.rpartition(".")[2]
        if ":" not in header and name in self.instrument.plan.settings.defaults:
            return header
        return _ALIASES.get(header, "")

    def confirm(self, text: str) -> None:
        """Tell a person what a command did. Programs get no acknowledgement."""
        if self.human:
            self.output.reply(text)

    def confirm_slowly(self, text: str) -> "Steps":
        """Print one of many lines, and wait until the host has room for the next."""
        self.confirm(text)
        yield None
        yield lambda: not self.output.congested

    def complain(self, error: Exception) -> None:
        """Report any exception as an error."""
        if isinstance(error, ValueError):  # as the library refuses a value
            error = Refusal(ILLEGAL_VALUE, str(error))
        refusal = explained(error)
        self.troubles.report_error(refusal.code, refusal.text, True)

    def ask(self, change: Change, text: str = "", undo: "list[UndoStep] | None" = None) -> "Steps":
        """Have the loop commit a change, and confirm it with `text`. Raise if it is refused.

        `undo` lists the calibrations that can be taken back afterwards.
        """
        yield change
        if isinstance(change.error, MemoryError) and not change.is_done:
            yield change  # the failure has cleared RAM, so it may fit now
        if change.error and not change.is_done:
            raise change.error
        if undo is not None:
            self.notes.undo = undo
        if text:
            self.confirm(text)

    def new_readings(self, channels: "list[Channel]") -> "Steps":
        """Wait until each channel has a reading that began after this call."""
        counts = [(channel, channel.taken) for channel in channels]
        for channel in channels:
            channel.refresh()

        def have_arrived() -> bool:  # called at each turn of the loop, so it makes no list
            for channel, count in counts:  # noqa: SIM110
                if channel.taken == count:
                    return False
            return True

        yield have_arrived

    def reset(self) -> "Steps":
        """Go back to the saved settings, and begin the statistics and the alarms anew."""
        yield from self.ask(Change({}, reload=True))
        for channel in self.instrument.channels:
            if channel.record.stats:
                channel.record.stats.restart()
            self.instrument.pipeline.acknowledge(channel.record, False)
        self.troubles.clear_unexpected()
