"""The drive, and the state that outlasts a restart."""

import os


def sync() -> None:
    """Empty CircuitPython's flash cache, which would otherwise reorder our writes."""
    # A computer would flush every disk. MicroPython needs none, and can crash on a drive that is not FAT.
    if hasattr(os, "sync") and not (hasattr(os, "fsync") or hasattr(os, "mount")):
        os.sync()
