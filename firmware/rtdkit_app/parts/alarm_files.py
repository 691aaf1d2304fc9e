"""What the alarms keep on the drive: the latched ones, and up to when all was well.

The second file tells a restart from the first start. With a DS3231 its time also lets a delay go on. A time
that is too early only brings an alarm forward, so it is seldom written, and a failure to do so is no trouble.
"""

from micropython import const

from ..errors import Refusal
from ..storage import state

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .interfaces import Alarms

_FAULT_ON_EVERY_CHANNEL = const(0o44444444)
_DAMAGED = const(-1)  # in place of the latched alarms, if their file cannot be read
_LONG_AGO_S = const(1)
_BETWEEN_NOTES_S = const(600)
_RETRY_MS = const(60_000)


def recall_latched(alarms: "Alarms") -> None:
    try:
        alarms.saved = state.recall(alarms.drive, state.LATCHED)
        alarms.inherited = alarms.saved
    except Refusal:  # nobody can say that nothing was latched
        alarms.saved = _DAMAGED
        alarms.inherited = _FAULT_ON_EVERY_CHANNEL


def recall_earlier_start(alarms: "Alarms") -> None:
    """Mark the channels if this start may be a restart, and leave word for the next one."""
    is_starting = not any([record.taken_ms for record in alarms.records])
    try:
        all_well_s = state.recall(alarms.drive, state.ALL_WELL)
        if not all_well_s:
            state.remember(alarms.drive, state.ALL_WELL, _LONG_AGO_S)
    except Refusal:  # on a drive that cannot be written, nobody can say what came before this start
        all_well_s = _LONG_AGO_S
        if is_starting:
            alarms.inherited |= _FAULT_ON_EVERY_CHANNEL
    for watch in alarms.channels:
        watch.was_off = is_starting and all_well_s != 0
    alarms.all_well_s = all_well_s or _LONG_AGO_S


def save(alarms: "Alarms") -> None:
    """Write what has changed. Raise Refusal if the latched alarms cannot be written."""
    _note_all_well(alarms)
    latched = alarms.latched()
    if latched != alarms.saved:
        alarms.retry_at_ms = alarms.uptime.now_ms + _RETRY_MS
        try:
            state.remember(alarms.drive, state.LATCHED, latched)
        except Refusal as refusal:
            raise Refusal(refusal.code, "a restart would forget the alarms: " + refusal.text) from None
        alarms.saved = latched
    alarms.retry_at_ms = 0


def _note_all_well(alarms: "Alarms") -> None:
    """Write when a cause began. A time before the start stands for one that must not delay an alarm."""
    began_ms = alarms.cause_began_ms
    alarms.cause_began_ms = None
    uptime = alarms.uptime
    if began_ms is None or not alarms.all_well_s:
        return
    began_s = _LONG_AGO_S
    alarms.noted_epoch_ms = 0
    if began_ms >= 0 and uptime.epoch_ms:
        alarms.noted_epoch_ms = uptime.epoch_ms
        began_s = (uptime.epoch_ms + began_ms) // 1000
        if began_s >= alarms.all_well_s and began_ms < alarms.note_at_ms:
            return
        alarms.note_at_ms = began_ms + 1000 * _BETWEEN_NOTES_S
    if not 0 <= began_s - alarms.all_well_s < _BETWEEN_NOTES_S:
        alarms.all_well_s = began_s
        try:
            state.remember(alarms.drive, state.ALL_WELL, began_s)
        except Refusal:
            pass
