"""Errors and troubles on their way to the user. Setting a trouble needs no memory, and never raises."""

from micropython import const

from rtdkit.text.quoting import printable

from .errors import INTERNAL, OUT_OF_MEMORY, QUEUE_OVERFLOW, Refusal, explained
from .status import Status

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .memory import Memory
    from .output import Output

_MAX_ERRORS = const(16)
_REPEAT_MS = const(600_000)  # a trouble that comes again is announced again after this long
_RECOVERED_MS = const(15_000)  # a lack of memory that has not come again for this long is over


class _Source:
    """Something that can have a trouble: the loop, the console, the drive or a part."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.error: Exception | None = None
        self.unannounced = False
        self.text = ""  # that was last announced
        self.since_ms = 0  # when it was


class Troubles:
    """An error happens once, and waits in `queue`. A trouble lasts, and stands until it is cleared."""

    def __init__(self, output: "Output", memory: "Memory") -> None:
        self.queue: list[tuple[int, str]] = []
        self.status = Status()
        self.unannounced = False
        self.recovered_at_ms = 0  # when the latest lack of memory will be over, or 0
        self.output = output
        self.memory = memory
        self.sources = [_Source("loop"), _Source("console"), _Source("drive")]
        self.source("alarms")  # the alarm pin is driven even when there is no such part

    def source(self, name: str) -> _Source:
        """Return a source by its name. The first call for each needs memory, so make it in good time."""
        for source in self.sources:
            if source.name == name:
                return source
        self.sources.append(_Source(name))
        return self.sources[-1]

    def set_trouble(self, name: str, error: Exception) -> None:
        """Note a trouble, for the loop to announce."""
        if isinstance(error, MemoryError):
            self.memory.ran_out = True
        source = self.source(name)
        if not source.unannounced:  # or its consequences would hide the first
            source.error = error
        source.unannounced = self.unannounced = True

    def clear_trouble(self, name: str) -> None:
        """End a trouble, but not before anyone has heard of it."""
        source = self.source(name)
        if not source.unannounced:
            source.error = None

    def console_failed(self, error: Exception) -> None:
        """Note the exception that kept the console from finishing a line, or from saying why."""
        self.source("console").text = ""  # each time is news
        self.set_trouble("console", error)

    def clear_unexpected(self) -> None:
        """End the troubles that came from an exception or a lack of memory."""
        for source in self.sources:
            if source.error and explained(source.error).code in (INTERNAL, OUT_OF_MEMORY):
                self.clear_trouble(source.name)

    def recover(self) -> None:
        """End the troubles that came from a lack of memory, except for slow work that is still undone."""
        self.recovered_at_ms = 0
        for source in self.sources:
            if isinstance(source.error, MemoryError):
                self.clear_trouble(source.name)

    def standing(self) -> "list[Refusal]":
        return [explained(source.error) for source in self.sources if source.error]

    def announce(self, now_ms: int) -> None:
        """Tell of the troubles that are new. If that fails, they are still new at the next call."""
        try:
            for source in self.sources:
                if source.error and source.unannounced:
                    trouble = explained(source.error)
                    if trouble.text != source.text or now_ms - source.since_ms >= _REPEAT_MS:
                        self._print_and_queue(trouble.code, trouble.text, True)
                        source.text = trouble.text
                        source.since_ms = now_ms
                    source.unannounced = False
                    if isinstance(source.error, MemoryError):
                        self.recovered_at_ms = now_ms + _RECOVERED_MS
            self.unannounced = False
        except Exception:
            self.memory.ran_out = True

    def report_error(self, code: int, text: str, in_row: bool = False) -> None:
        """Queue an error, and tell a person at once. With `in_row`, the next row of csv or json has it."""
        if code == OUT_OF_MEMORY:
            self.memory.ran_out = True
        try:
            self._print_and_queue(code, text, in_row)
        except Exception as error:
            self.console_failed(error)

    def print_notice(self, text: str, in_row: bool) -> None:
        """Tell a person at once. With `in_row`, the next row of csv or json has it."""
        output = self.output
        if output.format == "human" and not output.congested:
            output.line(text)
        elif in_row and output.format in ("csv", "json"):
            output.notice = text

    def queue_error(self, code: int, text: str) -> None:
        self.status.error(code)
        if len(self.queue) < _MAX_ERRORS:
            self.queue.append((code, text))
        else:
            self.status.error(QUEUE_OVERFLOW)
            self.queue[-1] = (QUEUE_OVERFLOW, "queue overflow")

    def _print_and_queue(self, code: int, text: str, in_row: bool) -> None:
        text = printable(text)
        if self.output.format == "human":
            self.print_notice("error: " + text, in_row)
        else:
            self.print_notice(text, in_row)
        self.queue_error(code, text)
