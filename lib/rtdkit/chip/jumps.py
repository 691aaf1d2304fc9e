"""Judges results that jump.

A short sets no flag in a fault cycle, and one that begins or ends during a conversion leaves a value that
looks normal. So a result that jumps counts only once the next two agree with it, or as part of a ramp.
"""

from micropython import const

_JUMP = const(32)  # codes, about 1 K on platinum


class Judge:
    """`near` is the result with which the first is compared. Without one, the first is a jump."""

    def __init__(self, near: "int | None") -> None:
        self.code = 0  # the result to deliver
        self.calm = False  # the last two steps were small, apart and together
        self.tries = 0  # conversions spent on a jump, within this sample
        self._latest = -_JUMP - 1 if near is None else near
        self._change = 0  # that led to it
        self._doubt = 0  # calm results still owed since a jump: one short can make two equal blends
        self._ramp = 0  # how many of the last went the same way, with its sign

    def take(self, code: int, status: int) -> None:
        change = code - self._latest
        jumped = not -_JUMP <= change <= _JUMP
        # A fault that begins within a conversion moves the result in two steps, which may each be small.
        self.calm = not (jumped or self.tries) and -_JUMP <= change + self._change <= _JUMP
        self._change = change
        self._doubt = 2 if jumped else max(self._doubt - 1, 0)
        self.tries = self.tries + 1 if self._doubt else 0
        direction = 1 if change > _JUMP >> 2 else -1 if change < -_JUMP >> 2 else 0
        self._ramp = self._ramp + direction if self.tries > 1 and self._ramp * direction > 0 else direction
        # Of three steps one way, the middle result is the one with a clean conversion on either side.
        self.code = self._latest if abs(self._ramp) == 3 and not status else code
        self._latest = code

    def in_doubt(self) -> bool:
        return bool(self.tries) and abs(self._ramp) < 3

    def close(self) -> None:
        """End a sample."""
        self.tries = self._doubt = 0
