"""The readings of a record or a logger's file, one by one and in constant memory."""

from collections.abc import Callable, Iterator
from functools import lru_cache

from rtdkit.text.quoting import quoted

from .. import probes
from ..conversion import Conversion
from ..errors import Failure
from ..tables.column import Column
from ..tables.reader import Table
from ..tables.timeline import Timeline
from ..tables.times import Times
from .rows import GAP

# channel, seconds, dated, celsius, fault, flags, run
Reading = tuple[str, float, bool, float | None, str, str, int]

_Read = Callable[[list[str]], float | None]
_IMPOSSIBLE = "below-absolute-zero"  # how -999 and the like are meant


def stream(
    table: Table, probe: str = "", note_offset: Callable[[float, int], None] | None = None
) -> Iterator[Reading]:
    """Yield the readings in the order of the file. Several columns of temperatures are channels.

    `seconds` counts from 1970 if `dated`, and else is elapsed time with a board's runs laid end to end.
    `fault` is GAP for a gap or a missing value, and a logger's own word where one stands for the value.
    `run` starts at 1, and goes up at each restart of the board and wherever time runs back.

    `probe` turns ohms into temperatures. It is "" if --probe was not given.
    `note_offset` is called with each time that has a zone, and its offset from UTC in seconds.
    """
    channels = table.find("channel")
    channel_at = channels.index if channels else None
    sources = _sources(table, probe, channels is None)
    for _, column, _ in sources:
        column.allow_words()
    timeline = Timeline(table)
    place, status = timeline.place, table.status()
    judged = status.places
    flags_at = table.header.index("flags") if "flags" in table.header else None
    for row in table.rows():
        channel = "" if channel_at is None else row[channel_at].strip()
        seconds = place(channel, row)
        if seconds is None:
            timeline.pass_over(any(read(row) is not None for _, _, read in sources))
            continue
        if note_offset and timeline.dated and isinstance(timeline.column, Times):
            east_s = timeline.column.east_s(row)
            if east_s is not None:
                note_offset(seconds, east_s)
        faulty = status.fault(row) if len(judged) != 1 or row[judged[0]] else ""
        flags = "" if flags_at is None else row[flags_at]
        for title, column, read in sources:
            celsius, fault = None if faulty else read(row), faulty
            if celsius is None:
                fault = fault or column.fault(row) or GAP
            elif not -273.16 < celsius < 1e15:
                if celsius > 0:
                    raise Failure(f"{table.where} has an absurd value; correct it or remove the row")
                celsius, fault = None, _IMPOSSIBLE
                table.account.count("values below absolute zero, taken for faults", table.line)
            yield title or channel, seconds, timeline.dated, celsius, fault, flags, timeline.run


def is_log(table: Table) -> bool:
    """Return whether a table holds a board's log. Of our records, only those number their runs."""
    if not table.is_record or "run" not in table.header:
        return False
    run_at = table.header.index("run")
    return any(row[run_at] for row in table.sample)


def none_in(table: Table) -> Failure:
    """Return the failure for a table that gave no readings."""
    ours = "record some with `rtdkit monitor --csv`"
    other = "it needs rows with a time and a temperature below its header"
    return Failure(f"{table.name} has no readings", ours if table.is_record else other)


def _sources(table: Table, probe: str, side_by_side: bool) -> list[tuple[str, Column, _Read]]:
    """Return how to read each temperature of a row, with a title where there are several."""
    if table.is_capture and not probe:  # the unit can change at any row, and `human` prints only one
        celsius, ohms = (table.one_of(table.likely(it), it) for it in ("celsius", "ohms"))
        converted = _converting(table, ohms, probe)
        return [("", celsius, lambda row: celsius.read(row) if row[celsius.index] else converted(row))]
    places = table.likely("celsius")
    if side_by_side and len(places) > 1 and not probe:
        table.account.assume(f"its {len(places)} columns of temperatures are taken for channels")
        titles = [table.header[at] for at in places]
        return [
            (it.title + f" {it.index + 1}" * (titles.count(it.title) > 1), it, it.read)
            for it in (table.column(at, table.meanings[at]) for at in places)
        ]
    if probe or (table.told("ohms") and not table.told("celsius")):
        column = table.need("ohms")
    else:
        column = table.need("celsius", "ohms")
    return [("", column, _converting(table, column, probe) if column.quantity == "ohms" else column.read)]


def _converting(table: Table, ohms: Column, probe: str) -> _Read:
    conversion = Conversion(probes.resolve(probe or "pt100"))
    advice = "name its probe with --probe"

    @lru_cache(1 << 15)
    def celsius(value: float) -> float:
        if not probe:
            table.account.assume(
                f"the column {quoted(ohms.title)} is read as a pt100's", "otherwise " + advice
            )
        try:
            return conversion.microcelsius(round(value * 1e9)) / 1e6
        except (ValueError, OverflowError):
            raise Failure(f"{table.where}: no {probe or 'pt100'} has {value:g} ohm", advice) from None

    return lambda row: None if (value := ohms.read(row)) is None else celsius(value)
