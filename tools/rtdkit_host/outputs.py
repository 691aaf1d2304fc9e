"""Guards for what the commands that read a user's table write."""

import re
import sys
from collections.abc import Iterable
from pathlib import Path

from rtdkit.text.quoting import printable

from .errors import Failure

_SIGNED_NUMBER = re.compile(r"[-+][\d.,' ]*([eE][-+]?\d+)?")


def note(message: str) -> None:
    """Tell the user something that is no result and no failure."""
    print("rtdkit: " + printable(message), file=sys.stderr)


def keep_apart(output: Path | None, others: Iterable[Path | str | None]) -> None:
    """Refuse an output that would take the place of one of the other files, under any of its names."""
    for other in (Path(other) for other in others if other):
        if output and (
            output.samefile(other)
            if output.exists() and other.exists()
            else output.resolve() == other.resolve()
        ):
            raise Failure(f"writing {output} would overwrite {other}; choose another name")


def inert(cell: str) -> str:
    """Return a cell that neither a spreadsheet nor a terminal acts on."""
    if not cell.isprintable():
        cell = printable(re.sub(r"\r\n|[\t\n\r]", " ", cell))
    text = cell.strip()
    return (
        "'" + cell if text.startswith(("=", "+", "-", "@")) and not _SIGNED_NUMBER.fullmatch(text) else cell
    )
