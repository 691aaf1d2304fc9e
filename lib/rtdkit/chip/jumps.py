"""Tells a probe that moves from a contact that bounces. docs/driver.md gives the rule in words.

An open or a short of a few milliseconds sets no flag, and leaves a result that looks normal. But such
results scatter, whereas those of a real temperature are level or follow a ramp.

What runs for every result has few variables, so that MicroPython keeps its frames off the slow heap.
"""

from micropython import const

from ..port import TICKS_MASK

# A bounce moves a result by a share of its code, 1 to 20 %, however many kelvin that is. So a step counts as
# large, close or tight by the code divided by these.
_LARGE = const(24)
_CLOSE = const(200)
_TIGHT = const(1500)

# Points that a jump owes before it is believed. The less likely a step is by chance, the more it pays.
_OWED_IF_ALONE = const(2)  # the result is as expected, but a bounce may have made it so
_OWED = const(6)
_OWED_IF_UNSURE = const(9)  # `jump` is more than close, as in the cold; or a large step follows a jump
_OWED_IF_WARY = const(15)

_UNKNOWN_STEP = const(1 << 20)  # to the first result
_WARY_RESULTS = const(100)  # after a bounce
_TREND_MS = const(300)  # after a longer gap, no trend is expected to go on
_FAULTY = const(2)  # results in a row that must show a fault, before it counts as lasting
_FAULTY_IF_WARY = const(10)
_MAX_BOUNCES = const(6)  # in one sample
_MAX_TRIES = const(60)  # since the last bounce; the steepest plunge settles within these


class Judge:
    """Takes a chip's results one by one, and says when one can be believed.

    `jump_sizes` holds pairs: the code at which a part of the scale ends, and how many codes make a jump in
    that part. `slack`, in sixteenths, is how much further a result may stray because it goes into a mean.
    `near` is the result with which the first is compared. Without one, the first is a jump.
    """

    def __init__(self, jump_sizes: "list[int]", slack: int, near: "int | None") -> None:
        self.jump_sizes = jump_sizes
        self.slack = slack
        self.calm = False  # the last two steps were as expected, apart and together
        self.bounced = False  # set at each bounce
        self.unsteady = False  # `settled` has given up
        self.owed = 0  # points
        # The latest result, in codes.
        self.code = near
        self.at = 0  # ticks
        self.step = 0  # from the result before
        self.expected = 0  # the step that the trend foretold
        self.jump = 0  # the size of a jump there
        # The trend: the results have lately gone up by `_rise` within `_span_ms`.
        self._rise = 0
        self._span_ms = 1
        self._miss = 0  # by how much the last step missed the trend
        self._wary = 0  # for this many more results
        self._swing = 0  # the last large step, until the results have settled
        self._moved = False  # the last result after a gap was a jump
        self._faulty = 0  # results in a row that have shown a fault
        # Within this sample.
        self._tries = 0
        self._bounces = 0

    def take(self, code: int, at: int) -> None:
        """Take a result, and the ticks at the middle of its conversion."""
        gap_ms = ((at - self.at) & TICKS_MASK) or 1
        self.step = _UNKNOWN_STEP if self.code is None else code - self.code
        self.code = code
        self.at = at
        doubted = self.owed > 0
        linked = doubted or gap_ms <= _TREND_MS  # to the results before
        self.expected = self._rise * gap_ms // self._span_ms if linked else 0
        index = 0
        while code > self.jump_sizes[index]:
            index += 2
        self.jump = self.jump_sizes[index + 1]

        if abs(self.step) > code // _LARGE + self.jump // 4:
            if linked and self._swing and (self._swing > 0) != (self.step > 0):
                self._bounce()  # this large step undoes the one before
            self._swing = 0 if self.step == _UNKNOWN_STEP else self.step
        elif not doubted:
            self._swing = 0
        self._score(code)

        # A bounce can undo the probe's own movement, and so pass for a level result or for the old trend.
        if not linked:
            if self.owed:
                self._moved = self.step != _UNKNOWN_STEP
            elif self._wary or self._moved:
                self._moved = False
                self.owed = _OWED_IF_ALONE
        elif self._wary and not doubted and abs(self.expected) > self.jump:
            self.owed = self.owed or _OWED_IF_ALONE
        self._follow_trend(gap_ms, doubted)

    def settled(self, status: int) -> bool:
        """Return whether the sample is over. `status` is 0 unless the latest result shows a fault."""
        needed = _FAULTY_IF_WARY if self._wary else _FAULTY
        if status:
            self._faulty = min(self._faulty + 1, _FAULTY_IF_WARY)
            done = self._faulty >= needed
        else:
            if 0 < self._faulty < needed and self._tries:  # a fault came and went within the sample
                self._bounce()
                self.owed = _OWED_IF_WARY
            self._faulty = 0
            done = not self.owed
        self._tries += 1
        self.unsteady = not done and (self._bounces >= _MAX_BOUNCES or self._tries >= _MAX_TRIES)
        if done or self.unsteady:
            self._tries = 0
            self._bounces = 0
            return True
        return False

    def _score(self, code: int) -> None:
        """Pay the latest step's points off `owed`, or set it anew if the step is a jump."""
        limit = (self.jump * self.slack) >> 4
        close = min(limit, code // _CLOSE + 2)
        if self._wary:
            self._wary -= 1
            limit = min(limit, (close * self.slack) >> 4)
        trend = abs(self.expected)
        if self.owed:
            points = self._points(code, limit, close)
            if points:
                self.owed = max(self.owed - points, 0)
                return
        else:
            if abs(self.step) <= limit and trend <= limit:  # level
                return
            if abs(self.step - self.expected) <= limit + (trend >> 3):  # on a ramp
                return
        if self._wary:
            self.owed = _OWED_IF_WARY
        elif limit > close or (self.owed and abs(self.step) > code // _LARGE):
            self.owed = _OWED_IF_UNSURE
        else:
            self.owed = _OWED

    def _points(self, code: int, limit: int, close: int) -> int:
        """Return what the latest step earns towards confirming a jump."""
        size = abs(self.step)
        if size <= limit:  # level
            if size <= code // _TIGHT:
                return 3
            return 2 if size <= close else 1
        miss = abs(self.step - self.expected)
        trend = abs(self.expected)
        if miss <= close + (trend >> 3):  # on a ramp
            return 2 if miss <= (close >> 1) + (trend >> 5) else 1
        if not self._wary and limit == close and abs(4 * self.step - 3 * self.expected) <= trend:
            return 1  # each step of a steep plunge is a half or more of the one before
        return 0

    def _follow_trend(self, gap_ms: int, doubted: bool) -> None:
        """Add the latest step to the trend, or begin a new trend with it. Set `calm`.

        `doubted` says that points were owed before this step.
        """
        jump = self.jump
        miss = self.step - self.expected
        self.calm = not (doubted or self.owed) and -jump <= miss <= jump
        if gap_ms <= _TREND_MS and not (doubted or self.owed):
            self.calm = self.calm and -jump <= miss + self._miss <= jump
            self._miss = miss
            if self._span_ms > _TREND_MS:  # let older steps fade
                self._rise >>= 1
                self._span_ms >>= 1
            self._rise += self.step
            self._span_ms += gap_ms
        else:
            self._miss = 0
            self._rise = 0 if self.step == _UNKNOWN_STEP else self.step
            self._span_ms = gap_ms

    def _bounce(self) -> None:
        self.bounced = True
        self._wary = _WARY_RESULTS
        self._bounces += 1
        self._tries = min(self._tries, 1)
