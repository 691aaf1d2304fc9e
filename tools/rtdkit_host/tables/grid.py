"""A table's header and rows, before any column has a meaning."""

import re
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

from ..errors import Failure
from . import last_row, layout, record_rows, values
from .account import TORN, Account
from .cells import Numbered, is_blank, is_data, is_value
from .options import Options
from .text import Lines

SAMPLE_LINES = 1000
_TOTAL = re.compile(r"(?i)(total|sum|summe):?")
_STATISTIC = re.compile(r"(?i)(min|max)(imum)?\b|average|avg|mean|mittel|std|count|mkt")


@dataclass
class Source:
    """`again` starts anew, unless the rows come from a pipe. `lines` is the text file behind them.

    A terminal's capture brings its `header`, and a workbook its decimal `mark`.
    """

    rows: Iterator[Numbered]
    again: Callable[[], Iterator[Numbered]] | None
    delimiter: str = ","
    lines: Lines | None = None
    header: list[str] | None = None
    mark: str = ""


class Grid:
    """`header` holds the titles, or the numbers from 1 if the file has none. `sample` is its first rows.

    `top` is the rows before those: the header, and any titles and comments. `line` is that of the row
    which `rows` gave last.
    """

    def __init__(self, name: str, source: Source, options: Options, account: Account) -> None:
        self.name = name
        self.options = options
        self.account = account
        self.delimiter = source.delimiter
        self.is_capture = source.header is not None
        self.line = 0
        self._source = source
        first = list(islice(source.rows, SAMPLE_LINES))
        rows = [row for _, row in first]
        header, self._above = (source.header, 0) if source.header else layout.header_of(rows)
        self.top = rows[: self._above]
        self._first = first[self._above :]
        self._repeats = [row for row in self.top[-3:] if not is_data(row)]
        body = [row for _, row in self._first if not is_blank(row) and row not in self._repeats]
        if not header and not body:
            raise Failure(f"{name} is empty; it needs a header such as celsius,ohms and a row for each value")
        self.has_header = bool(header)
        self.header = header or [str(at + 1) for at in range(max(map(len, body)))]
        self._ours = self.header[: len(record_rows.HEADER)] == record_rows.HEADER
        self._whole = len(first) < SAMPLE_LINES
        # A sheet's table need not begin in its first column.
        self._margin = min((next(at for at, cell in enumerate(row) if cell) for row in body), default=0)
        self._value_first = 2 * sum(is_value(self._leading(row)) for row in body) > len(body)
        self._typed = (options.points and self.is_record) or last_row.is_typed(
            self.header, body, options.points
        )
        self.sample = [self._padded(row) for row in body if not self._is_remark(row)]
        if self._first and self._is_torn(*self._first[-1], body[-4:-1]):
            self.sample = self.sample[:-1]
        self.mark = self._decimal_mark()
        usual = layout.shape(self.sample[0]) if self.sample else []
        for line, row in first[: self._above]:
            if usual and layout.shape(row) == usual and len(row) == len(self.header) and not is_blank(row):
                account.leave_out("rows above the header", line)

    @property
    def where(self) -> str:
        return f"{self.name}, line {self.line}"

    @property
    def is_record(self) -> bool:
        """Whether rtdkit wrote this. Then a column under a quantity's own name is the one meant."""
        return {"channel", "celsius", "ohms", "fault"} <= set(self.header)

    def rows(self) -> Iterator[list[str]]:
        """Yield the rows, each as long as the header. Any that is no comment and not yielded is counted."""
        numbered = chain(self._first, self._source.rows)
        if self.is_capture:
            for self.line, row in numbered:
                yield row
            return
        width, repeats, lines = len(self.header), self._repeats, self._source.lines
        ours = self._ours
        channels = record_rows.channels_of(self.sample) if ours else set()
        recent: deque[list[str]] = deque(maxlen=3)
        for line, row in numbered:
            self.line, written = line, row
            if (
                len(row) != width or not "0" <= row[0] < ":" or (lines and line == lines.unended)
            ):  # else it is plainly data
                if is_blank(row) or row in repeats:
                    continue
                if self._is_torn(line, row, list(recent)) or (ours and record_rows.is_cut(row, channels)):
                    self.account.leave_out(TORN, line)
                    continue
                if self._is_remark(row):
                    self.account.leave_out("totals and lines of text", line)
                    continue
                unended = lines and line == lines.unended and not (ours and record_rows.is_closed(row))
                if unended and recent and last_row.is_shorter(row, list(recent)):
                    self.account.assume(
                        f"line {line} has no line end and is shorter than those above, but is taken as whole"
                    )
                row = self._fitted(row)
            if ours and not (row[7] or row[8]):  # rtdkit writes a run or seconds with each reading
                if record_rows.is_cut(row, channels):
                    self.account.leave_out(TORN, line)
                    continue
                if record_rows.ends_with_temperature(row):
                    self.account.count("rows that end with their temperature, taken as whole", line)
            if row not in repeats:
                recent.append(written)
                yield row

    def ahead(self) -> Iterator[list[str]]:
        """Yield all rows, unchecked, to settle what the sample leaves open. A pipe has only its sample."""
        if self._whole or not self._source.again:
            return iter(self.sample)
        rows = (row for _, row in islice(self._source.again(), self._above, None))
        return (self._padded(row) for row in rows if not is_blank(row) and row not in self._repeats)

    def cells(self, index: int) -> list[str]:
        """Return what a column holds in the sample, or else its first values further down."""
        found = [row[index] for row in self.sample if not values.is_missing(row[index])]
        later = (row[index] for row in self.ahead() if row[index] and not values.is_missing(row[index]))
        return found or list(islice(later, 100))

    def _padded(self, row: list[str]) -> list[str]:
        width = len(self.header)
        return row if len(row) == width else (row + [""] * width)[:width]

    def _fitted(self, row: list[str]) -> list[str]:
        if "".join(row[len(self.header) :]).strip():
            raise Failure(
                f"{self.where} has more cells than the header; "
                "quote text that holds the delimiter, and use semicolons with decimal commas; "
                "if two rows ran together, separate them"
            )
        if len(row) < len(self.header) and self.delimiter == " ":
            raise Failure(f"{self.where} has fewer cells than the header; separate the columns with commas")
        return self._padded(row)

    def _leading(self, row: list[str]) -> str:
        return next(filter(None, row[: self._margin + 1]), "").strip()

    def _is_remark(self, row: list[str]) -> bool:
        first = self._leading(row)
        if _TOTAL.fullmatch(first):
            return True
        if not self._value_first or len(self.header) == 1 or is_value(first):
            return False
        words_only = not is_data(row) and not all(map(values.is_missing, row))
        return bool(_STATISTIC.match(first)) or (
            words_only and not any(row[self._margin + 2 :]) and not all(self._padded(row)[self._margin :])
        )

    def _is_torn(self, line: int, row: list[str], before: list[list[str]]) -> bool:
        if not (self._source.lines and line == self._source.lines.unended and before and row):
            return False
        if self._ours and record_rows.is_closed(row):
            return False
        return last_row.is_torn(row, before, len(self.header), self._typed)

    def _decimal_mark(self) -> str:
        """Return the decimal mark, or "" where nothing shows which it is."""
        if self.is_capture:
            return "."
        if self.options.decimal:
            return "." if self.options.decimal == "point" else ","
        if self._source.mark:
            return self._source.mark
        cells = [cell for row in self.sample[:300] for cell in row if values.parts(cell)]
        shown = [values.shown_mark(cell) for cell in cells]
        if "." in shown or "," in shown:
            return max(".,", key=shown.count)
        commas = any("," in cell for cell in cells)
        if self.delimiter == ";":
            return "," if commas else ""
        return "" if commas else "."
