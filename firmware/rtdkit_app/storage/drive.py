"""Where the firmware's files are. journal.py reads them, and writing.py replaces them."""


class Drive:
    """The files under `root`, which is empty or ends in a slash."""

    def __init__(self, root: str) -> None:
        self.root = root
        self.unfinished = ""  # a file whose interrupted save could be read but not completed

    def read(self, name: str) -> "str | None":
        """Return a file's text, or None if there is no such file."""
        from .journal import read_text

        return read_text(self, name)
