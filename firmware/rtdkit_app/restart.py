"""The last resort for a radio that stays starved: a restart, at a moment when that loses nothing.

Nothing on Python's heap ever moves. So one lasting object in the radio's memory keeps all of it.
"""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .instrument import Instrument

_RUN_MS = const(300_000)  # a board runs at least this long, so that restarts cost few readings
_ALONE_MS = const(120_000)  # after this much silence, nobody is working at the console


def restart_if_harmless(instrument: "Instrument") -> None:
    """Write the log's waiting records and restart, or return if something would be lost."""
    uptime = instrument.uptime
    settings = instrument.plan.settings
    if uptime.now_ms < max(_RUN_MS, uptime.touched_ms + _ALONE_MS) or settings.unsaved:
        return
    if _has_alarm(instrument) or _would_lose_dates(instrument):
        return
    instrument.pipeline.flush(False)
    if not instrument.troubles.source("log").error:
        instrument.platform.heap.restart()


def _has_alarm(instrument: "Instrument") -> bool:
    """Return whether an alarm is on, or may be waiting for its delay to pass."""
    for channel in instrument.channels:
        if channel.fresh or channel.record.alarms or channel.record.retry_at_ms is not None:
            return True
    return False


def _would_lose_dates(instrument: "Instrument") -> bool:
    """Return whether the log has its dates from a clock that only a computer could set again."""
    kinds = instrument.pipeline.lineup.kinds
    sets_itself = "ntp" in kinds or "rtc" in kinds
    return "log" in kinds and instrument.uptime.epoch_ms is not None and not sets_itself
