"""The log: turns readings and the clock's news into records, and says when they go to flash."""

from micropython import const

from rtdkit.text.numbers import divide

from ...uptime import LARGE_STEP_MS
from ..part import Part, one_for_each
from .encoding import CLOCK_AGREED, CLOCK_SET, CLOCK_STEP, GAP, PEAK, LogBuffer, encode_header, encode_record
from .track import Track, entry_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...record import Record
    from ...settings.plan import Plan
    from ...storage.drive import Drive
    from ...uptime import Uptime

_BATCH = const(64)  # so many records make a write due, whatever log_flush says


class Log(Part):
    # These are writer.py's.
    run = 0
    first_write_ms = 0  # the run's first records are written then, and before that only a whole batch
    run_noted = False  # its number is on the drive, apart from its records
    retry_at_ms = 0  # after a write that failed
    unsure_file: "int | None" = None  # the last to say that the clock is in doubt; None while it is not

    def __init__(self, drive: "Drive", uptime: "Uptime") -> None:
        from .writer import begin_run

        self.uptime = uptime
        self.drive = drive
        self.buffer = LogBuffer()
        self.channels: list[Track] = []
        self.interval_ms = 0
        self.since_ms = 0  # when the oldest record in the buffer was taken
        self.is_urgent = True  # the buffer is to be written without waiting for log_flush
        self.seal = False  # the host is about to erase the files
        self.lost_ms: int | None = None  # records are missing since then, and no gap says so yet
        self.undated = False  # this run may have records that wait for the clock to be set
        self.has_agreed = False  # a record says that the clock was found right, and no step has followed
        begin_run(self)

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        self._add_all_peaks()  # while their names still hold
        self.channels = one_for_each(records, self.channels, Track)
        if plan.log_interval_ms != self.interval_ms:
            self.interval_ms = plan.log_interval_ms
            for track in self.channels:
                track.due_ms = 0
        self.header = encode_header([channel.name for channel in plan.channels])
        self.plan = plan
        self.uptime.run = self.run
        self.retry_at_ms = 0
        if self.buffer.waiting and self.buffer.header != self.header:
            from .writer import write_under_old_names

            write_under_old_names(self)

    def take(self, record: "Record") -> None:
        track = self.channels[record.number - 1]
        side = self.plan.channels[record.number - 1].side(record.microcelsius)
        if side:
            track.follow(record, side)
        fault = track.admit(record, side, self.interval_ms)
        if fault is None:
            return
        lost_ms = self.lost_ms
        self.lost_ms = lost_ms or record.taken_ms  # the record counts as lost until it is in the buffer
        self._add_clock()
        if lost_ms is None or self.add_gap(lost_ms):
            self._add_peaks(track, record.taken_ms)
            if self._add(fault, *entry_of(record)):
                self.lost_ms = None
                track.remember(record, side)
        track.peaks.clear()

    def poll(self) -> bool:
        """Return whether a write is due."""
        now_ms = self.uptime.now_ms
        if self.undated or self.uptime.step_ms is not None:
            self._add_clock()
        waiting = self.buffer.waiting
        if not waiting or now_ms < self.retry_at_ms:
            return False
        is_due = self.is_urgent or now_ms >= self.since_ms + self.plan.log_flush_ms
        return waiting >= _BATCH or (is_due and now_ms >= self.first_write_ms)

    def flush(self, seal: bool) -> bool:
        self.seal = seal
        self._add_clock()
        self._add_all_peaks()
        return True

    def work(self) -> None:
        from .writer import write_all

        write_all(self)

    def close(self) -> None:
        self.flush(False)
        self.work()

    def add_gap(self, lost_ms: int) -> bool:
        """Mark on each channel that records were lost, and return whether there was room."""
        if self.buffer.waiting >= _BATCH:
            return False
        added = True
        for index in range(len(self.channels)):
            added &= self._add(GAP, lost_ms, index + 1, 0)
        return added

    def _add_all_peaks(self) -> None:
        if self.lost_ms is None and self.buffer.waiting < _BATCH:
            for track in self.channels:
                self._add_peaks(track, -1)

    def _add_peaks(self, track: Track, except_ms: int) -> None:
        """Record a channel's peaks, but not a reading of that moment, which has a record of its own."""
        for at_ms, marks, microcelsius in sorted(track.peaks.values()):
            if at_ms != except_ms:
                self._add(PEAK, at_ms, marks, microcelsius)
        track.peaks.clear()

    def _add_clock(self) -> None:
        """Record when the run began, once that is known, and what came of telling the clock the time."""
        uptime = self.uptime
        if self.undated and uptime.epoch_ms is not None:
            seconds, milliseconds = divmod(uptime.epoch_ms, 1000)
            start = encode_record(self.run, CLOCK_SET, "", seconds, milliseconds * 1000)
            self.undated = not self.buffer.add(self.header, start)
            self.is_urgent = True  # the run's earlier dates depend on it
        step_ms = uptime.step_ms
        if step_ms is None:
            return
        if abs(step_ms) > LARGE_STEP_MS:
            if not self._add(CLOCK_STEP, uptime.now_ms, 0, divide(step_ms, 60_000)):
                return
            self.is_urgent = True
            self.has_agreed = False
            self.unsure_file = 0
        elif not self.has_agreed:
            self.unsure_file = None
            self.has_agreed = self._add(CLOCK_AGREED, uptime.now_ms, 0, 0)
        uptime.step_ms = None

    def _add(self, fault: str, at_ms: int, marks: int, microcelsius: int) -> bool:
        """Put a record in the buffer, and return whether there was room."""
        epoch_ms = self.uptime.epoch_ms
        if epoch_ms is None:
            self.undated = True
            seconds = at_ms // 1000
        else:
            marks |= CLOCK_SET
            seconds = (epoch_ms + at_ms) // 1000
        if not self.buffer.waiting:
            self.since_ms = self.uptime.now_ms
        return self.buffer.add(self.header, encode_record(self.run, marks, fault, seconds, microcelsius))
