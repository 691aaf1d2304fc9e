"""Judges high, low and fault alarms, and keeps latched ones over a restart."""

from micropython import const

from ..errors import Refusal
from ..record import ALL_ALARMS, FAULT, HIGH, LOW
from .part import Part, one_for_each

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..record import Record
    from ..settings.plan import ChannelPlan, Plan
    from ..storage.drive import Drive
    from ..uptime import Uptime

# The latched alarms are saved as one number, with an octal digit for each channel. Channel 1's is the lowest.
_BITS_PER_CHANNEL = const(3)
_FAULT_ON_EVERY_CHANNEL = const(0o44444444)
_DAMAGED = const(-1)  # in place of that number, if its file cannot be read

_RETRY_MS = const(60_000)
_OUR_OWN_FAULTS = ("settings", "software-error")  # they are no spoiled sample, so no delay applies


class _Watch:
    """What is known of one channel, besides the alarms in its record."""

    def __init__(self) -> None:
        self.since_ms: int | None = None  # every reading since then has had a cause for alarm
        self.acknowledged = False  # the user has cleared the alarms, and nothing has been judged since
        self.unshown = 0  # alarms that a change raised, and that no row has had yet


class Alarms(Part):
    def __init__(self, drive: "Drive", uptime: "Uptime") -> None:
        from ..storage import state

        self.drive = drive
        self.uptime = uptime
        self.channels: list[_Watch] = []
        self.retry_at_ms = 0  # 0 unless saving has failed
        try:
            self.saved = state.recall(drive, state.LATCHED)  # what the drive holds
            self.inherited = self.saved  # latched before the start, and not yet given back to a channel
        except Refusal:  # nobody can say that nothing was latched
            self.saved = _DAMAGED
            self.inherited = _FAULT_ON_EVERY_CHANNEL

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        self.channels = one_for_each(records, self.channels, _Watch)
        self.plan = plan
        self.records = records
        for record in records:
            if plan.problem or plan.channels[record.number - 1].latch:
                record.alarms |= (self.inherited >> _shift(record)) & ALL_ALARMS
                self._drop_inherited(record)
            self._judge_again(record)
        if not (plan.problem or plan.settings.flaw):  # until it is saved, a fix may still turn the latch on
            self.inherited = 0

    def take(self, record: "Record") -> None:
        watch = self.channels[record.number - 1]
        self._judge(record, watch, record.taken_ms)
        if watch.unshown & ~record.alarms:  # an alarm's start needs a row before its end can have one
            record.alarms |= watch.unshown
            record.ask_again(0)
        watch.unshown = 0

    def acknowledge(self, record: "Record") -> None:
        """Clear a channel's alarms, except those that its latest reading raises."""
        self.channels[record.number - 1].acknowledged = True
        self._drop_inherited(record)
        self._judge_again(record)

    def poll(self) -> bool:
        if self._latched() == self.saved:
            return self.retry_at_ms != 0  # nothing is left to save, so `work` can end the trouble
        return self.uptime.now_ms >= self.retry_at_ms

    def work(self) -> None:
        """Save the latched alarms, if they have changed."""
        latched = self._latched()
        if latched != self.saved:
            from ..storage import state

            self.retry_at_ms = self.uptime.now_ms + _RETRY_MS
            try:
                state.remember(self.drive, state.LATCHED, latched)
            except Refusal as refusal:
                raise Refusal(refusal.code, "a restart would forget the alarms: " + refusal.text) from None
            self.saved = latched
        self.retry_at_ms = 0

    def close(self) -> None:
        self.work()

    def retire(self) -> None:
        for record in self.records:
            if record.alarms:
                record.alarms = 0
                record.ask_again(0)
        self.work()

    def _drop_inherited(self, record: "Record") -> None:
        """Stop waiting to give a channel the alarms that it had before the start."""
        if not self.plan.problem:
            self.inherited &= ~(ALL_ALARMS << _shift(record))

    def _latched(self) -> int:
        """Return the number that the drive should hold."""
        if self.plan.problem:  # the mistake may be in the very line that turns the latch on
            return self.saved
        latched = self.inherited
        for channel in self.plan.channels:
            if channel.latch:
                record = self.records[channel.number - 1]
                latched |= record.alarms << _shift(record)
        return latched

    def _judge_again(self, record: "Record") -> None:
        """Judge the latest reading now. If that changes anything, a fresh one tells the outputs."""
        watch = self.channels[record.number - 1]
        before = record.alarms
        if record.has_reading():
            self._judge(record, watch, self.uptime.now_ms)
        if record.alarms != before:
            raised = record.alarms & ~before
            watch.unshown = (watch.unshown & record.alarms) | raised
            record.ask_again(0)

    def _judge(self, record: "Record", watch: _Watch, now_ms: int) -> None:
        """Set a record's alarms by its reading."""
        channel = self.plan.channels[record.number - 1]
        standing = record.alarms
        if watch.acknowledged:
            standing = 0
        causes = _causes(channel, record.microcelsius, standing)
        # One timer serves all causes: a hot oven with a loose lead takes turns between them.
        if not causes:
            watch.since_ms = None
        elif watch.since_ms is None:
            watch.since_ms = now_ms
        if channel.delay_ms and watch.since_ms is not None:
            due_ms = watch.since_ms + channel.delay_ms
            # A fault may hide the cause of an alarm that is being cleared, so it takes that alarm's place.
            is_being_cleared = standing != record.alarms
            is_urgent = record.fault and (is_being_cleared or record.fault.name in _OUR_OWN_FAULTS)
            if record.taken_ms < due_ms and not is_urgent:
                causes &= record.alarms  # no new alarm begins before the delay is over
                record.ask_again(due_ms)
        if channel.latch or record.fault:  # during a fault, nothing says that a high or low alarm is over
            causes |= standing
        record.alarms = causes
        watch.acknowledged = False


def _shift(record: "Record") -> int:
    """Return where a channel's bits lie in the number that is saved."""
    return _BITS_PER_CHANNEL * (record.number - 1)


def _causes(channel: "ChannelPlan", microcelsius: "int | None", standing: int) -> int:
    """Return the alarms that a reading calls for. One that stands ends only a band short of its limit."""
    if microcelsius is None:
        return FAULT
    causes = 0
    if channel.high_uk is not None:
        limit = channel.high_uk
        if standing & HIGH:
            limit -= channel.band_uk
        if microcelsius > limit:
            causes |= HIGH
    if channel.low_uk is not None:
        limit = channel.low_uk
        if standing & LOW:
            limit += channel.band_uk
        if microcelsius < limit:
            causes |= LOW
    return causes
