"""The console's resident half: it gathers a line, steps through it, and sends the replies."""

from micropython import const

from ..errors import NOT_A_NUMBER
from ..settings.change import Change
from .editor import LineEditor
from .notes import Notes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..instrument import Instrument
    from ..memory import Memory
    from ..output import Output
    from .interpreter import Interpreter
    from .session import Steps

_INPUT_BYTES_A_TURN = const(8)  # few, so that a flood cannot hold up the channels


class Console:
    """`listen`, `advance` and `send` never raise an Exception: they report it."""

    def __init__(self, instrument: "Instrument", output: "Output", memory: "Memory") -> None:
        self.instrument = instrument
        self.output = output
        self.memory = memory
        self.troubles = instrument.troubles
        self.uptime = instrument.uptime
        self.editor = LineEditor(output, instrument.troubles)
        self.notes = Notes()
        self.interpreter: Interpreter | None = None  # from the first line until the loop drops it
        self.ready = False  # `advance` has a step to take
        self.waiting: Callable[[], bool] | None = None  # the line goes on once this returns true
        self._steps: Steps | None = None  # what is left of the line
        self._has_query = False  # the line has a question mark
        self._owes_reply = False  # a line with a query broke off, and a program is waiting for a value

    @property
    def busy(self) -> bool:
        return self.ready or bool(self._steps)

    def in_use(self) -> "list[object]":
        """Return the objects whose code must stay in RAM."""
        return self.instrument.in_use() + [self.interpreter]

    def listen(self) -> bool:
        """Take some input, unless a line is under way. Return whether anyone is there."""
        try:
            if self.waiting and self.waiting():
                self.waiting = None
                self.ready = True
            if self.ready or self._steps:
                return True
            if self.output.congested or self._owes_reply:
                return False
            for count in range(_INPUT_BYTES_A_TURN):
                byte = self.output.serial.read()
                if byte < 0:
                    return count > 0
                if self.editor.feed(byte):
                    self.ready = True
                    self.notes.line_received_ms = self.uptime.now_ms
                    break
            return True
        except Exception as error:
            self.troubles.set_trouble("console", error)
            return False

    def advance(self) -> "Change | None":
        """Take one step of the line. Return the change that it asks for, if any."""
        try:
            if not self._steps:
                self._has_query = self.editor.asks()
                line = self.editor.take()
                if not self.interpreter:
                    from .interpreter import Interpreter

                    self.interpreter = Interpreter(self.instrument, self.output, self.memory, self.notes)
                self._steps = self.interpreter.run(line)
            for step in self._steps:  # only the next one; unlike `next`, this needs no memory at the end
                if isinstance(step, Change):
                    return step
                if step:
                    self.waiting = step
                    self.ready = False
                return None
        except Exception as error:
            self._owes_reply = self._has_query
            self.troubles.console_failed(error)
        self._steps = None
        self.ready = False
        return None

    def send(self) -> bool:
        """Hand the serial line what it takes. Return whether more is waiting."""
        output = self.output
        try:
            if self._owes_reply:
                output.reply(NOT_A_NUMBER)
                self._owes_reply = False
            if output.backlog:
                output.pump()
        except Exception as error:
            self.troubles.set_trouble("console", error)
        return bool(output.backlog)
