"""`rtdkit log`: downloads the board's own log, and erases it when asked."""

import sys
from pathlib import Path

import click

from rtdkit_app.parts.log.rows import NO_CLOCK

from ..link.device import connect
from ..link.ports import port_option
from ..outputs import note
from ..recording import board_log, durable, log_rows, signals
from ..recording.rows import GAP, HEADER


@click.command()
@port_option
@click.option(
    "-o", "--output", type=Path, metavar="FILE", help="Write to this new file, not to standard output."
)
@click.option(
    "--erase", is_flag=True, help="Erase the board's log once the copy is saved and checked. Needs -o."
)
def command(port: str | None, output: Path | None, erase: bool) -> None:
    """Download the board's own log as CSV, and set its clock."""
    output = None if str(output) == "-" else output
    if erase and not output:
        raise click.UsageError("--erase needs -o FILE, since only a file can be checked once it is saved")
    if output:
        durable.check_new(output)
    with signals.as_interrupts(), connect(port) as device:
        device.set_clock()
        files = board_log.download(device, erase)
        rows = list(log_rows.rows(files, board_log.current_run(device)))
        data = HEADER + b"".join(row.line() for row in rows)
        if output:
            durable.save(data, output)
        else:
            sys.stdout.buffer.write(data)
        records = [row for row in rows if row.fault != GAP]
        undated = sum(NO_CLOCK in row.flags for row in records)
        note(f"records copied: {len(records)}" + (f", of which {undated} have no time" if undated else ""))
        if not records and device.query("log?") != "true":
            note("logging is off; type `log true` and `*SAV` on the console to turn it on")
        if erase and output:
            try:
                board_log.erase_all(device, files, output)
            finally:
                durable.save_again_if_changed(data, output)
        board_log.check_health(device)
