"""What goes out on the serial line: readings, replies, errors and the echo of a person's typing."""

from micropython import const

from rtdkit.text.quoting import printable

from . import formats
from .errors import QUEUE_OVERFLOW
from .text import ascii_only, json_string

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .channel import Channel
    from .port.interfaces import Serial

_BACKLOG_BYTES = const(3072)  # beyond this, unasked lines are dropped whole and no command is taken
_MAX_ERRORS = const(16)


class Output:
    def __init__(self, serial: "Serial") -> None:
        self.format = "quiet"
        self.unit = "C"
        self.typed = b""  # the unfinished line on a person's screen
        self.errors: list[tuple[int, str]] = []
        self.backlog = 0
        self._serial = serial
        self._queue: list[bytes] = []
        self._notice = ""
        self._dropped = 0
        self._needs_header = False

    @property
    def congested(self) -> bool:
        return self.backlog > _BACKLOG_BYTES

    def choose(self, format: str, unit: str) -> None:
        if format != self.format:
            self._needs_header = format == "csv"
        self.format = format
        self.unit = unit

    def pump(self) -> None:
        """Hand the serial line as much as it takes."""
        while self._queue:
            data = self._queue[0]
            taken = self._serial.write(data)
            self.backlog -= taken
            if taken < len(data):
                self._queue[0] = data[taken:]
                return
            self._queue.pop(0)

    def send(self, data: bytes) -> None:
        self._queue.append(data)
        self.backlog += len(data)
        self.pump()

    def line(self, text: str) -> None:
        data = (text + self._serial.newline).encode()
        self.send(b"\r\x1b[K" + data + self.typed if self.typed else data)

    def reply(self, text: str) -> None:
        if self.format == "human":
            self.line(printable(text))
        else:
            self.line('{"reply": ' + json_string(text) + "}" if self.format == "json" else ascii_only(text))

    def error(self, code: int, text: str) -> None:
        """Queue an error for SYSTem:ERRor?, and tell a person at once."""
        text = printable(text)
        if len(self.errors) < _MAX_ERRORS:
            self.errors.append((code, text))
        else:
            self.errors[-1] = (QUEUE_OVERFLOW, "queue overflow")
        if self.format == "human" and not self.congested:
            self.line("error: " + text)

    def notice(self, code: int, text: str) -> None:
        """Report an error that no row shows by itself. In csv and json the next one carries it."""
        self.error(code, text)
        if self.format in ("csv", "json"):
            self._notice = printable(text)

    def row(self, channel: "Channel", channels: "list[Channel]") -> None:
        """Print a channel's reading. A fault is explained when it starts, and its end is announced."""
        if self.congested:
            self._dropped += 1
            return
        news = self._fault_news(channel)
        if self._dropped:
            self._notice = f"{self._dropped} readings were not sent, because the host did not read them"
            self._dropped = 0
        if self.format == "human":
            if self._notice:
                self.line(self._notice)
            if news and not channel.reading.fault:
                self.line(channel.name + "  " + news)
            self.line(formats.human(channel, self.unit, news))
        elif self.format == "plot":
            if news:
                self.line(formats.human(channel, self.unit, news) if channel.reading.fault else news)
            values = formats.plot(channels, self.unit) if channel is channels[-1] else ""
            if values or (channel.reading.fault and not news and len(channels) == 1):
                self.line(values or formats.human(channel, self.unit, ""))
        elif self.format != "quiet":
            if self._needs_header:
                self._needs_header = False
                self.line(",".join(formats.FIELDS))
            message = news + "; " + self._notice if news and self._notice else news or self._notice
            self.line((formats.csv if self.format == "csv" else formats.json)(channel, self.unit, message))
        self._notice = ""

    def _fault_news(self, channel: "Channel") -> str:
        fault = channel.reading.fault
        if fault:
            if fault.name in channel.announced:
                return ""
            channel.announced.append(fault.name)
            return printable(fault.message)
        announced, channel.announced = channel.announced, []
        return "recovered from " + announced[-1] if announced and channel.faults > 1 else ""
