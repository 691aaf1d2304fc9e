"""A channel's statistics, rate of change and stability. Sums are whole numbers, so months lose nothing."""

from micropython import const

from rtdkit.text.numbers import divide, square_root

# The recent past is kept as about this many slices, each a list of these fields.
_SLICES = const(8)
_START = const(0)
_LOWEST = const(1)
_HIGHEST = const(2)
_COUNT = const(3)
_SUM = const(4)
_TIME_SUM = const(5)


class Figures:
    """All in micro-degrees."""

    def __init__(self) -> None:
        self.band_uk = 0
        self.window_ms = 0
        self.stable = False
        self._slices: list[list[int]] = []
        # Made now and used again and again. Made one by one, they would cut a board's heap to pieces.
        self._spare = [[0] * 6 for _ in range(_SLICES + 2)]
        self.clear()

    def restart(self) -> None:
        """Forget the recent past too."""
        self.clear()
        self.add(0, None)

    def clear(self) -> None:
        self.count = self._sum = self._squares = 0
        self.minimum: int | None = None
        self.maximum: int | None = None

    def add(self, now_ms: int, value: "int | None") -> None:
        """Take a reading. A fault, None, enters no figure and starts the recent past afresh."""
        if value is None:
            while self._slices:
                self._spare.append(self._slices.pop())
            self.stable = False
            return
        self.count += 1
        self._sum += value
        self._squares += value * value
        self.minimum = value if self.minimum is None else min(self.minimum, value)
        self.maximum = value if self.maximum is None else max(self.maximum, value)
        slices = self._slices
        if not slices or now_ms - slices[-1][_START] >= self.window_ms // _SLICES:
            slices.append(self._spare.pop() if self._spare else [])
            slices[-1][:] = [now_ms, value, value, 0, 0, 0]
        last = slices[-1]
        last[_LOWEST] = min(last[_LOWEST], value)
        last[_HIGHEST] = max(last[_HIGHEST], value)
        last[_COUNT] += 1
        last[_SUM] += value
        last[_TIME_SUM] += now_ms - last[_START]
        while len(slices) > 3 and now_ms - slices[1][_START] >= self.window_ms:
            self._spare.append(slices.pop(0))
        self.stable = (
            len(slices) >= 3
            and now_ms - slices[0][_START] >= self.window_ms
            and max([each[_HIGHEST] for each in slices]) - min([each[_LOWEST] for each in slices])
            <= self.band_uk
        )

    def mean(self) -> "int | None":
        return divide(self._sum, self.count) if self.count else None

    def deviation(self) -> "int | None":
        """Return the sample standard deviation."""
        if self.count < 2:
            return None
        variance = (self.count * self._squares - self._sum**2) // (self.count * (self.count - 1))
        return square_root(variance, 1 << 20)

    def rate(self) -> "int | None":
        """Return the change in a minute: the least-squares slope through the slices' means."""
        n = times = values = squares = products = 0
        for start, _, _, count, total, time_sum in self._slices:
            time = start - self._slices[0][_START] + time_sum // count
            n += count
            times += count * time
            values += total
            squares += count * time * time
            products += total * time
        spread = n * squares - times * times
        return divide(60_000 * (n * products - times * values), spread) if spread else None
