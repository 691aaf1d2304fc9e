"""Copies of a board's files on the computer."""

import re
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path

import click


def default_folder() -> Path:
    return Path(click.get_app_dir("rtdkit"), "backups")


def save(files: Mapping[str, bytes], parent: Path, uid: str) -> Path:
    """Write the files into a new folder, named for the time and the board, and return it."""
    parent.mkdir(parents=True, exist_ok=True)
    folder = Path(tempfile.mkdtemp(prefix=f"{time.strftime('%Y%m%d-%H%M%S')}-{uid}-", dir=parent))
    for name, data in files.items():
        path = folder / re.sub(r'[\x00-\x1f<>:"\\|?*]', "_", name)  # what Windows refuses in a name
        path.parent.mkdir(parents=True, exist_ok=True)
        while path.exists():  # littlefs tells letter cases apart, and the computer may not
            path = path.with_name("_" + path.name)
        path.write_bytes(data)
    return folder
