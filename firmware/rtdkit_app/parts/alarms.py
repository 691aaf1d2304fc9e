"""Judges high, low and fault alarms, and keeps latched ones over a restart."""

from micropython import const

from ..errors import Refusal
from ..record import FAULT, HIGH, LOW
from .part import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..record import Record
    from ..settings.plan import ChannelPlan, Plan
    from ..storage.drive import Drive
    from ..uptime import Uptime

_BITS = const(3)  # for each channel, in the number that is saved
_ALL_FAULTS = const(0o44444444)
_RETRY_MS = const(60_000)
_OUR_OWN_FAULTS = ("settings", "software-error")  # they are no spoiled sample, so no delay applies


class _Watch:
    def __init__(self) -> None:
        self.since_ms: int | None = None  # every reading since has had a cause for alarm
        self.acknowledged = False  # and not judged since
        self.unshown = 0  # alarms that a change raised, and that no row has had yet


class Alarms(Part):
    def __init__(self, drive: "Drive", uptime: "Uptime") -> None:
        from ..storage import state

        self.drive = drive
        self.uptime = uptime
        self.channels: list[_Watch] = []
        self.again_ms = 0
        try:
            self.saved = self.loaded = state.recall(drive, state.LATCHED)
        except Refusal:  # nobody can say that nothing was latched
            self.saved, self.loaded = -1, _ALL_FAULTS

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        self.channels = self.channels[: len(records)] + [_Watch() for _ in records[len(self.channels) :]]
        self.plan = plan
        self.records = records
        for record in records:
            if plan.problem or plan.channels[record.number - 1].latch:
                record.alarms |= self.loaded >> _BITS * (record.number - 1) & 7
                self._forget(record)
            self._judge_again(record)
        if not (plan.problem or plan.settings.flaw):  # until it is saved, a fix may still turn the latch on
            self.loaded = 0

    def take(self, record: "Record") -> None:
        watch = self.channels[record.number - 1]
        self._judge(record, watch, record.taken_ms)
        if watch.unshown & ~record.alarms:  # its start needs a row before its end can have one
            record.alarms |= watch.unshown
            record.ask_again(0)
        watch.unshown = 0

    def acknowledge(self, record: "Record") -> None:
        """Clear a channel's alarms, except those that its latest reading raises."""
        self.channels[record.number - 1].acknowledged = True
        self._forget(record)
        self._judge_again(record)

    def poll(self) -> bool:
        if self._latched() == self.saved:
            return bool(self.again_ms)  # a trouble with saving is over
        return self.uptime.now_ms >= self.again_ms

    def work(self) -> None:
        latched = self._latched()
        if latched != self.saved:
            from ..storage import state

            self.again_ms = self.uptime.now_ms + _RETRY_MS
            try:
                state.remember(self.drive, state.LATCHED, latched)
            except Refusal as refusal:
                raise Refusal(refusal.code, "a restart would forget the alarms: " + refusal.text) from None
        self.saved, self.again_ms = latched, 0

    def close(self) -> None:
        self.work()

    def retire(self) -> None:
        for record in self.records:
            if record.alarms:
                record.alarms = 0
                record.ask_again(0)
        self.work()

    def _forget(self, record: "Record") -> None:
        """Stop waiting to give a channel the alarms that it had before the start."""
        if not self.plan.problem:
            self.loaded &= ~(7 << _BITS * (record.number - 1))

    def _latched(self) -> int:
        if self.plan.problem:  # the mistake may be in the very line that turns the latch on
            return self.saved
        latched = self.loaded
        for channel in self.plan.channels:
            if channel.latch:
                latched |= self.records[channel.number - 1].alarms << _BITS * (channel.number - 1)
        return latched

    def _judge_again(self, record: "Record") -> None:
        """Judge the latest reading now. If that changes anything, a fresh one tells the outputs."""
        watch = self.channels[record.number - 1]
        before = record.alarms
        if record.fault or record.microcelsius is not None:
            self._judge(record, watch, self.uptime.now_ms)
        if record.alarms != before:
            watch.unshown = (watch.unshown | ~before) & record.alarms
            record.ask_again(0)

    def _judge(self, record: "Record", watch: _Watch, now_ms: int) -> None:
        channel = self.plan.channels[record.number - 1]
        was = 0 if watch.acknowledged else record.alarms
        causes = _causes(channel, record.microcelsius, was)
        # One timer for all causes: a hot oven with a loose lead takes turns between them.
        if not causes:
            watch.since_ms = None
        elif watch.since_ms is None:
            watch.since_ms = now_ms
        if channel.delay_ms and watch.since_ms is not None:
            due_ms = watch.since_ms + channel.delay_ms
            # A fault may hide the cause of an alarm that is being cleared, so it takes that alarm's place.
            urgent = record.fault and (record.fault.name in _OUR_OWN_FAULTS or record.alarms != was)
            if record.taken_ms < due_ms and not urgent:
                causes &= record.alarms
                record.ask_again(due_ms)
        # During a fault, nothing says that a high or low alarm is over.
        record.alarms = was | causes if channel.latch or record.fault else causes
        watch.acknowledged = False


def _causes(channel: "ChannelPlan", value: "int | None", was: int) -> int:
    if value is None:
        return FAULT
    causes = 0
    if channel.high_uk is not None and value > channel.high_uk - (channel.band_uk if was & HIGH else 0):
        causes = HIGH
    if channel.low_uk is not None and value < channel.low_uk + (channel.band_uk if was & LOW else 0):
        causes |= LOW
    return causes
