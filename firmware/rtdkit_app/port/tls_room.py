"""Holds the place of TLS's buffers between connections, on a board whose TLS uses Python's heap.

One of them is 16.4 KB in one piece, which a heap that has been in use no longer has.
"""

from micropython import const

from ..errors import NETWORK, Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_TLS_BYTES = const(27_000)
_WORDS = (6500, 6000, 5500, 5000, 4300)


class Room:
    def __init__(self, fits: "Callable[[int], bool]") -> None:
        self.fits = fits
        self._held: list[int] = []  # clearing a list frees it, even if a stale pointer to it is left

    def hold(self) -> None:
        for words in _WORDS if not self._held and self._is_affordable() else ():
            try:
                self._held = [0] * words
                return
            except MemoryError:
                pass

    def give(self) -> None:
        if not (self._is_affordable() or self._held):
            text = "no memory for mqtts://; turn off a part or a channel, save and restart"
            raise Refusal(NETWORK, text, "", "no-memory")
        self._held.clear()

    def _is_affordable(self) -> bool:
        return self.fits(_TLS_BYTES)
