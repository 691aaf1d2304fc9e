"""`rtdkit monitor`: watches, records and publishes a thermometer's readings."""

import math
import sys
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import click

from ..flag_types import Between
from ..link.ports import port_option
from ..recording import signals
from ..recording.appending import appending
from ..recording.broker import from_url
from ..recording.rows import GAP, HEADER, WIDE_HEADER, Row
from ..recording.watch import Board, watch


@click.command()
@port_option
@click.option(
    "--count",
    type=Between(1, math.inf, whole=True),
    metavar="N",
    help="Stop after this many readings of each channel.",
)
@click.option("--csv", "path", type=Path, metavar="FILE", help="Record to this file, or add to it.")
@click.option("--mqtt", "url", metavar="URL", help="Publish to mqtt://HOST or mqtts://HOST.")
def command(port: str | None, count: int | None, path: Path | None, url: str | None) -> None:
    """Show a thermometer's readings until Ctrl-C. In a pipe, print them as CSV.

    If the thermometer or the broker goes away, the command waits for it. For MQTT it reads the environment
    variables RTDKIT_MQTT_USERNAME, RTDKIT_MQTT_PASSWORD and RTDKIT_MQTT_CA (a CA certificate, as a PEM file).
    """
    if str(path) == "-":
        raise click.UsageError("--csv needs a file; for rows on standard output, use a pipe")
    broker = None if url is None else from_url(url)
    with signals.as_interrupts(), suppress(KeyboardInterrupt, BrokenPipeError), ExitStack() as stack:
        events = stack.enter_context(closing(watch(port)))
        board = next(events)
        assert isinstance(board, Board)
        wide = board.states_uncertainty
        takers: list[Callable[[Row], None]] = []
        followers: list[Callable[[Board], None]] = []
        if path:
            takers.append(stack.enter_context(appending(path, wide)).add)
        if broker:
            from ..recording.mqtt import publishing

            publisher = stack.enter_context(publishing(broker, board))
            takers.append(publisher.add)
            followers.append(publisher.describe)
        if sys.stdout.isatty():
            from ..recording.live import showing

            view = stack.enter_context(showing(board))
            takers.append(view.add)
            followers.append(view.describe)
        else:
            _print(WIDE_HEADER if wide else HEADER)
            takers.append(lambda row: _print(row.line(wide)))
        taken: Counter[str] = Counter()
        for event in events:
            if isinstance(event, Board):
                board = event
                for follow in followers:
                    follow(board)
            elif not count or taken[event.channel] < count:
                for take in takers:
                    take(event)
                taken[event.channel] += event.fault != GAP
                if count and all(taken[name] >= count for name in board.channels):
                    break


def _print(line: bytes) -> None:
    sys.stdout.buffer.write(line)  # UTF-8, whatever the console's code page
    sys.stdout.buffer.flush()
