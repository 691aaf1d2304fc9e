"""A workbook's sheet as rows of text. The library holds a whole sheet in memory, so its size is checked."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import islice
from typing import IO, NoReturn
from xml.parsers import expat

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from rtdkit.text.quoting import quoted

from ..errors import Failure
from ..outputs import note
from .account import Account
from .cells import Numbered, is_data
from .headers import meaning_of
from .layout import header_of
from .options import Unsettled

_MAX_BYTES = 50_000_000
_MAX_UNPACKED_BYTES = 250_000_000
_MAX_CELLS = 10_000_000  # from the first to the last, empty ones included
_AS_CSV = "save the sheet as CSV"
_RESAVE = "open it in a spreadsheet and save it"
_NO_VALUE = re.compile(rb"</f>(?:<v ?/>|<v>0?</v>)?</c>")  # as a library writes a formula
_PLACE = re.compile(rb"""\sr=["']([A-Za-z]{1,3})(\d{1,9})["']""")


def open_sheet(
    name: str, start: bytes, stream: IO[bytes], which: str | None, account: Account
) -> CalamineSheet:
    data = start + stream.read(_MAX_BYTES)
    if len(data) > _MAX_BYTES:
        _too_large(name, f"{_MAX_BYTES // 10**6} MB")
    try:
        if data.startswith(b"PK"):
            _check_archive(name, zipfile.ZipFile(io.BytesIO(data)))
        return _chosen(name, CalamineWorkbook.from_filelike(io.BytesIO(data)), which, account)
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        expat.ExpatError,
        EOFError,
        RuntimeError,
        ValueError,
    ):
        raise Failure(
            f"{name} is damaged, has a password, or is not an .xlsx, .ods or .xls", _AS_CSV
        ) from None


def rows_of(sheet: CalamineSheet, mark: str = ".") -> Iterator[Numbered]:
    """Yield the rows with the numbers that the spreadsheet shows beside them."""
    if sheet.start:
        for line, row in enumerate(sheet.iter_rows(), 1):
            yield line, [_text(cell, mark) for cell in row]


def _text(cell: object, mark: str) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}".replace(".", mark)
    if isinstance(cell, timedelta):
        return f"{cell.days} days {(datetime.min + cell % timedelta(1)).time()}"
    return str(cell)


def _too_large(name: str, limit: str) -> NoReturn:
    raise Failure(f"{name} is over a workbook's limit of {limit}", _AS_CSV + ", which may have any size")


def _check_archive(name: str, archive: zipfile.ZipFile) -> None:
    left = _MAX_UNPACKED_BYTES
    to_calculate = without_value = False
    if "xl/workbook.bin" in archive.namelist():
        raise ValueError("the extent of a binary sheet cannot be checked")
    for entry in archive.infolist():
        entry.file_size = _MAX_UNPACKED_BYTES + 1  # count what comes out, whatever the archive claims
        extent = _OpenDocumentExtent() if entry.filename == "content.xml" else _ExcelExtent()
        with archive.open(entry) as member:
            while block := member.read(1 << 20):
                left -= len(block)
                if left < 0:
                    _too_large(name, f"{_MAX_UNPACKED_BYTES // 10**6} MB when unpacked")
                extent.feed(block)
                to_calculate = to_calculate or b'fullCalcOnLoad="1"' in block
                without_value = without_value or bool(_NO_VALUE.search(block))
                if extent.cells > _MAX_CELLS:
                    _too_large(name, f"{_MAX_CELLS:,} cells, counting empty ones up to the last that is used")
    if to_calculate and without_value:
        note(f"warning: {name} has formulas that were never worked out, and read as empty or 0; {_RESAVE}")


class _ExcelExtent:
    def __init__(self) -> None:
        self.cells = self._rows = self._columns = 0
        self._tail = b""

    def feed(self, block: bytes) -> None:
        if places := _PLACE.findall(self._tail + block):
            letters, numbers = zip(*places)
            for each in set(letters):
                column = sum((letter - 64) * 26**at for at, letter in enumerate(each.upper()[::-1]))
                self._columns = max(self._columns, column)
            self._rows = max(self._rows, *map(int, numbers))
            self.cells = self._rows * self._columns
        self._tail = block[-20:]


class _OpenDocumentExtent:
    """One element can stand for any number of rows or cells. All sheets count, since all are loaded."""

    def __init__(self) -> None:
        self.cells = self._earlier = self._row = self._column = self._columns = 0
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start

    def feed(self, block: bytes) -> None:
        self._parser.Parse(block)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._earlier, self._row, self._columns = self.cells, 0, 0
        elif tag == "table:table-row":
            self._row += int(attributes.get("table:number-rows-repeated", 1))
            self._column = 0
        elif tag.endswith("table-cell"):
            self._column += int(attributes.get("table:number-columns-repeated", 1))
            if any(key.startswith("office:") for key in attributes):
                self._columns = max(self._columns, self._column)
                self.cells = self._earlier + self._row * self._columns


def _chosen(name: str, book: CalamineWorkbook, which: str | None, account: Account) -> CalamineSheet:
    names = book.sheet_names
    if which is not None:
        for at, each in [*enumerate(names), *((at, str(at + 1)) for at in range(len(names)))]:
            if each.lower() == which.lower():
                return book.get_sheet_by_index(at)
        raise Unsettled(f"{name} has no sheet {quoted(which)}", _choice(names, list(range(len(names)))))
    filled, tables = [], []
    for at, about in enumerate(book.sheets_metadata):
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
            sheet = book.get_sheet_by_index(at)
            if len(names) == 1:
                return sheet
            filled += [at] * bool(sheet.start)
            tables += [at] * _has_readings(sheet)
    choices = tables or filled or [0]
    if len(choices) > 1:
        raise Unsettled(f"{name} has several sheets", _choice(names, choices))
    if len(filled) > 1:
        account.assume(f"only the sheet {quoted(names[choices[0]])} is read", "--sheet chooses another")
    return book.get_sheet_by_index(choices[0])


def _has_readings(sheet: CalamineSheet) -> bool:
    rows = [row for _, row in islice(rows_of(sheet), 300)]
    header, above = header_of(rows)
    quantities = {meaning.quantity for meaning in map(meaning_of, header) if meaning}
    return bool(quantities & {"celsius", "ohms", "code"}) and any(map(is_data, rows[above:]))


def _choice(names: list[str], places: list[int]) -> str:
    """A name outranks a number, so where another sheet is called 2, the second goes by its name."""
    flags = (
        f"--sheet {quoted(names[at])}"
        if str(at + 1) in names
        else f"--sheet {at + 1} for {quoted(names[at])}"
        for at in places[:8]
    )
    return "give " + " or ".join(flags)
