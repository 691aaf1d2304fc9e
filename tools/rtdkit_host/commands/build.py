"""`rtdkit build`: the files that go on a board."""

from pathlib import Path
from typing import Any

import click

from ..files import replacing
from ..install import bundle, folder, modules, options, profiles, uf2
from ..outputs import keep_apart, note


@click.command()
@click.option("--board", required=True, metavar="B", help=options.BOARD_HELP)
@click.option("--runtime", type=click.Choice(modules.RUNTIMES, False), help="Required, except with --uf2.")
@options.settings_options
@click.option("--writable", is_flag=True, help=options.WRITABLE_HELP)
@click.option("--uf2", "base", type=Path, metavar="BASE.uf2", help="A MicroPython image for an RP2040.")
@click.option(
    "-o",
    "--output",
    type=Path,
    required=True,
    metavar="PATH",
    help="A folder that is new, empty or holds an earlier build. With --uf2, the .uf2 file to write.",
)
def command(
    board: str, runtime: str | None, writable: bool, base: Path | None, output: Path, **flags: Any
) -> None:
    """Write exactly the files that go on a board. --wires and --rref are required.

    With --uf2 they are joined with the image into one file, to drag on to the board's boot drive.
    """
    profile = profiles.load(board)
    if base:
        if runtime == "circuitpython" or profile["chip"] != "rp2040":
            raise click.UsageError("--uf2 is for MicroPython on an RP2040; use `rtdkit flash` for others")
        if output.suffix.lower() != ".uf2":
            raise click.UsageError("with --uf2, -o names the file to write, such as thermometer.uf2")
        keep_apart(output, [base])
    elif not runtime:
        raise click.UsageError("give --runtime micropython or --runtime circuitpython")
    files = bundle.assemble(profile, runtime or "micropython", writable, options.choices(flags), {})
    if base:
        image = uf2.join(base, files)
        with replacing(output) as scratch:
            scratch.write_bytes(image)
        note("this image replaces all files on a board; to keep settings and log, use `rtdkit flash`")
    else:
        folder.write(files, output)
    note(f"wiring: {bundle.wiring(profile, files)}")
    click.echo(f"{output}: {len(files)} files, {sum(map(len, files.values())) // 1024} KB")
