"""Writing a file whole or not at all, and finding the files that ship with rtdkit."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import Failure


def check_place(path: Path) -> None:
    """Refuse a path at which no regular file can be."""
    if not path.parent.is_dir():
        raise Failure(f"the folder {path.parent} does not exist; create it or choose another")
    if path.exists() and not path.is_file():
        raise Failure(f"{path} is not a regular file; give the name of a file")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which becomes `path` only if the block succeeds."""
    check_place(path)
    scratch = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        yield scratch
        scratch.replace(path)
    except OSError as error:
        if error.filename == str(scratch):
            error.filename = str(path)
        raise
    finally:
        scratch.unlink(missing_ok=True)


def shipped(name: str) -> Path:
    """Return "boards" or "firmware/main.py", from the wheel or from the checkout."""
    packaged = Path(__file__).parent / "data" / name
    return packaged if packaged.exists() else Path(__file__).parents[2] / name
