"""`rtdkit plot`: draws a record."""

from pathlib import Path

import click

from ..files import replacing
from ..outputs import keep_apart
from ..recording import series
from ..tables.reader import Options, table_options


@click.command()
@click.argument("file", type=Path)
@click.option("-o", "--output", type=Path, required=True, metavar="FILE.png", help="Or .svg or .pdf.")
@table_options
def command(file: Path, output: Path, options: Options) -> None:
    """Draw the temperatures in FILE, which `rtdkit monitor`, `rtdkit log` or the board's csv format made.

    Faults and gaps break the line. FILE may be - for standard input.
    """
    if output.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise click.UsageError("-o needs a name that ends in .png, .svg or .pdf")
    keep_apart(output, [file])
    with replacing(output) as scratch:
        record = series.read(file, options)
        from ..recording.picture import draw

        draw(record, scratch)
