"""A reading as the fields of a row, and those as csv or json. MQTT and the web page send the same fields."""

from micropython import const

from rtdkit.text.numbers import decimal

from ..text import json_string, rounded_up

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ..output import Output
    from ..record import Record
    from ..settings.plan import Plan

    Fields = Iterable[tuple[str, str]]  # each name with its text, which is "" where there is no value

FIELDS = (
    "seconds",
    "channel",
    "celsius",
    "ohms",
    "code",
    "fault",
    "value",
    "unit",
    "flags",
    "message",
    "uncertainty",
)
AFTER_GAP = "after-gap"  # a flag: rows before this one were dropped

_TEXT_FIELDS = ("channel", "message")  # they may hold any character
_WORD_FIELDS = ("fault", "unit", "flags")  # our own words, which need no escapes; all others are numbers
_FRACTION_E8 = const(390_625)  # a record's fraction counts 1/256 of a code, which is so many 1e-8


def row_fields(record: "Record", unit: str, flags: "list[str]", message: str) -> "Fields":
    """Return the fields of a row, in order."""
    code = ""
    if record.code is not None:
        code = str(record.code)
    if record.fraction:
        code += decimal(record.fraction * _FRACTION_E8, 8, 3)[1:]  # without the 0 before the point
    celsius = record.value_text("C")
    value = celsius
    if unit != "C":
        value = record.value_text(unit)
    uncertainty = ""
    if record.uncertainty is not None:
        uncertainty = rounded_up(record.uncertainty)
    texts = (
        decimal(record.taken_ms, 3, 3),
        record.name,
        celsius,
        record.value_text("ohms"),
        code,
        record.fault_name(),
        value,
        unit,
        " ".join(flags),
        message,
        uncertainty,
    )
    return zip(FIELDS, texts)


def json_row(fields: "Fields") -> str:
    members = []
    for name, text in fields:
        if not text:
            text = "null"
        elif name in _TEXT_FIELDS:
            text = json_string(text)
        elif name in _WORD_FIELDS:
            text = '"' + text + '"'
        members.append('"' + name + '": ' + text)
    return "{" + ", ".join(members) + "}"


def csv_row(fields: "Fields") -> str:
    cells = []
    for name, text in fields:
        if text and name in _TEXT_FIELDS:
            text = csv_cell(text)
        cells.append(text)
    return ",".join(cells)


def csv_cell(text: str) -> str:
    """Return text as a cell that no spreadsheet takes for a formula."""
    if text.lstrip()[:1] in ("=", "+", "-", "@"):
        text = "'" + text
    if "," in text or '"' in text or ";" in text:
        return '"' + text.replace('"', '""') + '"'
    return text


class TablePrinter:
    """Prints rows as csv or json, whichever is the output's format."""

    def __init__(self, output: "Output") -> None:
        self.output = output
        self.unit = ""
        self.has_header = False

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        self.unit = plan.unit

    def print(self, record: "Record", news: str, gap: str) -> None:
        """Print a row. Its message has the channel's news, the words on dropped rows, and any notice."""
        output = self.output
        flags = record.flags()
        if gap:
            flags.append(AFTER_GAP)
        message = ""
        if news or gap or output.notice:
            message = "; ".join([each for each in (news, gap, output.notice) if each])
        fields = row_fields(record, self.unit, flags, message)
        if output.format == "json":
            output.line(json_row(fields))
            return
        if not self.has_header:
            output.line(",".join(FIELDS))
            self.has_header = True
        output.line(csv_row(fields))
