"""What `--probe` takes: a name, a probe file or a resistance table."""

import copy
import os
from pathlib import Path

import click

from rtdkit.curves import lookup
from rtdkit.curves.base import Curve
from rtdkit.curves.doubts import doubts
from rtdkit.probefile import curve_from
from rtdkit.text import toml_read

from . import code_pages, probe_tables
from .errors import Failure
from .outputs import note

element_option = click.option(
    "--element",
    type=click.Choice(["wire", "film", "iec751"]),
    default="wire",
    show_default=True,
    help="How the probe is built, which sets each class's range. iec751 is the old standard.",
)


def is_file(text: str) -> bool:
    """Return whether the text means a file. A name means the same in every folder, so it comes first."""
    if text.lower().endswith((".toml", *probe_tables.SUFFIXES)) or "/" in text or os.sep in text:
        return True
    try:
        lookup(text)
    except ValueError:
        return os.path.isfile(text)
    return False


def load(path: Path) -> dict[str, str]:
    """Return the values of a probe file or table, once they are known to make a curve. Tell of doubts."""
    values: dict[str, str] = {}
    try:
        values = probe_tables.values_of(path) if probe_tables.is_table(path) else _read(path)
        curve_from(values)
    except ValueError as error:
        likely = [doubt for doubt in doubts(values) if doubt.endswith("?")]  # those that name a slip
        raise Failure("; ".join([f"{path}: {error}", *likely[:1]])) from None
    for doubt in doubts(values):
        note(f"warning: {path}: {doubt}")
    return values


def resolve(text: str) -> Curve:
    """Return the curve for a name such as pt100, or for the path of a probe file. Tell of doubts."""
    return named(as_on_board(text), text)


def as_on_board(text: str) -> Curve:
    """The same, but a file's curve is named by its kind, on which its uncertainty depends."""
    if is_file(text):
        return curve_from(load(Path(text)))
    curve = lookup(text)
    for doubt in doubts({"curve": text}):
        note(f"warning: {doubt}")
    return curve


def named(curve: Curve, text: str) -> Curve:
    """Return the curve under the name of its file, if it has one."""
    if is_file(text):
        curve = copy.copy(curve)
        curve.name = Path(text).name
    return curve


def _read(path: Path) -> dict[str, str]:
    with path.open("rb") as file:
        data = file.read(toml_read.MAX_BYTES + 1)
    code_pages.tell_of_guesses(path, data)
    return toml_read.loads(toml_read.decode(data))
