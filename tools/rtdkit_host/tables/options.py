"""The flags that settle what a file leaves open."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any

import click

from ..errors import Failure


class Unsettled(Failure):
    """A file leaves something open, and the advice names the flag for it."""


@dataclass(frozen=True)
class Options:
    """`column` holds texts such as "2=kelvin". `instead` is the advice for a file that no flag reaches.

    `points` says that the file holds calibration points, which people type.
    """

    column: tuple[str, ...] = ()
    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    interval: float | None = None
    instead: str = ""
    points: bool = False


def untimed_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """As `table_options`, for a command that reads no times."""

    @click.option(
        "--column",
        multiple=True,
        metavar="COLUMN=MEANING",
        help="What a column holds, by its number or header: 2=kelvin, Ref=celsius, 1=ms, 4=ignore.",
    )
    @click.option(
        "--decimal", type=click.Choice(["point", "comma"]), help="Whether the file writes 1.5 or 1,5."
    )
    @click.option(
        "--dates",
        type=click.Choice(["dmy", "mdy", "ymd"]),
        help="The order of day, month and year in dates such as 01/02/03.",
    )
    @click.option("--encoding", metavar="NAME", help="The file's text encoding, such as cp1251.")
    @click.option("--sheet", metavar="NAME", help="The workbook's sheet, by its name or number.")
    @wraps(command)
    def wrapper(**given: Any) -> Any:
        chosen = {name: given.pop(name) for name in ("column", "decimal", "dates", "encoding", "sheet")}
        interval = given.pop("interval", None)
        if interval is not None and not 1e-6 <= interval <= 1e8:
            raise click.UsageError("--interval is in seconds, from 0.000001 to 100000000")
        return command(options=Options(**chosen, interval=interval), **given)

    return wrapper


def table_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give a click command the flags that the reader's messages name, as one argument, `options`."""
    interval = click.option(
        "--interval", type=float, metavar="S", help="The seconds between readings, if the file has no times."
    )
    return interval(untimed_options(command))
