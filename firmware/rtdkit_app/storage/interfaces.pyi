"""What journal.py sees of a drive. The drive imports journal.py, so importing it would make a circle."""

from typing import Protocol

class Drive(Protocol):
    root: str
    unfinished: str
