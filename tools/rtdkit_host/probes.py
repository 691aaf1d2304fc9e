"""What `--probe` takes: a name or a probe file."""

import os
from pathlib import Path

import click

from rtdkit.curves import lookup
from rtdkit.curves.base import Curve
from rtdkit.probefile import curve_from
from rtdkit.text import toml_read

from .errors import Failure

element_option = click.option(
    "--element",
    type=click.Choice(["wire", "film", "iec751"]),
    default="wire",
    show_default=True,
    help="Whose ranges the tolerance classes have.",
)


def is_file(text: str) -> bool:
    """Return whether the text means a file. A name means the same in every folder, so it comes first."""
    if text.lower().endswith(".toml") or "/" in text or os.sep in text:
        return True
    try:
        lookup(text)
    except ValueError:
        return os.path.isfile(text)
    return False


def load(path: Path) -> dict[str, str]:
    """Return the values of a probe file, once they are known to make a curve."""
    with path.open("rb") as file:
        data = file.read(toml_read.MAX_BYTES + 1)
    try:
        values = toml_read.loads(toml_read.decode(data))
        curve_from(values)
    except ValueError as error:
        raise Failure(f"{path}: {error}") from None
    return values


def resolve(text: str) -> Curve:
    """Return the curve for a name such as pt100, or for the path of a probe file."""
    if not is_file(text):
        return lookup(text)
    curve = curve_from(load(Path(text)))
    curve.name = Path(text).name
    return curve
