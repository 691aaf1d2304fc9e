"""How soon the log wears the flash out under CircuitPython, which erases the same block at each write."""

from rtdkit_app.parts.table import kinds_of
from rtdkit_app.settings.plan import Plan

from ..outputs import note

_RATED_ERASES = 100_000
_BATCH = 64  # so many entries make a write due, whatever log_flush says
_DAY_S = 86_400
_SHORT_LIFE_DAYS = 300  # a little less than the default settings give


def warn_of_short_life(plan: Plan) -> None:
    """Say so if the log's settings wear the flash out sooner than the default ones do."""
    if "log" not in kinds_of(plan):
        return
    entry_s = max(plan.log_interval_ms, plan.interval_ms) / 1000
    batch_s = _BATCH * entry_s / len(plan.channels)
    flush_s = plan.log_flush_ms / 1000
    write_s = max(entry_s, min(batch_s, flush_s))  # there is no write without a new entry
    days = _RATED_ERASES * write_s / _DAY_S
    if days >= _SHORT_LIFE_DAYS:
        return
    enough_s = _SHORT_LIFE_DAYS * _DAY_S / _RATED_ERASES
    remedies = []
    if batch_s < enough_s:
        remedies.append("log_interval")
    if flush_s < enough_s:
        remedies.append("log_flush")
    note(
        f"warning: the log is written every {write_s:.0f} s, so under CircuitPython the flash may wear out "
        f"by day {days:.0f}; raise {' and '.join(remedies)}, or use MicroPython"
    )
