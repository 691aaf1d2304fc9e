"""Where the firmware's files are. journal.py reads them, and writing.py replaces them."""

import os


def sync() -> None:
    """Empty CircuitPython's flash cache, which would otherwise reorder our writes."""
    # A computer would flush every disk. MicroPython needs none, and can crash on a drive that is not FAT.
    if hasattr(os, "sync") and not (hasattr(os, "fsync") or hasattr(os, "mount")):
        os.sync()


class Drive:
    """The files under `root`, which is empty or ends in a slash."""

    def __init__(self, root: str) -> None:
        self.root = root
        self.unfinished = ""  # a file whose interrupted save could be read but not completed

    def read(self, name: str) -> "str | None":
        """Return a file's text, or None if there is no such file."""
        from .journal import read_text

        return read_text(self, name)
