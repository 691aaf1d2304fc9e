"""`rtdkit build`: the files that go on a board."""

from pathlib import Path
from typing import Any

import click

from ..install import bundle, folder, image_file, logins, modules, options, profiles, uf2
from ..outputs import keep_apart, note

_SMALL_DRIVE_BYTES = 1 << 20  # a Pico W has 848 KB, and a Pico 1408


@click.command()
@click.option("--board", required=True, metavar="B", help=options.BOARD_HELP)
@click.option(
    "--runtime",
    type=click.Choice(modules.RUNTIMES, False),
    help="The Python on the board. Required, except with --uf2.",
)
@options.settings_options
@click.option("--writable", is_flag=True, help=options.WRITABLE_HELP)
@click.option("--source", "as_source", is_flag=True, help=options.SOURCE_HELP)
@click.option(
    "--uf2", "base", type=Path, metavar="BASE.uf2", help="MicroPython's .uf2 file for your RP2040 board."
)
@click.option(
    "-o",
    "--output",
    type=Path,
    required=True,
    metavar="PATH",
    help="A folder that is new, empty or holds an earlier build. With --uf2, the .uf2 file to write.",
)
def command(
    board: str,
    runtime: str | None,
    writable: bool,
    as_source: bool,
    base: Path | None,
    output: Path,
    **flags: Any,
) -> None:
    """Write exactly the files that go on a board. --wires and --rref are required.

    With --uf2 they are joined with MicroPython into one file, to drag on to the board's boot drive.
    Logins come from the environment, as for `rtdkit flash`.
    """
    profile = profiles.load(board)
    if base:
        if runtime == "circuitpython" or profile["chip"] != "rp2040":
            raise click.UsageError("--uf2 is for MicroPython on an RP2040; use `rtdkit flash` for others")
        if output.suffix.lower() != ".uf2":
            raise click.UsageError("with --uf2, -o names the file to write, such as thermometer.uf2")
        keep_apart(output, [base])
        if uf2.drive_bytes(base) < _SMALL_DRIVE_BYTES:
            profile = {**profile, "small_drive": "true"}
    elif not runtime:
        raise click.UsageError("give --runtime micropython or --runtime circuitpython")
    runtime = runtime or "micropython"
    files = bundle.assemble(profile, runtime, writable, options.choices(flags), {}, as_source)
    bundle.warn_of_memory(profile, runtime, files)
    files |= logins.for_build(bundle.settings(files), runtime, {} if base else logins.in_folder(output))
    if base:
        image_file.write(uf2.join(base, files), output, logins.holds_any(files))
        note("this image replaces all files on a board; to keep settings and log, use `rtdkit flash`")
    else:
        folder.write(files, output)
    if logins.holds_any(files):
        note(f"{output} now holds your login and any password, readably; do not share it")
    note(f"wiring: {bundle.wiring(profile, files)}")
    click.echo(f"{output}: {len(files)} files, {sum(map(len, files.values())) // 1024} KB")
