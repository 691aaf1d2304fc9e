"""`rtdkit log`: downloads the board's own log, and erases it when asked."""

import sys
from pathlib import Path

import click

from rtdkit_app.parts.log.rows import CLOCK_DOUBT, NO_CLOCK

from ..link.device import Device, connect
from ..link.ports import port_option
from ..outputs import note
from ..recording import board_log, doubts, durable, log_rows, signals
from ..recording.rows import GAP, HEADER, Row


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
        was_stepped = device.set_clock()
        files = board_log.download(device, erase)
        rows = _rows(device, files, was_stepped)
        data = HEADER + b"".join(row.line() for row in rows)
        if output:
            durable.save(data, output)
        else:
            sys.stdout.buffer.write(data)
            sys.stdout.buffer.flush()
        is_noted = board_log.note_copied(device, files, erase)
        records = [row for row in rows if row.fault != GAP]
        _tell_counts(records)
        if not records and device.query("log?") != "true":
            note("logging is off; type `log true` and `*SAV` on the console to turn it on")
        if erase and output:
            try:
                board_log.erase_all(device, files, output)
            finally:
                durable.save_again_if_changed(data, output)
            if not is_noted:  # erasing may have made room
                board_log.note_copied(device, files, erase)
        board_log.check_health(device)


def _rows(device: Device, files: dict[int, bytes], was_stepped: bool) -> list[Row]:
    """Return the log's rows, with all that is known of their dates and of what is missing."""
    current = board_log.current_run(device)
    rows = doubts.of_overlapping_runs(list(log_rows.rows(files, current)))
    if was_stepped:
        rows = doubts.after_step(
            rows, str(current[0]) if current else "", device.query_if_known("rtc?") == "true"
        )
    if lost_files := board_log.count_overwritten(device, files):
        rows = log_rows.after_loss(rows, lost_files)
    if cause := board_log.why_stopped(device):
        rows = log_rows.before_loss(rows, cause, device.now_s())
    return rows


def _tell_counts(records: list[Row]) -> None:
    text = f"records copied: {len(records)}"
    undated = sum(NO_CLOCK in row.flags for row in records)
    if undated:
        text += f", of which {undated} have no time"
    doubted = sum(CLOCK_DOUBT in row.flags for row in records)
    if doubted:
        text += f"; {doubted} have a time that may be wrong, and the flag {CLOCK_DOUBT}"
    note(text)
