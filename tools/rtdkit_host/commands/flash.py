"""`rtdkit flash`: puts the firmware on a connected board."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click
from rich.console import Console
from rich.progress import Progress

from rtdkit import flat
from rtdkit_app.settings import FILE, PROFILE, Settings

from ..errors import Failure
from ..install import backup, bundle, connection, first_reading, options, profiles, survey, transfer
from ..link import ports
from ..outputs import note


@click.command()
@ports.port_option
@click.option("--drive", type=Path, metavar="DIR", help="The CIRCUITPY drive, if it is not found.")
@click.option("--board", metavar="B", help="If it is not recognised: " + options.BOARD_HELP)
@options.settings_options
@click.option("--writable/--no-writable", default=None, help=options.WRITABLE_HELP)
@click.option("--backup", "backups", type=Path, metavar="DIR", help="Where copies of the board's files go.")
def command(
    port: str | None,
    drive: Path | None,
    board: str | None,
    writable: bool | None,
    backups: Path | None,
    **flags: Any,
) -> None:
    """Put the firmware on a connected board, restart it and show its first reading.

    The first flash needs --wires and --rref. Later ones keep the board's settings, calibrations and log, and
    change only the settings that you give. If a flash is interrupted, run it again.
    """
    named = profiles.load(board) if board else None
    choices = options.choices(flags)
    with connection.hold(port, drive) as held:
        note(f"found {held.machine}, {held.runtime} {held.version}")
        found = survey.take(held.store)
        profile = profiles.choose(named, found.texts.get(PROFILE), held.machine)
        if writable is None:
            writable = held.runtime == "circuitpython" and "rescue" in profiles.kept(found.texts.get(PROFILE))
        files = bundle.assemble(profile, held.runtime, writable, choices, found.texts)
        note(f"wiring: {bundle.wiring(profile, files)}")
        _install(held, found, files, backups or backup.default_folder())
    settings = Settings(flat.decode(files[FILE]), {})
    if not held.repl:
        note("reset the board to start it; with --port, flash does that and shows a reading")
    elif settings.number("count"):
        note("no reading is shown, because the setting `count` stops the firmware; --set count=0 ends that")
    else:
        for line in first_reading.lines(held.repl.port, settings):
            click.echo(line)


def _install(
    held: connection.Connection, found: survey.Survey, files: Mapping[str, bytes], backups: Path
) -> None:
    changes = transfer.plan(held.store, found, files)
    if copies := found.texts | {name: held.store.read(name) for name in changes.users}:
        note(f"saved {', '.join(copies)} in {backup.save(copies, backups, held.uid)}")
    held.needs_reset |= "boot.py" in changes.write + changes.remove
    note(f"writing {len(changes.write)} of {len(files)} files")
    console = Console(stderr=True)
    try:
        with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
            task = bar.add_task("copying", total=sum(len(files[name]) for name in changes.write))
            transfer.carry_out(held.store, found, files, changes, lambda size: bar.advance(task, size))
    except KeyboardInterrupt:
        note("the board's files are incomplete; run the same command again")
        raise
    except OSError as error:
        raise Failure(
            f"cannot write to the drive ({error.strerror}); check the cable and flash again, "
            "with --port in place of --drive if the board was flashed with --writable"
        ) from None
    note("verified")
