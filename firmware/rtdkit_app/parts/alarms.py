"""Judges high, low and fault alarms. alarm_files.py keeps what they need to outlast a restart."""

from micropython import const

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
_LONG_AGO_MS = const(-86_400_000)  # any delay that began then is over
_CLOCK_SLACK_MS = const(5000)
_OUR_OWN_FAULTS = ("settings", "software-error")  # they are no spoiled sample, so no delay applies


class _Watch:
    """What is known of one channel, besides the alarms in its record."""

    def __init__(self) -> None:
        self.since_ms: dict[int, int] = {}  # when each cause began, since the last reading that had none
        self.was_off = False  # the board has restarted, and nothing has been judged since
        self.acknowledged = False  # the user has cleared the alarms, and nothing has been judged since
        self.unshown = 0  # alarms that a change raised, and that no row has had yet

    def due_ms(self, cause: int, now_ms: int, delays_ms: "dict[int, int]") -> int:
        """Note a reading's cause, and return when the first of the delays that are running is over.

        Only a good reading stops them, since a hot oven with a loose lead takes turns between causes. And a
        fault may have hidden the excursion that follows it.
        """
        since_ms = self.since_ms
        start_ms = since_ms.pop(FAULT, now_ms)
        since_ms.setdefault(cause, start_ms)
        return min([since_ms[each] + delays_ms[each] for each in since_ms])


class Alarms(Part):
    # These are alarm_files.py's.
    saved = 0  # the latched alarms that the drive holds
    inherited = 0  # those from before the start that are not yet given back to a channel
    all_well_s = 0  # a Unix time up to which no channel had a cause, as the drive has it; 0 until it is read
    noted_epoch_ms = 0  # the clock's, when that time was read or written
    note_at_ms = 0  # no newer time is written before then
    retry_at_ms = 0  # 0 unless saving has failed

    def __init__(self, drive: "Drive", uptime: "Uptime") -> None:
        from .alarm_files import recall_latched

        self.drive = drive
        self.uptime = uptime
        self.channels: list[_Watch] = []
        self.cause_began_ms: int | None = (
            None  # after all was well, or _LONG_AGO_MS; `work` has yet to see it
        )
        self.muted_until_ms = 0
        recall_latched(self)

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        self.channels = one_for_each(records, self.channels, _Watch)
        self.plan = plan
        self.records = records
        if not self.all_well_s and _needs_the_past(plan):
            from .alarm_files import recall_earlier_start

            recall_earlier_start(self)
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

    def acknowledge(self, record: "Record", mutes: bool) -> None:
        """Clear a channel's alarms, except those that its latest reading raises."""
        self.channels[record.number - 1].acknowledged = True
        self._drop_inherited(record)
        self._judge_again(record)
        mute_ms = self.plan.settings.number("alarm_mute", 0, 3)
        if mutes and mute_ms and record.alarms:
            record.muted = record.alarms
            self.muted_until_ms = self.uptime.now_ms + mute_ms

    def poll(self) -> bool:
        if 0 < self.muted_until_ms <= self.uptime.now_ms:
            self._unmute()
        if self.cause_began_ms is not None:
            return True
        if self.latched() == self.saved:
            return self.retry_at_ms != 0  # nothing is left to save, so `work` can end the trouble
        return self.uptime.now_ms >= self.retry_at_ms

    def work(self) -> None:
        from .alarm_files import save

        save(self)

    def close(self) -> None:
        self.work()

    def retire(self) -> None:
        self._unmute()
        for record in self.records:
            if record.alarms:
                record.alarms = 0
                record.ask_again(0)
        self.work()

    def latched(self) -> int:
        """Return the number that the drive should hold."""
        if self.plan.problem:  # the mistake may be in the very line that turns the latch on
            return self.saved
        latched = self.inherited
        for channel in self.plan.channels:
            if channel.latch:
                record = self.records[channel.number - 1]
                latched |= record.alarms << _shift(record)
        return latched

    def _unmute(self) -> None:
        self.muted_until_ms = 0
        for record in self.records:
            record.muted = 0

    def _drop_inherited(self, record: "Record") -> None:
        """Stop waiting to give a channel the alarms that it had before the start."""
        if not self.plan.problem:
            self.inherited &= ~(ALL_ALARMS << _shift(record))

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
        alarms = _cause(channel, record.microcelsius, standing)
        if alarms:
            if record.muted and not watch.since_ms:  # a latched alarm has a new cause
                self._unmute()
            self._note_start(watch, now_ms)
            due_ms = watch.due_ms(alarms, now_ms, channel.delays_ms)
            # A fault may hide the cause of an alarm that is being cleared, so it takes that alarm's place.
            is_being_cleared = standing != record.alarms
            is_urgent = record.fault and (is_being_cleared or record.fault.name in _OUR_OWN_FAULTS)
            if record.taken_ms < due_ms and channel.delays_ms[alarms] and not is_urgent:
                alarms &= record.alarms  # no new alarm begins before the delay is over
                record.ask_again(due_ms)
        else:
            watch.since_ms.clear()
        if alarms & ~record.alarms:
            self._unmute()
            self.cause_began_ms = _LONG_AGO_MS  # so that it is on again after a restart
        if channel.latch or record.fault:  # during a fault, nothing says that a high or low alarm is over
            alarms |= standing
        record.alarms = alarms
        watch.acknowledged = watch.was_off = False

    def _note_start(self, watch: _Watch, now_ms: int) -> None:
        """Note what a restart needs to know of a cause, or bring in what is known from before one."""
        epoch_ms = self.uptime.epoch_ms
        if watch.was_off:  # the time without readings counts as a fault does
            watch.since_ms[FAULT] = _LONG_AGO_MS
            if epoch_ms and 1000 * self.all_well_s < epoch_ms:
                watch.since_ms[FAULT] = 1000 * self.all_well_s - epoch_ms
                self.noted_epoch_ms = epoch_ms
        elif not [each for each in self.channels if each.since_ms]:
            if self.plan.settings.on("rtc"):
                self.cause_began_ms = now_ms
        elif epoch_ms and self.noted_epoch_ms - epoch_ms > _CLOCK_SLACK_MS:  # the clock has been put back
            self.cause_began_ms = _LONG_AGO_MS


def _needs_the_past(plan: "Plan") -> bool:
    """Return whether any alarm depends on what happened before the start."""
    return any([channel.latch or any(channel.delays_ms.values()) for channel in plan.channels])


def _shift(record: "Record") -> int:
    """Return where a channel's bits lie in the number that is saved."""
    return _BITS_PER_CHANNEL * (record.number - 1)


def _cause(channel: "ChannelPlan", microcelsius: "int | None", standing: int) -> int:
    """Return the alarm that a reading calls for, or 0. One that stands ends only a band inside its limit."""
    if microcelsius is None:
        return FAULT
    if (standing & HIGH) and channel.side(microcelsius + channel.band_uk) == HIGH:
        return HIGH
    if (standing & LOW) and channel.side(microcelsius - channel.band_uk) == LOW:
        return LOW
    return channel.side(microcelsius)
