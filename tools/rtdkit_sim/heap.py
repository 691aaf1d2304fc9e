"""Gives unix MicroPython a heap like a board's. Its objects are larger, having 64-bit words."""

import gc
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .board import Board

_gc: "Any" = gc
_PERCENT = 150  # what the firmware takes here, of what it takes on the emulated Pico
_PIECE_BYTES = 2048
# MicroPython's table of names grows in doubling steps, and the simulator's own names would bring on a step
# that no board takes. So the table is made large beforehand, and the firmware is charged for a board's.
_NAMES = 2600
_TABLE_OF_NAMES_BYTES = 18_000


def weigh(module: str) -> int:
    """Import a module, and return the bytes that it took."""
    _gc.threshold(4096)  # until `limit`, so that the simulator's objects do not cut up the firmware's heap
    before = _free()
    __import__(module)
    return before - _free()


def limit(board: "Board", taken: int) -> None:
    """Leave the firmware as much as the board has, less the bytes that it has taken already."""
    most = board.traits.heap_kb * 1024
    if board.ram:
        most = board.ram.most()
    for number in range(_NAMES):
        hasattr(gc, f"name {number}")
    heap = _Heap(most, taken + _TABLE_OF_NAMES_BYTES * _PERCENT // 100)
    _gc.threshold(-1)
    module: Any = heap
    if board.ram and board.idf:
        ram = board.ram
        ram.python_bytes = heap.used
        ram.on_change = lambda: heap.shrink_to(ram.most())
        ram.collect_garbage = heap.collect
        module = board.idf
        module.threshold = heap.threshold
    sys.modules["gc"] = module


def _free() -> int:
    gc.collect()
    return int(_gc.mem_free())


class _Heap:
    """The module `gc`, counting in a board's bytes. Ballast fills what a board would not have."""

    def __init__(self, most: int, taken: int) -> None:
        self._most = most
        self._lent: list[bytearray] = []  # stands for what the radio has taken
        self._ballast = bytearray(_free() - most * _PERCENT // 100 + taken)

    def collect(self) -> None:
        gc.collect()

    def threshold(self, size: int) -> None:
        """Collect after so many bytes have been allocated. With -1, collect only when the heap is full."""
        _gc.threshold(max(size * _PERCENT // 100, -1))

    def mem_free(self) -> int:
        return int(_gc.mem_free()) * 100 // _PERCENT

    def used(self) -> int:
        return self._most - len(self._lent) * _PIECE_BYTES - self.mem_free()

    def shrink_to(self, most: int) -> None:
        """Add or remove ballast, so that the firmware can have so many bytes."""
        pieces = (self._most - most) // _PIECE_BYTES
        if pieces == len(self._lent):
            return
        while len(self._lent) > max(pieces, 0):
            self._lent.pop()
        gc.collect()  # so that new ballast lies low, and does not cut up the free space
        try:
            while len(self._lent) < pieces:
                self._lent.append(bytearray(_PIECE_BYTES * _PERCENT // 100 - 64))
        except MemoryError:
            pass  # the heap is as good as full
