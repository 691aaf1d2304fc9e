"""The one reader of tables, for files as people save them. It streams, so a text file may have any length.

with open_table(path, options) as table:
    celsius = table.need("celsius")
    for row in table.rows():  # a list of text, as long as the header
        value = celsius.read(row)  # in Celsius whatever the file's unit; None if the cell is empty

The quantities are celsius, ohms, code, time (seconds), uncertainty, current (mA), share and cycle, and as
text, which is `row[column.index]`, channel and direction. Only --column names one as indicated.

Whoever assumes something or passes over a row tells `table.account`, which is printed when the block ends.
"""

import io
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

import click

from ..errors import Failure
from . import capture, cells, meanings
from .account import Account
from .grid import SAMPLE_LINES, Source
from .options import Options, Unsettled, table_options
from .table import Table
from .text import Lines
from .units import Unit

__all__ = ["Options", "Table", "open_table", "table_options"]

_WORKBOOKS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")
_START_BYTES = 64


@contextmanager
def open_table(path: Path, options: Options | None = None) -> Iterator[Table]:
    """Open a table. The path - is standard input."""
    options = options or Options()
    name = "standard input" if str(path) == "-" else str(path)
    account = Account(name, with_flags=not options.instead)
    with ExitStack() as stack:
        stream: Any = sys.stdin.buffer if str(path) == "-" else stack.enter_context(path.open("rb"))
        start, lines = stream.read(_START_BYTES), None
        try:
            if start.startswith(_WORKBOOKS):
                source = _of_workbook(name, start, stream, options, account)
            elif options.sheet:
                raise Failure(f"{name} is not a workbook; leave --sheet out")
            else:
                lines = Lines(name, stream, start, options.encoding)
                again = partial(_lines, name, path, options) if str(path) != "-" and path.is_file() else None
                source = _of_text(name, lines, again, options, account)
                source.lines = lines
            if source.header:
                options = replace(options, column=tuple(it for it in options.column if not _is_of_values(it)))
            table = Table(name, source, options, account)
            yield table
        except Unsettled as failure:
            raise Failure(failure.cause, options.instead or failure.advice) from None
    # In a capture, a board that starts at another baud rate leaves such bytes too.
    if lines and lines.guessed and not (source.header and all("".join(it).isascii() for it in table.sample)):
        account.assume("it is read as Windows-1252", "if its text comes out wrong, give --encoding")
    account.tell()


def _lines(name: str, path: Path, options: Options) -> Iterator[str]:
    with io.BufferedReader(io.FileIO(path)) as stream:
        yield from Lines(name, stream, stream.read(_START_BYTES), options.encoding)


def _of_text(
    name: str,
    lines: Iterable[str],
    again: Callable[[], Iterable[str]] | None,
    options: Options,
    account: Account,
) -> Source:
    rest = iter(lines)
    first = list(islice(rest, SAMPLE_LINES))
    if cells.is_wrapped(first):
        account.assume("each row is one quoted cell, so the table is read from within the quotes")
        inner = (lambda: map(cells.unwrapped, again())) if again else None
        return _of_text(name, map(cells.unwrapped, chain(first, rest)), inner, options, account)
    if capture.is_capture(first):
        reader = capture.Capture(first, _unit_of_values(options))
        return Source(
            reader.rows(chain(first, rest), account),
            (lambda: reader.rows(again(), Account(name))) if again else None,
            header=reader.header,
        )
    if cells.is_json(first):
        raise Failure(
            f"{name} is JSON, of which only the firmware's own lines are read",
            "export it as CSV, with a header such as time,celsius",
        )
    start = "".join(first)[:4096]
    if sum(character < "\t" for character in start) > 1 + start.count("\n") // 2 or start.startswith("%PDF"):
        raise Failure(f"{name} is not a text file; save it as CSV")
    delimiter = cells.delimiter_of(first)
    return Source(
        cells.rows_of(name, chain(first, rest), delimiter),
        (lambda: cells.rows_of(name, again(), delimiter)) if again else None,
        delimiter,
    )


def _of_workbook(name: str, start: bytes, stream: Any, options: Options, account: Account) -> Source:
    from . import workbook

    sheet = workbook.open_sheet(name, start, stream, options.sheet, account)
    mark = "," if options.decimal == "comma" else "."

    def rows() -> Iterator[cells.Numbered]:
        return workbook.rows_of(sheet, mark)

    def lines() -> Iterator[str]:
        return (" ".join(row[0].splitlines()) + "\n" for _, row in rows())

    if sheet.width == 1 and not any(cells.is_data(row) for _, row in islice(rows(), SAMPLE_LINES)):
        return _of_text(name, lines(), lines, options, account)  # text that was pasted in
    return Source(rows(), rows, ";" if mark == "," else ",", mark=mark)


def _is_of_values(telling: str) -> bool:
    return meanings.split_telling(telling)[0] == "value"


def _unit_of_values(options: Options) -> Unit | None:
    """Return the unit that --column gives to the firmware's `plot` format."""
    for telling in filter(_is_of_values, options.column):
        unit = meanings.told_meaning(telling).unit
        if not unit or unit.quantity not in ("celsius", "ohms"):
            raise click.UsageError("--column value= takes celsius, fahrenheit, kelvin or ohms")
        return unit
    return None
