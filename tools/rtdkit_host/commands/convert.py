"""`rtdkit convert`: ohms, codes and temperatures, singly or from a file."""

import re
from pathlib import Path
from typing import Any

import click

from rtdkit.parsing import nanoohms
from rtdkit.tolerance import CLASSES
from rtdkit.uncertainty import Budget

from .. import probes
from ..conversion import Conversion, convert_one
from ..errors import Failure
from ..flag_types import Between
from ..outputs import keep_apart
from ..tables.options import Options, untimed_options


@click.command("convert")
@click.argument("file", required=False, type=click.Path(path_type=Path, allow_dash=True))
@click.option(
    "--probe",
    metavar="P",
    default="pt100",
    show_default=True,
    help="The kind of probe, such as pt1000, or a probe file.",
)
@click.option("--ohms", metavar="R", help="Convert this resistance to Celsius.")
@click.option("--celsius", metavar="T", help="Convert this temperature to ohms.")
@click.option("--code", metavar="N", help="Convert this raw result of a MAX31865 to Celsius. Needs --rref.")
@click.option("--rref", metavar="R", help="The reference resistor, such as 430 or 4k3.")
@click.option(
    "--method",
    type=click.Choice(["exact", "maeder"]),
    default="exact",
    show_default=True,
    help="maeder uses only Maeder's formula, which is up to 0.02 K off.",
)
@click.option(
    "--its90", is_flag=True, help="For a curve on the old scale IPTS-68, give temperatures on today's."
)
@click.option(
    "--uncertainty", is_flag=True, help="Add how far off a MAX31865 thermometer may be. Needs --rref."
)
@click.option(
    "--class",
    "grade",
    type=click.Choice(CLASSES, False),
    metavar="AA|A|B|C",
    help="For --uncertainty: the probe's tolerance class.  [default: B]",
)
@click.option(
    "--rref-tolerance",
    metavar="PERCENT",
    help="For --uncertainty: the reference resistor's tolerance.  [default: 0.1]",
)
@click.option(
    "--wires",
    type=Between(2, 4, whole=True),
    metavar="N",
    help="For --uncertainty: the probe's wires, 2, 3 or 4.  [default: 4]",
)
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Write the converted FILE here.")
@untimed_options
def command(
    file: Path | None,
    probe: str,
    ohms: str | None,
    celsius: str | None,
    code: str | None,
    rref: str | None,
    method: str,
    its90: bool,
    uncertainty: bool,
    output: Path | None,
    options: Options,
    **assumed: Any,
) -> None:
    """Convert one value, or add a column to the table FILE (- for standard input).

    \b
    rtdkit convert --ohms 138.5055
    rtdkit convert --probe pt1000 --celsius -40
    rtdkit convert --probe probe.toml readings.csv -o converted.csv
    """
    if sum(given is not None for given in (file, ohms, celsius, code)) != 1:
        raise click.UsageError("give exactly one of --ohms, --celsius, --code and a file")
    if file and not file.exists() and re.fullmatch(r"[\d.]+(k\d*)?", str(file)):
        raise click.UsageError(f"say what {file} is: --ohms {file}, --celsius {file} or --code {file}")
    if code is not None and rref is None:
        raise click.UsageError("--code needs --rref, the reference resistor: 430 on most Pt100 boards")
    if not file and (output or options != Options()):
        raise click.UsageError("--output, --column, --decimal, --dates, --encoding and --sheet need a file")
    if output and output.suffix.lower() in (".xlsx", ".ods", ".xls"):
        raise click.UsageError("the result is CSV, so give -o a name that ends in .csv")
    reference = None if rref is None else nanoohms(rref, "--rref")
    if reference == 0:
        raise Failure("--rref must be above 0; it is 430 on most Pt100 boards")
    given = {name: value for name, value in assumed.items() if value is not None}
    if given and not uncertainty:
        raise click.UsageError("--class, --rref-tolerance and --wires go with --uncertainty")
    if uncertainty and rref is None:
        raise click.UsageError("--uncertainty needs --rref, the reference resistor: 430 on most Pt100 boards")
    curve = probes.as_on_board(probe)
    budget = Budget(curve, rref or 0, given.pop("wires", 4), method=method, **given) if uncertainty else None
    conversion = Conversion(probes.named(curve, probe), method, its90, budget)
    if file:
        from ..tables.added_column import AddedColumn, convert_file
        from ..tables.reader import open_table

        keep_apart(output, (file, probe if probes.is_file(probe) else None))
        with open_table(file, options) as table:
            job = AddedColumn(table, conversion, reference)
            convert_file(job, output)
        if job.refused:
            raise Failure(f"{job.first_refusal} (rows left without a result: {job.refused})")
    else:
        print(convert_one(conversion, ohms, celsius, code, reference))
