"""Holds the place of TLS's buffers between connections, on a board whose TLS uses Python's heap.

One of them is 16.4 KB in one piece, which a heap that has been in use no longer has.
"""

from micropython import const

from ..errors import NETWORK, Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .heap import Heap

_NEEDED_BYTES = const(41_000)  # 27 KB for a connection, and what a piece of slow work takes beside it
_WORDS = (6500, 6000, 5500, 5000, 4300)  # the sizes to try, down to that of the largest buffer


class Room:
    def __init__(self, heap: "Heap") -> None:
        self._heap = heap
        self._held: list[int] = []  # clearing a list frees it, even if a stale pointer to it is left

    def hold(self) -> None:
        """Take the largest piece that there is, if the heap can spare it."""
        if self._held or self._heap.free() < _NEEDED_BYTES:
            return
        for words in _WORDS:
            try:
                self._held = [0] * words
                return
            except MemoryError:
                pass

    def give(self) -> None:
        """Free the piece for TLS. Call this at the last moment, or something else will take it."""
        free = self._heap.free()
        if not self._held and free < _NEEDED_BYTES:
            text = "no memory for mqtts://; turn off a part or a channel, save and restart"
            raise Refusal(NETWORK, text, "", "no-memory")
        self._held.clear()
