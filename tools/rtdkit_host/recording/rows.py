"""The record format, which `rtdkit monitor` and `rtdkit log` write. docs/formats.md describes it."""

from datetime import UTC, datetime
from typing import NamedTuple

from rtdkit.text.quoting import printable
from rtdkit_app.parts.formats import csv_cell
from rtdkit_app.parts.log import encoding

GAP = encoding.GAP  # in place of a fault: readings are missing here


class Row(NamedTuple):
    """The columns, in order. Numbers are text, with the digits that the board gave."""

    time: str = ""
    channel: str = ""
    celsius: str = ""
    ohms: str = ""
    code: str = ""
    fault: str = ""
    flags: str = ""
    run: str = ""
    seconds: str = ""
    uncertainty: str = ""

    def line(self, wide: bool = False) -> bytes:
        """Only a `wide` record has the uncertainty, since programs count on the nine other columns."""
        texts = {name: csv_cell(printable(getattr(self, name))) for name in ("channel", "fault", "flags")}
        return (",".join(self._replace(**texts)[: None if wide else -1]) + "\n").encode(errors="replace")


HEADER = Row(*Row._fields).line()
WIDE_HEADER = Row(*Row._fields).line(wide=True)


def iso_time(unix_s: float, timespec: str = "milliseconds") -> str:
    """Return this computer's local time, with its offset."""
    return datetime.fromtimestamp(unix_s, UTC).astimezone().isoformat(timespec=timespec)
