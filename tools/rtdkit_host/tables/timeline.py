"""Places a table's rows in time, over a board's restarts and a clock's changes."""

from ..errors import Failure
from .column import Column
from .headers import Meaning
from .table import Table
from .times import Counted
from .units import Unit

_LAST_DATE_S = 200e9  # the calendar ends with the year 9999
_OVERTAKING_S = 1  # a board may print one channel's row a little after a later one of another


class Timeline:
    """After `place`, `dated` says whether the row has a date, and `run` counts from 1.

    `run` goes up at each restart of the board, and wherever a channel's time runs back. With `uptime`, a
    capture's own seconds are used rather than the terminal's stamps.
    """

    def __init__(self, table: Table, uptime: bool = False) -> None:
        self.run = 1
        self.dated = False
        self._table = table
        ours = table.is_record and "seconds" in table.header and not table.told("time")
        self._seconds = table.header.index("seconds") if ours else None
        self._uptime: Column | None = None
        if self._seconds is not None:
            self._uptime = Column(table, self._seconds, Meaning("time", Unit("time")))
            uptime = uptime and table.is_capture and all(row[self._seconds] for row in table.sample)
        self.column = self._uptime if uptime and self._uptime else table.need("time")
        if self.column.index == self._seconds or isinstance(self.column, Counted):
            self._uptime = None
        self._restarts = table.is_record
        self._as_printed = table.is_capture and not isinstance(self.column, Counted)
        self._label_at = table.header.index("run") if table.is_record and "run" in table.header else None
        self._label: str | None = None
        self._dates: dict[str, float] = {}  # of each channel, the last in this run
        self._elapsed: dict[str, float] = {}
        self._uptimes: dict[str, float] = {}  # beside dates
        self._start_s = 0.0

    def place(self, channel: str, row: list[str]) -> float | None:
        """Return the seconds since 1970, or else the running time with the runs laid end to end."""
        seconds = self.column.read(row)
        if seconds is not None:
            self.dated = self.column.dated
        elif self._uptime and (seconds := self._uptime.read(row)) is not None:
            self.dated = False
        else:
            return None
        if not -1e10 < seconds < _LAST_DATE_S:
            self.column.refuse(row[self.column.index], "is not a possible time")
        if self._label_at is not None and row[self._label_at] != self._label:
            if self._label is not None:
                self._restart()
            self._label = row[self._label_at]
        if not self.dated:
            if self._falls_back(self._elapsed, channel, seconds):
                self._restart() if self._restarts else self._run_back()
            self._elapsed[channel] = seconds
            return self._start_s + seconds
        if seconds < self._dates.get(channel, seconds):
            self._run_back()
        elif self._uptime and row[self._uptime.index] and (uptime := self._uptime.read(row)) is not None:
            if self._falls_back(self._uptimes, channel, uptime):
                self._restart()
            self._uptimes[channel] = uptime
        self._dates[channel] = seconds
        return seconds

    def pass_over(self, has_value: bool) -> None:
        """Deal with a row that has no time. A capture has such rows where the format was changed."""
        if has_value and not self._table.is_capture:
            some = self._table.cells(self.column.index)
            advice = (
                "correct it or remove the row" if some else "give the seconds between rows with --interval"
            )
            raise Failure(f"{self._table.where} has no time", advice)
        self._table.account.leave_out("rows without a time", self._table.line)

    def _falls_back(self, latest: dict[str, float], channel: str, seconds: float) -> bool:
        """A board may come back from a restart with other names, so a new name goes by the old ones."""
        if channel in latest:
            return seconds < latest[channel]
        return self._as_printed and seconds < max(latest.values(), default=seconds) - _OVERTAKING_S

    def _restart(self) -> None:
        if self._elapsed:
            self._table.account.count(
                "restarts, after which the time goes on without a pause", self._table.line
            )
            self._start_s += max(self._elapsed.values())
        self._begin_run()

    def _run_back(self) -> None:
        self._table.account.count("places where time runs back", self._table.line)
        self._begin_run()

    def _begin_run(self) -> None:
        self.run += 1
        self._dates.clear()
        self._elapsed.clear()
        self._uptimes.clear()
