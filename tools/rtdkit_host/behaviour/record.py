"""One channel's temperatures from a file, against another of its columns."""

from array import array
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtdkit.curves.base import Curve
from rtdkit.text.quoting import quoted

from .. import probes
from ..conversion import Conversion
from ..errors import Failure
from ..tables.account import FAULTY
from ..tables.channels import rows_of_channel
from ..tables.column import Column
from ..tables.reader import Options, Table, open_table
from ..tables.timeline import Timeline


class Record(NamedTuple):
    """`across` holds the values of the column `against`; without one, zeros. `curve` is the probe's.

    `cycles` is empty unless they were asked for and the file counts them. An empty cell is NaN there.
    """

    against: Column | None
    across: NDArray[np.float64]
    celsius: NDArray[np.float64]
    curve: Curve
    cycles: NDArray[np.float64]


def read_record(
    path: Path,
    options: Options,
    against: tuple[str, ...],
    probe: str | None,
    channel: str | None,
    one_step: bool = False,
) -> Record:
    """Read temperatures against the first of these quantities that the file has. Faults are skipped.

    With `one_step`, the finest times are taken, and of a board's runs the one that holds the step.
    """
    curve = probes.resolve(probe or "pt100")
    conversion = Conversion(curve)
    to_celsius = lru_cache(1 << 15)(lambda ohms: conversion.microcelsius(round(ohms * 1e9)) / 1e6)
    across, celsius, cycles = array("d"), array("d"), array("d")
    runs: dict[int, tuple[int, int]] = {}  # the place and the line at which each begins
    with open_table(path, options) as table:
        source, fault = _source(table, probe), table.status().fault
        counts = table.find("cycle") if "cycle" in against else None
        timed = "time" in against and (not counts or table.is_named("time"))
        timeline = Timeline(table, one_step) if timed else None
        other = timeline.column if timeline else counts or (table.need(*against) if against else None)
        # Rows that a board made without a clock have no place among dates.
        has_dates = bool(timeline and timeline.column.dated and table.cells(timeline.column.index))
        if timeline:
            source.allow_words()
        for row in rows_of_channel(table, channel):
            place = timeline.place("", row) if timeline else other.read(row) if other else 0
            if fault(row) or (value := source.read(row)) is None or value < -273.16:
                if not fault(row) and value is None:
                    source.fault(row)
                table.account.leave_out(FAULTY, table.line)
                continue
            if timeline and (place is None or (has_dates and not timeline.dated)):
                timeline.pass_over(place is None)
                continue
            if place is None or max(abs(place), abs(value)) > 1e15:
                raise Failure(f"{table.where} has an empty cell or a number beyond 1e15; correct it")
            try:
                celsius.append(to_celsius(value) if source.quantity == "ohms" else value)
            except ValueError as error:
                raise Failure(f"{table.where}: {error}, which --probe sets") from None
            if timeline:
                runs.setdefault(timeline.run, (len(across), table.line))
            across.append(place)
            if counts:
                cycles.append(np.nan if (count := counts.read(row)) is None else count)
        kept = slice(None)
        if one_step and table.is_record and len(runs) > 1:
            kept = _run_with_the_step(table, np.array(celsius), list(runs.values()))
    if not celsius:
        which = f" of channel {quoted(channel)}; check --channel" if channel else "; check the file"
        raise Failure(f"{table.name} has no good readings{which}")
    return Record(other, np.array(across)[kept], np.array(celsius)[kept], curve, np.array(cycles))


def _run_with_the_step(table: Table, celsius: NDArray[np.float64], runs: list[tuple[int, int]]) -> slice:
    """Nobody knows how long a board was off, so a step cannot be timed over a restart."""
    ends = [start for start, _ in runs[1:]] + [len(celsius)]
    parts = [(slice(start, end), line) for (start, line), end in zip(runs, ends)]
    chosen = max(parts, key=lambda part: np.ptp(celsius[part[0]]))[0]
    for part, line in parts:
        if part != chosen:
            table.account.leave_out("rows of runs with a smaller step", line, part.stop - part.start)
    return chosen


def _source(table: Table, probe: str | None) -> Column:
    """Beside ohms, a temperature is likely the bath's. In rtdkit's own records it is the reading."""
    if table.told("celsius") or (table.is_record and not probe and not table.told("ohms")):
        column = table.need("celsius", "ohms")
    else:
        column = table.need("ohms", "celsius")
    if column.quantity == "ohms" and not probe and (table.is_record or table.places("celsius")):
        table.account.assume(
            f"the temperatures come from the column {quoted(column.title)}, as a pt100's",
            "--probe names another",
        )
    if column.quantity == "celsius" and probe:
        table.account.assume("its temperatures are used as they are, since --probe applies only to ohms")
    return column
