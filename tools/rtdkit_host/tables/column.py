"""A column of numbers, read in its quantity's own unit."""

from typing import NoReturn

from rtdkit.text.quoting import quoted

from ..errors import Failure
from . import values
from .grid import Grid
from .headers import Meaning
from .options import Unsettled
from .units import Unit, unit_of

# For each quantity, the unit that is assumed, and then others as --column takes them.
UNITS = {
    "celsius": ("celsius", "fahrenheit", "kelvin"),
    "indicated": ("celsius", "'indicated (F)'", "'indicated (K)'"),
    "ohms": ("ohms", "kohm"),
    "time": ("seconds", "ms", "minutes", "hours", "days"),
    "uncertainty": ("'U (K)'", "'U (mK)'", "'U (ohm)'"),
    "current": ("mA", "uA"),
}
_STEPPED = {"celsius": ("C", "F", "K"), "ohms": ("ohm", "kohm"), "time": ("s",), "current": ("mA",)}
_ASSUMED = {"celsius": "Celsius", "indicated": "Celsius", "uncertainty": "kelvin"}
_MEND = "correct it or remove the row"
_MOST_WORDS = 8  # that the note names for a column


def flags_for(index: int, meanings: tuple[str, ...]) -> str:
    return " or ".join(f"--column {index + 1}={meaning}" for meaning in meanings)


class Column:
    """`units` is the place of a column that gives each row's unit. `dated` is for times."""

    dated = False

    def __init__(self, grid: Grid, index: int, meaning: Meaning, units: int | None = None) -> None:
        self.index = index
        self.title = grid.header[index]
        self.quantity = meaning.quantity
        self.coverage = meaning.coverage
        self._grid = grid
        self._stated = meaning.unit
        self._units = None if meaning.unit else units
        cells = [row[index] for row in grid.sample[:300]]
        if meaning.step and self.quantity in _STEPPED:
            flags = (f"--column '{index + 1}={meaning.step} {unit}'" for unit in _STEPPED[self.quantity])
            raise Unsettled(
                f"{grid.name}: {quoted(meaning.unknown)} in header {quoted(self.title)} is not understood",
                "name the unit, as in " + " or ".join(flags),
            )
        if meaning.unknown and self._units is None:
            raise Unsettled(
                f"{grid.name}: {quoted(meaning.unknown)} in header {quoted(self.title)} is not understood",
                "name the unit, as in " + flags_for(index, UNITS[self.quantity]),
            )
        written = [self._unit(found[3]) for cell in cells if (found := values.parts(cell))]
        self._written = next(filter(None, written), None)
        self.unit = meaning.unit or self._written or Unit(self.quantity)
        self.has_unit = bool(meaning.unit or self._written) or self._units is not None
        self._mark = grid.mark
        if not self._mark and self.quantity in ("celsius", "indicated"):  # no probe reaches thousands
            self._mark = "," if any("," in cell for cell in cells) else "."
        self._plain = ""  # the decimal mark, once it is known that a bare number is in `unit`
        self._factor, self._offset = self.unit.factor, self.unit.offset
        self._any_word = False
        self._words: set[str] = set()

    def allow_words(self) -> None:
        """Take any word for a fault, since each logger has its own. The caller must then ask for `fault`."""
        self._any_word = not self._grid.is_record  # where rtdkit has a column for faults

    def fault(self, row: list[str]) -> str:
        """Of a row that has no value, return the word that stands for a fault, or "". The note names it."""
        if values.is_absent(row[self.index]):
            return ""
        word = row[self.index].strip()[:40]
        if len(self._words) < _MOST_WORDS:
            self._words.add(word)
        named = quoted(word) if word in self._words else "other words"
        self._grid.account.count(f"{named} under {quoted(self.title)}, taken for a fault", self._grid.line)
        return word if word in self._words else "other"

    def read(self, row: list[str]) -> float | None:
        """Return the cell's value in the quantity's own unit, or None if it has none."""
        cell = row[self.index]
        if self._plain:
            try:
                value = float(cell if self._plain == "." else cell.replace(".", "x").replace(",", "."))
                if -1e30 < value < 1e30:
                    return value * self._factor + self._offset
            except ValueError:
                pass
        if values.is_missing(cell) or (self._any_word and values.is_word(cell)):
            return None
        try:
            bare = values.without_plus_minus(cell) if self.quantity == "uncertainty" else cell
            value, symbol = values.number(bare, self._mark, self._grid.options.decimal is not None)
        except values.Ambiguous as error:
            raise Unsettled(self._about(cell, error), "give --decimal point or --decimal comma") from None
        except ValueError as error:
            if self.quantity == "time":
                self.refuse(cell, "is not a number or a date", "write dates like 2025-01-31 14:30:00")
            self.refuse(cell, error)
        if not symbol and self._units is not None:
            symbol = row[self._units].strip() or "?"
        unit = self._own_unit(cell, symbol) if symbol else self._bare_unit(cell)
        return value * unit.factor + unit.offset

    def refuse(self, cell: str, what: object, advice: str = _MEND) -> NoReturn:
        raise Failure(self._about(cell, what), advice) from None

    def _about(self, cell: str, what: object) -> str:
        return f"{self._grid.where}: {quoted(cell)} under {quoted(self.title)} {what}"

    def _unit(self, text: str) -> Unit | None:
        """Return the unit written in a cell, if it is one of this quantity."""
        unit = unit_of(text, self.quantity) if text else None
        if unit and self.quantity == "uncertainty":
            return Unit(unit.quantity, unit.factor) if unit.quantity in ("celsius", "ohms") else None
        return unit if unit and unit.quantity == self.quantity.replace("indicated", "celsius") else None

    def _own_unit(self, cell: str, symbol: str) -> Unit:
        """Cells may differ in their units only if each has one. 4.7k among bare ohms is plain, though."""
        unit = self._unit(symbol)
        if not unit or (self._written and unit.quantity != self._written.quantity):
            self.refuse(cell, f"is not a number in a unit of this column, with {quoted(symbol)}")
        if unit != self.unit and self._stated:
            self.refuse(cell, "is not a number in the column's unit")
        if unit != self.unit and self._plain and self.quantity != "ohms":
            self._refuse_mixture(cell, "has a unit, and cells above it have none")
        return unit

    def _bare_unit(self, cell: str) -> Unit:
        if not self._stated and self.quantity in UNITS:
            if self.quantity == "ohms":
                self.unit, self._factor = Unit("ohms"), 1.0
            elif (self._factor, self._offset) != (1, 0):
                self._refuse_mixture(cell, "has no unit, and other cells have one")
            assumed, *others = UNITS[self.quantity]
            self._grid.account.assume(
                f"the column {quoted(self.title)} names no unit, "
                f"so it is read as {_ASSUMED.get(self.quantity, assumed)}",
                "otherwise give " + flags_for(self.index, tuple(others[:2])),
            )
        self._plain = self._mark
        return self.unit

    def _refuse_mixture(self, cell: str, what: str) -> NoReturn:
        self.refuse(cell, what, "write a unit in every cell, or one unit for all in the header")
