"""`rtdkit plot`: draws a record."""

from pathlib import Path

import click

from ..files import replacing
from ..outputs import keep_apart
from ..recording import series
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
@click.option(
    "--probe",
    metavar="P",
    default="",
    help="Work the temperatures out from the file's ohms, with this probe or probe file.",
)
@table_options
def command(file: Path, output: Path, probe: str, options: Options) -> None:
    """Draw the temperatures in FILE: a record, a terminal's capture, a logger's table or a workbook.

    Faults and gaps break the line. FILE may be - for standard input.
    """
    if output.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise click.UsageError("-o needs a name that ends in .png, .svg or .pdf")
    keep_apart(output, [file])
    with replacing(output) as scratch:
        record = series.read(file, options, probe)
        from ..recording.picture import draw

        draw(record, scratch)
