"""Which of a channel's readings the log records."""

from micropython import const

from ...record import HIGH
from .encoding import ALARM_SHIFT, CROSSING, EXTRAPOLATED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...record import Record

    Entry = tuple[int, int, int]  # a reading's time in ms, its marks, and its micro-degrees

_SIDE_SHIFT = const(4)  # in a state, the side of the limits stands above the record's condition
_OTHER_FAULT_MS = const(30_000)  # from a fault's record to that of another fault in its place

# A loose lead, or noise at a limit, would wipe out the log. So a channel may record 32 endings in a burst,
# and then one in four intervals. Any other waits for the next interval's record. Faults have an allowance of
# their own, and that of the limits is refilled sooner, since a door may really be opened every few minutes.
_BURST = const(32)
_INTERVALS_FOR_AN_ENDING = const(4)
_MOST_FOR_A_FAULT_MS = const(3_600_000)
_MOST_FOR_A_LIMIT_MS = const(240_000)


def entry_of(record: "Record") -> "Entry":
    marks = record.number | (record.alarms << ALARM_SHIFT)
    if record.extrapolated:
        marks |= EXTRAPOLATED
    return record.taken_ms, marks, record.microcelsius or 0


class Track:
    """What the log has recorded of one channel. A `side` is HIGH or LOW beyond that limit, or else 0."""

    def __init__(self) -> None:
        self.due_ms = 0  # when the next interval begins
        self.state = 0  # the condition and the side in the last record
        self.begun = 0  # all that the records have had since the last ending or interval
        self.fault = ""  # in the last record
        self.taken_ms = 0  # of the last record
        self.spent_ms = [0, 0]  # up to when the allowance for endings is used: of limits, and of faults
        self.furthest: dict[int, int] = {}  # by side, the micro-degrees of the excursion that is going on
        self.peaks: dict[int, Entry] = {}  # by side, that reading, while it has no record

    def admit(self, record: "Record", side: int, interval_ms: int) -> "str | None":
        """Return None if a reading gets no record, and otherwise what stands for its fault in the record."""
        now_ms = record.taken_ms
        fault = record.fault_name()
        state = record.condition() | (side << _SIDE_SHIFT)
        is_other_fault = fault != self.fault and now_ms >= self.taken_ms + _OTHER_FAULT_MS
        if now_ms >= self.due_ms:
            self.due_ms = (now_ms // interval_ms + 1) * interval_ms
            self.begun = state
            return fault
        if state & ~self.begun:
            self.begun |= state
        elif (state != self.state or is_other_fault) and self._may_end(now_ms, interval_ms):
            self.begun = state
        else:
            return None
        if not fault and record.condition() == self.state % (1 << _SIDE_SHIFT):
            return CROSSING
        return fault

    def follow(self, record: "Record", side: int) -> None:
        """Keep a reading that is beyond a limit, if it is the furthest of its excursion so far."""
        microcelsius = record.microcelsius or 0
        if side != HIGH:
            microcelsius = -microcelsius
        if side not in self.furthest or microcelsius > self.furthest[side]:
            self.furthest[side] = microcelsius
            self.peaks[side] = entry_of(record)

    def remember(self, record: "Record", side: int) -> None:
        """Note that a reading has its record, which ends any excursion on another side."""
        self.state = record.condition() | (side << _SIDE_SHIFT)
        self.fault = record.fault_name()
        self.taken_ms = record.taken_ms
        for other in list(self.furthest):
            if other != side:
                del self.furthest[other]

    def _may_end(self, now_ms: int, interval_ms: int) -> bool:
        """Take an ending from the allowance, and return whether it had one."""
        is_of_fault = bool(self.fault)
        most_ms = _MOST_FOR_A_FAULT_MS if is_of_fault else _MOST_FOR_A_LIMIT_MS
        cost_ms = min(_INTERVALS_FOR_AN_ENDING * interval_ms, most_ms)
        spent_ms = max(self.spent_ms[is_of_fault], now_ms) + cost_ms
        if spent_ms > now_ms + _BURST * cost_ms:
            return False
        self.spent_ms[is_of_fault] = spent_ms
        return True
