"""The log's slow work: numbering a run, and moving its records from the buffer to the files."""

from micropython import const

from ...errors import Refusal
from .encoding import CLOCK_SET, CLOCK_UNSURE, encode_record
from .files import LogFiles

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..interfaces import Log

_RETRY_MS = const(60_000)
# A run's first records are written soon, so that each start leaves a trace. A board that keeps restarting
# would wear out its flash that way, so it then has to last for a minute first.
_FIRST_WRITE_MS = const(500)
_FIRST_WRITE_IN_A_LOOP_MS = const(60_000)


def begin_run(log: "Log") -> None:
    """Give a new log its run's number, and the time of its first write."""
    uptime = log.uptime
    if uptime.run:  # the log was on earlier in this run
        log.run = uptime.run
        log.lost_ms = uptime.now_ms
        log.undated = True
        return
    files = LogFiles(log.drive)
    log.run = files.last_run() + 1
    if log.run > 1 and not files.numbers():  # no earlier record is left to show that there was a restart
        log.lost_ms = 1
    log.first_write_ms = uptime.now_ms + _FIRST_WRITE_MS
    if files.ends_in_short_runs():
        log.first_write_ms = _FIRST_WRITE_IN_A_LOOP_MS


def write_all(log: "Log") -> None:
    """Write the records that wait, and then any gap that had no room. Or raise Refusal."""
    log.retry_at_ms = log.uptime.now_ms + min(_RETRY_MS, log.plan.log_flush_ms)
    try:
        _write(log)
        if log.lost_ms is not None and log.add_gap(log.lost_ms):
            log.lost_ms = None
            _write(log)
    finally:
        if log.seal:
            log.seal = False
            log.buffer.seal()
    log.retry_at_ms = 0


def write_under_old_names(log: "Log") -> None:
    """Write the records that wait, before the channels' new names begin a new file."""
    try:
        _write(log)
    except Refusal:
        log.is_urgent = True  # makes `work` due, which fails likewise and reports it


def _write(log: "Log") -> None:
    if not log.buffer.waiting:
        return
    files = LogFiles(log.drive)
    files.write(log.buffer, log.plan)
    if log.unsure_file not in (None, log.buffer.number):  # the step's own file may be erased or overwritten
        log.unsure_file = log.buffer.number
        log.buffer.add(log.buffer.header, encode_record(log.run, CLOCK_SET, CLOCK_UNSURE, 0, 0))
        files.write(log.buffer, log.plan)
    log.is_urgent = False
    if not log.run_noted:
        log.run_noted = True
        try:
            files.note_run(log.run)
        except Refusal:
            pass  # the records have the number, and erasing them notes it again
