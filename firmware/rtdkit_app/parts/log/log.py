"""The log: which readings are recorded, and when they go to flash."""

from micropython import const

from ...errors import Refusal
from ..part import Part, one_for_each
from .encoding import ALARM_SHIFT, CLOCK_SET, EXTRAPOLATED, GAP, LogBuffer, encode_header, encode_record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...record import Record
    from ...settings.plan import Plan
    from ...storage.drive import Drive
    from ...uptime import Uptime

_BATCH = const(64)  # so many records make a write due, whatever log_flush says
_RETRY_MS = const(60_000)
# A channel may record 32 ends of faults or alarms in a burst, and then one in 10 s. With no such limit, a
# loose lead would wipe out the log.
_END_COST_MS = const(10_000)
_ALLOWANCE_MS = const(320_000)
_OTHER_FAULT_MS = const(30_000)  # from a fault's record to that of another fault in its place


class _Track:
    """What the log has recorded of one channel."""

    def __init__(self) -> None:
        self.due_ms = 0  # when the next interval begins
        self.condition = 0  # in the last record
        self.fault = ""  # in the last record
        self.taken_ms = 0  # of the last record
        self.spent_ms = 0  # the time up to which the allowance for ends is used

    def admit(self, record: "Record") -> bool:
        """Return whether to record a reading: an interval's first, or a fault's or alarm's start or end."""
        now_ms = record.taken_ms
        condition = record.condition()
        has_begun = condition & ~self.condition
        if now_ms >= self.due_ms or has_begun:
            return True
        if record.fault and record.fault.name != self.fault and now_ms >= self.taken_ms + _OTHER_FAULT_MS:
            return True
        has_ended = condition != self.condition
        if has_ended and self.spent_ms + _END_COST_MS <= now_ms + _ALLOWANCE_MS:
            self.spent_ms = max(self.spent_ms, now_ms) + _END_COST_MS
            return True
        return False


class Log(Part):
    def __init__(self, drive: "Drive", uptime: "Uptime") -> None:
        from .files import LogFiles

        self.uptime = uptime
        self.drive = drive
        self.buffer = LogBuffer()
        self.run = uptime.run or LogFiles(drive).last_run() + 1
        self.channels: list[_Track] = []
        self.interval_ms = 0
        self.since_ms = 0  # when the oldest record in the buffer was taken
        self.retry_at_ms = 0  # after a write that failed
        self.run_noted = False  # its number is on the drive, apart from its records
        self.seal = False  # the host is about to erase the files
        self.lost_ms: int | None = None  # records are missing since then, and no gap says so yet
        self.undated = False  # this run may have records that wait for the clock to be set
        if uptime.run:  # the log was on earlier in this run
            self.lost_ms = uptime.now_ms
            self.undated = True

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        self.channels = one_for_each(records, self.channels, _Track)
        if plan.log_interval_ms != self.interval_ms:
            self.interval_ms = plan.log_interval_ms
            for track in self.channels:
                track.due_ms = 0
        self.header = encode_header([channel.name for channel in plan.channels])
        self.plan = plan
        self.uptime.run = self.run
        self.retry_at_ms = 0
        if self.buffer.header != self.header:
            try:
                self.write()  # the records that wait belong under the old names
            except Refusal:
                self.since_ms = -plan.log_flush_ms  # makes `work` due, which fails likewise and reports it

    def take(self, record: "Record") -> None:
        track = self.channels[record.number - 1]
        if not track.admit(record):
            return
        now_ms = record.taken_ms
        lost_ms = self.lost_ms
        self.lost_ms = lost_ms or now_ms  # the record counts as lost until it is in the buffer
        fault = record.fault_name()
        marks = record.number | (record.alarms << ALARM_SHIFT)
        if record.extrapolated:
            marks |= EXTRAPOLATED
        gap_is_marked = lost_ms is None or self._add_gap(lost_ms)
        if gap_is_marked and self._add(marks, fault, now_ms, record.microcelsius or 0):
            self.lost_ms = None
            track.condition = record.condition()
            track.fault = fault
            track.taken_ms = now_ms
        track.due_ms = (now_ms // self.interval_ms + 1) * self.interval_ms

    def poll(self) -> bool:
        """Record the time of the run's start once it is known, and return whether a write is due."""
        now_ms = self.uptime.now_ms
        epoch_ms = self.uptime.epoch_ms
        if self.undated and epoch_ms is not None:
            seconds, milliseconds = divmod(epoch_ms, 1000)
            start = encode_record(self.run, CLOCK_SET, "", seconds, milliseconds * 1000)
            if self.buffer.add(self.header, start):
                self.undated = False
                self.since_ms = -self.plan.log_flush_ms  # write at once: the run's earlier dates depend on it
        waiting = self.buffer.waiting
        if not waiting or now_ms < self.retry_at_ms:
            return False
        return waiting >= _BATCH or now_ms >= self.since_ms + self.plan.log_flush_ms

    def flush(self, seal: bool) -> bool:
        self.seal = seal
        self.poll()
        return True

    def work(self) -> None:
        self.retry_at_ms = self.uptime.now_ms + min(_RETRY_MS, self.plan.log_flush_ms)
        try:
            self.write()
            if self.lost_ms is not None and self._add_gap(self.lost_ms):
                self.lost_ms = None
                self.write()
        finally:
            if self.seal:
                self.seal = False
                self.buffer.seal()
        self.retry_at_ms = 0

    def close(self) -> None:
        self.flush(False)
        self.work()

    def write(self) -> None:
        """Write the records that wait, or raise Refusal."""
        if not self.buffer.waiting:
            return
        from .files import LogFiles

        files = LogFiles(self.drive)
        files.write(self.buffer, self.plan.log_bytes, self.plan.log_wraps)
        if not self.run_noted:
            self.run_noted = True
            try:
                files.note_run(self.run)
            except Refusal:
                pass  # the records have the number, and erasing them notes it again

    def _add_gap(self, lost_ms: int) -> bool:
        """Mark on each channel that records were lost, and return whether there was room."""
        if self.buffer.waiting >= _BATCH:
            return False
        added = True
        for index in range(len(self.channels)):
            added &= self._add(index + 1, GAP, lost_ms, 0)
        return added

    def _add(self, marks: int, fault: str, at_ms: int, microcelsius: int) -> bool:
        """Put a record in the buffer, and return whether there was room."""
        epoch_ms = self.uptime.epoch_ms
        if epoch_ms is None:
            self.undated = True
            seconds = at_ms // 1000
        else:
            marks |= CLOCK_SET
            seconds = (epoch_ms + at_ms) // 1000
        if not self.buffer.waiting:
            self.since_ms = at_ms
        return self.buffer.add(self.header, encode_record(self.run, marks, fault, seconds, microcelsius))
