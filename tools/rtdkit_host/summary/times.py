"""Moments and lengths of time, as a summary shows them."""

from datetime import UTC, datetime, timedelta, tzinfo
from typing import NamedTuple

from .repeated_hour import on_the_clock

_EPOCH = datetime(1970, 1, 1)
_UNITS = (("d", 86_400), ("h", 3600), ("min", 60), ("s", 1))


class Clock(NamedTuple):
    """How a file gives its times. With `clock_only` they had no date. `repeated` hours came twice."""

    zone: tzinfo | None
    clock_only: bool
    repeated: list[int]

    def value(self, seconds: float, dated: bool) -> str | float:
        """Return ISO 8601, or a number of seconds where the file has no date."""
        if not dated or self.clock_only:
            return round(seconds, 3)
        moment = self._moment(round(on_the_clock(seconds, self.repeated)[0], 3))
        return moment.isoformat(timespec="milliseconds" if moment.microsecond else "seconds")

    def text(self, seconds: float, dated: bool) -> str:
        if not dated:
            return length(seconds)
        seconds, again = on_the_clock(seconds, self.repeated)
        return self.shown(seconds) + " (second time)" * again

    def day(self, number: int, dated: bool) -> str | int:
        """Return a day's date, or its number from 1 where the file has no date."""
        if not dated or self.clock_only:
            return number + 1
        return (_EPOCH + timedelta(number)).date().isoformat()

    def shown(self, seconds: float) -> str:
        """Return a time that is not unfolded."""
        if self.clock_only:
            return f"day {int(seconds // 86_400) + 1} {self._moment(seconds):%H:%M:%S}"
        return self._moment(seconds).isoformat(" ", "seconds")[:19]

    def _moment(self, seconds: float) -> datetime:
        moment = _EPOCH + timedelta(0, seconds)  # fromtimestamp fails before 1970 on Windows
        return moment.replace(tzinfo=UTC).astimezone(self.zone) if self.zone else moment


def length(seconds: float) -> str:
    if seconds < 0:
        return "-" + length(-seconds)
    if seconds < 10:
        return f"{round(seconds, 3):g} s"
    rest, parts = round(seconds), []
    for name, size in _UNITS:
        if rest >= size:
            parts.append(f"{rest // size} {name}")
            rest %= size
    return " ".join(parts)
