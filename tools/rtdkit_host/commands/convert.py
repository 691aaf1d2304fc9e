"""`rtdkit convert`: ohms, codes and temperatures, singly or from a file."""

import csv
import io
import sys
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import TextIO

import click

from rtdkit.text.numbers import decimal, divide, nanoohms, scaled

from .. import files, probes
from ..conversion import Conversion, code_to_nanoohms
from ..errors import Failure
from ..outputs import inert, keep_apart, note
from ..tables.reader import Column, Options, Table, open_table, table_options


@click.command("convert")
@click.argument("file", required=False, type=click.Path(path_type=Path, allow_dash=True))
@click.option("--probe", default="pt100", show_default=True, help="A probe's name, or a probe file.")
@click.option("--ohms", metavar="R", help="Convert this resistance to Celsius.")
@click.option("--celsius", metavar="T", help="Convert this temperature to ohms.")
@click.option("--code", metavar="N", help="Convert this MAX31865 code to Celsius; needs --rref.")
@click.option("--rref", metavar="R", help="The reference resistor, such as 430 or 4k3.")
@click.option("--method", type=click.Choice(["exact", "maeder"]), default="exact", show_default=True)
@click.option("--its90", is_flag=True, help="State an IPTS-68 curve's temperatures on the ITS-90.")
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Write the converted FILE here.")
@table_options
def command(
    file: Path | None,
    probe: str,
    ohms: str | None,
    celsius: str | None,
    code: str | None,
    rref: str | None,
    method: str,
    its90: bool,
    output: Path | None,
    options: Options,
) -> None:
    """Convert one value, or add a column to the CSV file FILE (- for standard input).

    \b
    rtdkit convert --ohms 138.5055
    rtdkit convert --probe pt1000 --celsius -40
    rtdkit convert --probe probe.toml readings.csv -o converted.csv
    """
    if sum(given is not None for given in (file, ohms, celsius, code)) != 1:
        raise click.UsageError("give exactly one of --ohms, --celsius, --code and a file")
    if code is not None and rref is None:
        raise click.UsageError("--code needs --rref, the reference resistor: 430 on most Pt100 boards")
    if not file and (output or options != Options()):
        raise click.UsageError("--output, --column, --decimal, --dates and --encoding need a file to convert")
    reference = None if rref is None else nanoohms(rref, "--rref")
    if reference == 0:
        raise Failure("--rref must be above 0; it is 430 on most Pt100 boards")
    conversion = Conversion(probes.resolve(probe), method, its90)
    if file:
        keep_apart(output, (file, probe if probes.is_file(probe) else None))
        with open_table(file, options) as table:
            _convert_file(_AddedColumn(table, conversion, reference), output)
    else:
        print(_convert_one(conversion, ohms, celsius, code, reference))


def _convert_one(
    conversion: Conversion, ohms: str | None, celsius: str | None, code: str | None, rref: int | None
) -> str:
    if celsius is not None:
        temperature = scaled(celsius, 6, "--celsius")
        resistance = conversion.nanoohms(temperature)
        text = decimal(resistance, 9, 5) + " ohm"
    else:
        if code is not None and rref:
            resistance = code_to_nanoohms(scaled(code, 6, "--code"), rref)
        else:
            resistance = nanoohms(ohms or "", "--ohms")
        temperature = conversion.microcelsius(resistance)
        text = decimal(temperature, 6, 4) + " C"
    remarks = [] if conversion.scale == "ITS-90" else [conversion.scale]
    if rref and code is None:
        level = divide(resistance * 32768, rref)
        remarks.append(f"code {level}" if level < 32767 else "beyond the chip's full scale")
    if conversion.extrapolated(temperature):
        remarks.append("outside the calibrated range")
    return text + (f" ({', '.join(remarks)})" if remarks else "")


class _AddedColumn:
    """Copies a table with one more column, and counts the rows that the user must hear of."""

    def __init__(self, table: Table, conversion: Conversion, rref: int | None) -> None:
        self.table = table
        self.conversion = conversion
        self.extrapolated = self.refused = 0
        self.first_refusal = ""
        self._rref = rref
        sources = ("code", "ohms", "celsius") if rref else ("ohms", "code", "celsius")
        self._source: Column = table.need(*sorted(sources, key=lambda quantity: not table.told(quantity)))
        if self._source.quantity == "code" and not rref:
            raise click.UsageError(f"{table.name} holds codes; give --rref, such as 430")
        if self._source.quantity == "celsius" and not self._source.unit_stated:
            note(f"the column {self._source.title} names no unit, so it is read as Celsius")
        self._mark = "," if table.mark == "," else "."

    def write(self, out: TextIO) -> None:
        table, read = self.table, self._source.read
        fault = table.find("fault")
        convert: Callable[[float], tuple[str, bool]] = lru_cache(1 << 15)(self._convert)  # one for each code
        delimiter = "\t" if table.delimiter == " " else table.delimiter
        writer = csv.writer(out, delimiter=delimiter, lineterminator="\n")
        if table.has_header:
            writer.writerow([*map(inert, table.header), self._title()])
        for row in table.rows():
            # A faulty reading can carry a believable code, which must not become a temperature here.
            value = None if fault and table.is_fault(row[fault.index]) else read(row)
            text = ""
            if value is not None:
                try:
                    text, beyond = convert(value)
                    self.extrapolated += beyond
                except ValueError as error:
                    self.refused += 1
                    self.first_refusal = self.first_refusal or f"{table.where}: {error}"
            writer.writerow([*map(inert, row), text])

    def _title(self) -> str:
        title = "ohms" if self._source.quantity == "celsius" else "celsius"
        while title in (taken.lower() for taken in self.table.header):
            title = "converted_" + title
        return title

    def _convert(self, value: float) -> tuple[str, bool]:
        if abs(value) > 1e15:
            raise self.conversion.curve.outside(f"{value:g}")
        if self._source.quantity == "celsius":
            temperature = round(value * 1e6)
            text = decimal(self.conversion.nanoohms(temperature), 9, 5)
        else:
            if self._source.quantity == "code" and self._rref:
                resistance = code_to_nanoohms(round(value * 1e6), self._rref)
            else:
                resistance = round(value * 1e9)
            temperature = self.conversion.microcelsius(resistance)
            text = decimal(temperature, 6, 4)
        return text.replace(".", self._mark), self.conversion.extrapolated(temperature)


def _convert_file(job: _AddedColumn, output: Path | None) -> None:
    if output:
        with files.replacing(output) as scratch, scratch.open("w", encoding="utf-8", newline="") as out:
            job.write(out)
    else:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")  # a pipe on Windows has no omega otherwise
        job.write(sys.stdout)
    if job.conversion.scale != "ITS-90":
        note(f"these temperatures are on the {job.conversion.scale}; --its90 restates them")
    if job.table.guessed_encoding:
        note(f"{job.table.name} was read as Windows-1252; if its text came out wrong, give --encoding")
    if job.extrapolated:
        note(f"rows outside the calibrated range: {job.extrapolated}")
    if job.refused:
        raise Failure(f"{job.first_refusal} (rows left without a result: {job.refused})")
