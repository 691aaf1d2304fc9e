"""Finds a table's encoding, delimiter and header from the beginning of its file."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from .headers import meaning_of, unit_of
from .values import is_time, parts

if TYPE_CHECKING:
    from _csv import Reader

_TITLE_ROWS = 100


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# A stream cannot be read twice, so what is not UTF-8 is read as Windows-1252 where it stands.
WINDOWS_FALLBACK = "rtdkit-windows"
codecs.register_error(WINDOWS_FALLBACK, _as_windows)


def encoding_of(start: bytes) -> str:
    """Return the encoding that a file's first bytes show."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for name, high_bytes in (("utf-16-le", start[1:64:2]), ("utf-16-be", start[0:64:2])):
        if len(start) >= 4 and 2 * high_bytes.count(0) > len(high_bytes):
            return name
    return "utf-8"


def is_utf8(start: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return False
    return True


def split(lines: Iterable[str], delimiter: str) -> "Reader":
    """Return a csv reader. A space as the delimiter stands for any run of spaces."""
    if delimiter == " ":
        lines = (re.sub(r" +(?=[(\[/°])|(?<=/) +", "", line.strip()) for line in lines)  # T (K) is one cell
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def is_data(row: list[str]) -> bool:
    """Return whether a row holds a number or a time."""
    return any(
        is_time(cell) or ((found := parts(cell)) and (not found[3] or unit_of(found[3]))) for cell in row
    )


def is_blank(row: list[str]) -> bool:
    """Return whether a row is empty or a comment."""
    if row and row[0].startswith("```"):
        return True
    if row and row[0].startswith("#"):
        return row[0].startswith(("# ", "##")) or not "".join(row[1:]).strip()
    return not "".join(row).strip(" \t\xa0\x1a\0")


def delimiter_of(lines: list[str]) -> str:
    """Return the first delimiter that parts most lines into cells with a number among them."""
    filled = [line.strip("\r\n") for line in lines if line.strip() and not line.startswith("#")]
    numeric = [line for line in filled if re.search(r"\d", line)][-50:] or filled
    bare = [bool(re.fullmatch(r"\s*[-+\u2212]?[\d.]+(,\d+)?([eE][-+]?\d+)?\s*", line)) for line in filled]
    if any(bare):
        above = filled[: bare.index(True)]
        if 2 * sum(bare) >= len(numeric) and not (above and "," in above[-1]):
            return ";" if any("," in line for line in numeric) else ","  # one column
    shares = {}
    for delimiter in "\t;|, ":
        rows = [next(split([line], delimiter), []) for line in numeric]
        shares[delimiter] = sum(len(row) > 1 and is_data(row) for row in rows)
        if delimiter == " " and not any(all(parts(cell) or is_time(cell) for cell in row) for row in rows):
            break
        if 2 * shares[delimiter] > len(rows):
            return delimiter
    best = max("\t;|,", key=lambda delimiter: shares[delimiter])
    return best if shares[best] else ","


def header_of(rows: list[list[str]]) -> tuple[list[str], int]:
    """Return the header, which is empty if there is none, and how many rows come before the data."""
    candidates = list(_candidates(rows))
    if not candidates:
        return [], next((at for at, row in enumerate(rows) if is_data(row) and not is_blank(row)), 0)
    at = max(candidates, key=lambda candidate: candidate[0])[1]
    header = [cell.strip() for cell in rows[at]]
    below = rows[at + 1] if at + 1 < len(rows) else []
    if header[0] == "#" and len(header) == len(below) + 1:
        del header[0]
    header[0] = header[0].lstrip("# ") or header[0]
    if _only_units(below):
        for index, unit in enumerate(below[: len(header)]):
            header[index] += f" ({unit.strip('()[] ')})" if unit_of(unit) else ""
        at += 1
    return header, at + 1


def _only_units(row: list[str]) -> bool:
    return bool("".join(row).strip()) and all(unit_of(cell) or not cell.strip(" -()[]") for cell in row)


def _candidates(rows: list[list[str]]) -> Iterator[tuple[tuple[int, bool], int]]:
    """Yield a score and a place for each row that could be the header."""
    filled = [(at, row) for at, row in enumerate(rows) if "".join(row).strip()][:_TITLE_ROWS]
    after_data = False
    for index, (at, row) in enumerate(filled):
        if is_data(row):
            after_data = after_data or not is_blank(row)
            continue
        if index and not after_data and _only_units(row):
            above = filled[index - 1][1]
            if sum(map(bool, above)) >= max(sum(map(bool, row)), 2):
                continue  # the units of the header above
        known = sum(meaning_of(cell) is not None for cell in row)
        below = next((row for _, row in filled[index + 1 :] if not is_blank(row)), [])
        leads = is_data(below) and len(row) >= sum(bool(cell.strip()) for cell in below)
        if known or (leads and not after_data):
            yield (known, leads), at
