"""What visiting code sees of the part that it serves. Importing the part would make a circle."""

from collections.abc import Sequence
from typing import Protocol

from ..record import Record
from ..settings.plan import Plan
from ..storage.drive import Drive
from ..uptime import Uptime
from .log.encoding import LogBuffer

class Watch(Protocol):
    was_off: bool

class Alarms(Protocol):
    """alarms.py explains it."""

    drive: Drive
    uptime: Uptime
    records: list[Record]
    saved: int
    inherited: int
    all_well_s: int
    noted_epoch_ms: int
    note_at_ms: int
    retry_at_ms: int
    cause_began_ms: int | None

    @property
    def channels(self) -> Sequence[Watch]: ...
    def latched(self) -> int: ...

class Log(Protocol):
    """log/log.py explains it."""

    drive: Drive
    uptime: Uptime
    plan: Plan
    buffer: LogBuffer
    run: int
    run_noted: bool
    unsure_file: int | None
    first_write_ms: int
    retry_at_ms: int
    lost_ms: int | None
    undated: bool
    is_urgent: bool
    seal: bool

    def add_gap(self, lost_ms: int) -> bool: ...
