"""Tells a probe that moves from a contact that bounces. docs/driver.md gives the rule in words.

An open or a short of a few milliseconds sets no flag, and leaves a result that looks normal. But such
results scatter, whereas those of a real temperature are level or follow a ramp.
"""

from micropython import const

from ..port import TICKS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .jump_size import JumpSize

# Points that a jump owes before it is believed, and what each later step pays.
_OWED = const(6)
_OWED_IF_WARY = const(15)
_LEVEL = const(3)
_RAMP = const(2)

_WARY_RESULTS = const(100)
_TREND_MS = const(300)
_FAULTY_IF_WARY = const(10)  # results in a row that must show a fault, before it counts as lasting; else 2
_MAX_TURNS = const(6)
_MAX_TRIES = const(60)  # since the last turn; the steepest plunge settles within these


class Judge:
    """`near` is the result with which the first is compared. Without one, the first is a jump."""

    def __init__(self, size: "JumpSize", near: "int | None") -> None:
        self.calm = False  # the last two steps were as expected, apart and together
        self.bounced = False  # set at each bounce
        self.unsteady = False  # `settled` has given up
        self._size = size
        self._latest = near
        self._at = self._miss = self._rise = 0
        self._span = 1  # ms, in which the results have lately gone up by _rise
        self._owed = self._wary = self._tries = 0
        self._swing = 0  # the last large step since the jump
        self._turns = 0  # steps of this sample that went the other way, and paid nothing
        self._faulty = 0  # results in a row

    def take(self, code: int, at: int) -> None:
        """Take a result, and the ticks at the middle of its conversion."""
        first = self._latest is None
        step = 0 if first else code - self._latest  # type: ignore[operator]
        gap = at - self._at & TICKS_MASK or 1
        self._latest = code
        self._at = at
        doubt = self._owed
        expected = self._rise * gap // self._span if doubt or gap <= _TREND_MS else 0
        jump = self._size.codes(code)
        self._weigh(step, expected, jump * self._size.slack >> 4)
        if first:
            self._owed = _OWED
        miss = step - expected
        self.calm = not (doubt or self._owed) and -jump <= miss <= jump and -jump <= miss + self._miss <= jump
        self._miss = miss
        if self._owed and self._owed >= doubt and step * self._rise < 0:
            self._turns += 1
            self._tries = min(self._tries, 1)
        if doubt or self._owed or gap > _TREND_MS:
            self._rise, self._span, self._miss = step, gap, 0
        else:
            halve = self._span > _TREND_MS
            self._rise = (self._rise >> halve) + step
            self._span = (self._span >> halve) + gap

    def settled(self, faulty: int) -> bool:
        """Return whether the sample is over. `faulty` is what the chip says of the latest result."""
        needed = _FAULTY_IF_WARY if self._wary else 2
        if faulty:
            self._faulty = min(self._faulty + 1, _FAULTY_IF_WARY)
            done = self._faulty >= needed
        else:
            if 0 < self._faulty < needed and self._tries:
                self._bounce()
            self._faulty = 0
            done = not self._owed
        self._tries += 1
        hopeless = self._turns >= _MAX_TURNS or self._tries >= _MAX_TRIES
        self.unsteady = hopeless and not done
        if done or hopeless:
            self._tries = self._turns = 0
        return done or hopeless

    def _weigh(self, step: int, expected: int, limit: int) -> None:
        owed = self._owed
        if not owed:
            self._swing = 0
        if abs(step) > 2 * limit:
            swing, self._swing = self._swing, step
            if swing * step < 0:
                self._bounce()
                return
        if self._wary:
            self._wary -= 1
            limit = max(limit >> 2, 2)
        if abs(step) <= limit and (owed or abs(expected) <= limit):
            owed -= _LEVEL
        elif abs(step - expected) <= limit + (abs(expected) >> 3):
            owed -= _RAMP
        else:
            owed = _OWED_IF_WARY if self._wary else _OWED
        self._owed = owed if owed > 0 else 0

    def _bounce(self) -> None:
        self.bounced = True
        self._wary = _WARY_RESULTS
        self._owed = _OWED_IF_WARY
