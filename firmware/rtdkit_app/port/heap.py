"""Python's heap as the runtime keeps it. memory.py takes its budget from here."""

import gc

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_gc: "Any" = gc
_COMPUTER_BYTES = const(1_000_000)  # CPython does not count, and never runs out


class Heap:
    is_counted = hasattr(gc, "mem_free")

    def collect(self) -> None:
        if hasattr(gc, "mem_free"):
            gc.collect()

    def free(self) -> int:
        """Collect, and return the bytes that Python may still use."""
        if not hasattr(gc, "mem_free"):
            return _COMPUTER_BYTES
        gc.collect()
        return int(_gc.mem_free())

    def prepare(self, network: bool) -> None:
        """Called once, when the settings are read and before anything is made of them."""

    def reserve_for_radio(self, broker: str) -> None:
        """Set memory aside for the radio, if it shares Python's. `broker` is the mqtt setting."""

    def radio_starved(self) -> bool:
        """Return whether Python has taken memory that the radio needs."""
        return False

    def restart(self) -> None:
        """Restart the board, to give a starved radio its memory back."""
