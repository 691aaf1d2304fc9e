"""`rtdkit build`: the files that go on a board."""

from pathlib import Path
from typing import Any

import click

from ..install import bundle, folder, modules, options, profiles
from ..outputs import note


@click.command()
@click.option("--board", required=True, metavar="B", help=options.BOARD_HELP)
@click.option("--runtime", type=click.Choice(modules.RUNTIMES, False), required=True)
@options.settings_options
@click.option("--writable", is_flag=True, help="Let the firmware, not the computer, write to CIRCUITPY.")
@click.option("-o", "--output", type=Path, required=True, metavar="DIR", help="New, empty or an old build.")
def command(board: str, runtime: str, writable: bool, output: Path, **flags: Any) -> None:
    """Write exactly the files that go on a board. --wires and --rref are required."""
    profile = profiles.load(board)
    choices = options.choices(flags)
    files = bundle.assemble(profile, runtime, writable, choices, {})
    folder.write(files, output)
    note(f"wiring: {bundle.wiring(profile, files)}")
    click.echo(f"{output}: {len(files)} files, {sum(map(len, files.values())) // 1024} KB")
