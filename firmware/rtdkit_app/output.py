"""The serial line's outgoing side: whole lines, queued for a host that may not be reading."""

from micropython import const

from rtdkit.text.quoting import printable

from .text import ascii_only, json_string

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .port.interfaces import Serial

_BACKLOG_BYTES = const(3072)


class Output:
    def __init__(self, serial: "Serial") -> None:
        self.serial = serial
        self.format = "human"
        self.typed = b""  # the unfinished line on a person's screen
        self.notice = ""  # a trouble for the next row to carry
        self.queue: list[bytes] = []
        self.offset = 0  # how many bytes of the queue's first entry are sent
        self.backlog = 0  # how many bytes of the queue are not sent

    @property
    def congested(self) -> bool:
        """Whether so much waits that lines which nobody asked for are dropped, and no command is taken."""
        return self.backlog > _BACKLOG_BYTES

    def pump(self) -> None:
        """Hand the serial line as much as it takes without waiting."""
        while self.queue:
            data = self.queue[0]
            if self.offset:
                data = data[self.offset :]
            taken = self.serial.write(data)
            self.backlog -= taken
            if taken < len(data):
                self.offset += taken
                return
            self.offset = 0
            self.queue.pop(0)

    def send(self, data: bytes) -> None:
        """Queue bytes as they are."""
        self.queue.append(data)
        self.backlog += len(data)

    def line(self, text: str) -> None:
        """Queue a line. It goes above the line that a person is typing."""
        data = (text + self.serial.newline).encode()
        if self.typed:
            data = b"\r\x1b[K" + data + self.typed  # the escape code erases the screen's last line
        self.send(data)

    def reply(self, text: str) -> None:
        """Queue the answer to a command, in the form that the format asks for."""
        if self.format == "human":
            self.line(printable(text))
        elif self.format == "json":
            self.line('{"reply": ' + json_string(text) + "}")
        else:
            self.line(ascii_only(text))
