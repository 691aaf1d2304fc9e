"""`rtdkit plot`: draws a record."""

from pathlib import Path

import click

from ..files import replacing
from ..outputs import keep_apart
from ..summary import as_series
from ..summary.flags import limit_options, limits_of, longest_step_s
from ..tables.reader import Options, table_options


@click.command()
@click.argument("file", type=Path)
@click.option(
    "-o",
    "--output",
    type=Path,
    required=True,
    metavar="FILE.png",
    help="The picture to write: a .png, .svg or .pdf.",
)
@limit_options
@click.option(
    "--probe",
    metavar="P",
    default="",
    help="Work the temperatures out from the file's ohms, with this probe or probe file.",
)
@table_options
def command(
    file: Path,
    output: Path,
    low: str | None,
    high: str | None,
    max_gap: str | None,
    probe: str,
    options: Options,
) -> None:
    """Draw the temperatures in FILE: a record, a terminal's capture, a logger's table or a workbook.

    Excursions, alarms and unknown time are shaded, as `rtdkit summary` finds them. FILE may be - for
    standard input.

    \b
    rtdkit plot fridge.csv --low 2 --high 8 -o fridge.png
    """
    if output.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise click.UsageError("-o needs a name that ends in .png, .svg or .pdf")
    limits = limits_of(low, high)
    longest_s = longest_step_s(max_gap)
    keep_apart(output, [file])
    with replacing(output) as scratch:
        record = as_series.read(file, options, limits, longest_s, probe)
        from ..recording.picture import draw

        draw(record, scratch)
