"""Python's heap as the runtime keeps it. memory.py takes its budget from here.

Nothing on the heap ever moves, and a runtime collects only when the heap is full. So what lasts ends up
scattered amid garbage, until no large piece is left. That matters only where the heap is small.
"""

import gc

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..settings.values import Settings

_gc: "Any" = gc
_COMPUTER_BYTES = const(1_000_000)  # CPython does not count, and never runs out
_SMALL_BYTES = const(190_000)
_TABLE_OF_NAMES_WORDS = const(2250)  # see names.py
_GARBAGE_BYTES = const(10_240)  # between two early collections


class Heap:
    is_counted = hasattr(gc, "mem_free")
    scrap_bytes = 0  # so much of a tight heap lies in holes that are too small for code

    def __init__(self) -> None:
        self.uses_tls = False  # its handshake allocates too often to afford early collections
        self._room_for_names: list[int] = []  # clearing a list frees it, even if a stale pointer is left
        self._looks_at_names = 0
        self._is_tight = False
        if self.is_counted and _gc.mem_free() < _SMALL_BYTES:
            self._room_for_names = [0] * _TABLE_OF_NAMES_WORDS
            self._is_tight = True
            self.collect_early(True)

    def collect(self) -> None:
        if self.is_counted:
            gc.collect()

    def free(self) -> int:
        """Collect, and return the bytes that Python may still use."""
        if not self.is_counted:
            return _COMPUTER_BYTES
        gc.collect()
        return int(_gc.mem_free())

    def set_tight(self, is_tight: bool) -> None:
        """Say whether so little is free that large pieces must be looked after."""
        self._is_tight = is_tight
        self.collect_early(True)
        if is_tight and self._room_for_names:
            from .names import enlarge_table_of_names

            self._looks_at_names += 1
            enlarge_table_of_names(self._room_for_names, self._looks_at_names)

    def collect_early(self, is_allowed: bool) -> None:
        """Keep what lasts at the bottom of a tight heap, where the runtime allows: CircuitPython does not."""
        if hasattr(gc, "threshold"):
            is_on = is_allowed and self._is_tight and not self.uses_tls
            _gc.threshold(_GARBAGE_BYTES if is_on else -1)

    def lend_reserve(self) -> bool:
        """Let go of any bytes that are held back for a second try. Return whether the port holds such."""
        return False

    def hold_reserve(self) -> None:
        """Hold them back again."""

    def reserve_for_radio(self, settings: "Settings") -> None:
        """Set memory aside for the radio, if it shares Python's."""

    def radio_starved(self) -> bool:
        """Return whether the radio lacks the memory that it needs."""
        return False

    def restart(self) -> None:
        """Restart the board, to give a starved radio its memory back."""
