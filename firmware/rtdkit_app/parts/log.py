"""The log: which readings are recorded, and when they go to flash."""

from micropython import const

from ..errors import FULL, Refusal
from . import log_format
from .log_files import LogFiles

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..app import App
    from ..channel import Channel

_FILE_BYTES = const(4096)  # one flash block
_MAX_PENDING = const(1024)


class Log:
    def __init__(self, app: "App") -> None:
        self._app = app
        self._files = LogFiles(app.drive)
        self._header = log_format.header([channel.name for channel in app.channels])
        self._interval_ms = app.settings.number("log_interval", 0, 3)
        self._flush_ms = app.settings.number("log_flush", 0, 3)
        self._max_files = app.settings.number("log_size") * 1024 // _FILE_BYTES
        self._wraps = app.settings.get("log_full") == "wrap"
        self._due_ms = [0] * len(app.channels)
        self._fault_logged = [False] * len(app.channels)
        self._pending = b""
        self._flush_at_ms = 0
        self._number = 0  # of the file being appended to
        self._size = 0  # that it should have; 0 if the next record needs a new file
        self._resume()

    def _resume(self) -> None:
        """Go on in the last file if it ends cleanly, and number this run after the last one recorded."""
        numbers = self._files.numbers()
        run = None
        while numbers and run is None:
            number = numbers.pop()
            tail = self._files.read(number, max(self._files.size(number) - log_format.RECORD_BYTES, 0))
            last = list(log_format.records(tail, 0))[-1:]
            if not self._number:
                self._number = number
                if last and last[0] and self._files.read(number, 0, len(self._header)) == self._header:
                    self._size = self._files.size(number)
            for found in last if last and last[0] else log_format.records(self._files.read(number), 0):
                run = found[0] if found else run
        self._app.run_number = self._app.run_number or (run or 0) + 1

    def take(self, channel: "Channel") -> None:
        """Record the first reading of each interval, and the first fault if that was none."""
        index = channel.number - 1
        reading = channel.reading
        now_ms = channel.taken_ms
        if now_ms >= self._due_ms[index]:
            self._due_ms[index] = (now_ms // self._interval_ms + 1) * self._interval_ms
        elif not reading.fault or self._fault_logged[index]:
            return
        self._fault_logged[index] = bool(reading.fault)
        marks = channel.number | (log_format.EXTRAPOLATED if reading.extrapolated else 0)
        if self._app.epoch_ms is not None:
            marks |= log_format.CLOCK_SET
        if not self._pending:
            self._flush_at_ms = now_ms + self._flush_ms
        self._pending += log_format.record(
            self._app.run_number,
            marks,
            reading.fault.name if reading.fault else "",
            (now_ms + (self._app.epoch_ms or 0)) // 1000,
            reading.microcelsius or 0,
        )

    def poll(self) -> None:
        if self._pending and (self._app.now_ms >= self._flush_at_ms or len(self._pending) >= _MAX_PENDING):
            self.flush()

    def flush(self) -> None:
        """Write the pending records. If the drive refuses, they are lost, and that is reported."""
        data, self._pending = self._pending, b""
        while data:
            # A size other than ours means a torn write, or that the host has erased the file.
            if (
                self._size + log_format.RECORD_BYTES > _FILE_BYTES
                or self._files.size(self._number) != self._size
            ):
                self._size = 0
            head = b""
            if not self._size:
                self._make_room()
                head = self._header
            room = (_FILE_BYTES - self._size - len(head)) // log_format.RECORD_BYTES * log_format.RECORD_BYTES
            try:
                self._files.append(self._number, head + data[:room])
            except Refusal as refusal:
                numbers = self._files.numbers()
                if refusal.code != FULL or not self._wraps or len(numbers) < 3:
                    raise
                self._files.remove(numbers[0])  # the drive has less room than log_size
                continue
            self._size += len(head) + len(data[:room])
            data = data[room:]

    close = flush

    def seal(self) -> None:
        """Flush, and leave the present files as they are, so that the host can copy and erase them."""
        self.flush()
        self._size = 0

    def _make_room(self) -> None:
        numbers = self._files.numbers()
        if numbers and not self._files.size(numbers[-1]):
            self._number = numbers[
                -1
            ]  # left empty by a failed write; a new one each time would push out data
            return
        while len(numbers) >= self._max_files:
            if not self._wraps:
                raise Refusal(FULL, "the log is full; fetch it with `rtdkit log --erase`, or raise log_size")
            self._files.remove(numbers.pop(0))
        self._number = max([self._number] + numbers) + 1
