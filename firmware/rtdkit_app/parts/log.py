"""The log: which readings are recorded, and when they go to flash."""

from micropython import const

from ..errors import Refusal
from . import log_format
from .log_buffer import LogBuffer
from .part import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..record import Record
    from ..settings.plan import Plan
    from ..storage.drive import Drive
    from ..uptime import Uptime

_BATCH = const(64)  # records that make a write due, whatever log_flush says
_RETRY_MS = const(60_000)
# A channel may record 32 ends in a burst, and then one in 10 s. Or a loose lead would wipe out the log.
_END_MS = const(10_000)
_BURST_MS = const(320_000)
_OTHER_FAULT_MS = const(30_000)  # likewise, between one fault's record and that of another in its place


class _Track:
    def __init__(self) -> None:
        self.due_ms = 0
        self.condition = 0  # in the last record
        self.fault = ""  # likewise
        self.since_ms = 0  # when that was taken
        self.spent_ms = 0  # the time up to which the allowance of ends is used


class Log(Part):
    def __init__(self, drive: "Drive", uptime: "Uptime") -> None:
        from .log_files import LogFiles

        self.uptime = uptime
        self.drive = drive
        self.buffer = LogBuffer()
        self.run = uptime.run or LogFiles(drive).last_run() + 1
        self.channels: list[_Track] = []
        self.interval_ms = 0
        self.since_ms = self.again_ms = 0
        self._lost_ms = uptime.now_ms if uptime.run else None  # records are missing since then
        self._undated = bool(uptime.run)  # this run may have records that wait for the clock
        self.noticed = self.seal = False

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        self.channels = self.channels[: len(records)] + [_Track() for _ in records[len(self.channels) :]]
        if plan.log_interval_ms != self.interval_ms:
            self.interval_ms = plan.log_interval_ms
            for track in self.channels:
                track.due_ms = 0
        self.header = log_format.header([channel.name for channel in plan.channels])
        self.plan = plan
        self.uptime.run = self.run
        self.again_ms = 0
        if self.buffer.header != self.header:
            try:
                self.write()  # what waits belongs under the old names
            except Refusal:
                self.since_ms = -plan.log_flush_ms  # `work` meets the same, and reports it

    def take(self, record: "Record") -> None:
        """Record the first reading of each interval, and the start and end of each fault and alarm."""
        track = self.channels[record.number - 1]
        now_ms, condition = record.taken_ms, record.condition()
        fault = record.fault.name if record.fault else ""
        other = fault and fault != track.fault and now_ms >= track.since_ms + _OTHER_FAULT_MS
        if now_ms < track.due_ms and not (other or condition & ~track.condition):
            if condition == track.condition or track.spent_ms > now_ms + _BURST_MS - _END_MS:
                return
            track.spent_ms = max(track.spent_ms, now_ms) + _END_MS
        lost_ms, self._lost_ms = self._lost_ms, self._lost_ms or now_ms  # unless all goes well from here
        marks = record.number | record.alarms << log_format.ALARM_SHIFT
        marks |= log_format.EXTRAPOLATED if record.extrapolated else 0
        if (lost_ms is None or self.gap(lost_ms)) and self.add(marks, fault, now_ms, record.microcelsius):
            self._lost_ms = None
            track.condition, track.fault, track.since_ms = condition, fault, now_ms
        track.due_ms = (now_ms // self.interval_ms + 1) * self.interval_ms

    def poll(self) -> bool:
        now_ms, epoch_ms = self.uptime.now_ms, self.uptime.epoch_ms
        if self._undated and epoch_ms is not None:
            start = log_format.record(
                self.run, log_format.CLOCK_SET, "", epoch_ms // 1000, epoch_ms % 1000 * 1000
            )
            if self.put(start, now_ms):
                self._undated, self.since_ms = (
                    False,
                    -self.plan.log_flush_ms,
                )  # all the run's dates hang on it
        waiting = self.buffer.waiting
        if not waiting or now_ms < self.again_ms:
            return False
        return waiting >= _BATCH or now_ms >= self.since_ms + self.plan.log_flush_ms

    def flush(self, seal: bool) -> bool:
        self.seal = seal
        self.poll()
        return True

    def work(self) -> None:
        self.again_ms = self.uptime.now_ms + min(_RETRY_MS, self.plan.log_flush_ms)
        try:
            self.write()
            if self._lost_ms is not None and self.gap(self._lost_ms):
                self._lost_ms = None
                self.write()
        finally:
            if self.seal:
                self.seal = False
                self.buffer.size = 0  # the present files stay as they are, to be copied and erased
        self.again_ms = 0

    def close(self) -> None:
        self.flush(False)
        self.work()

    def write(self) -> None:
        if self.buffer.waiting:
            from .log_files import LogFiles
            from .log_writer import write

            files = LogFiles(self.drive)
            write(self.buffer, files, self.plan.log_bytes, self.plan.log_wraps)
            if not self.noticed:
                self.noticed = True
                try:
                    files.note_run(self.run)
                except Refusal:
                    pass  # the records have the number, and erasing them notes it again

    def gap(self, lost_ms: int) -> bool:
        if self.buffer.waiting >= _BATCH:
            return False
        numbers = range(1, len(self.channels) + 1)
        return all([self.add(number, log_format.GAP, lost_ms, 0) for number in numbers])

    def add(self, marks: int, fault: str, at_ms: int, microcelsius: "int | None") -> bool:
        epoch_ms = self.uptime.epoch_ms
        if epoch_ms is None:
            self._undated = True
        else:
            marks |= log_format.CLOCK_SET
        seconds = (at_ms + (epoch_ms or 0)) // 1000
        return self.put(log_format.record(self.run, marks, fault, seconds, microcelsius or 0), at_ms)

    def put(self, record: bytes, at_ms: int) -> bool:
        if not self.buffer.waiting:
            self.since_ms = at_ms
        return self.buffer.add(self.header, record)
