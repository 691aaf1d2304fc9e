"""Each channel's statistics, rate of change and stability. Sums are whole numbers, so months lose nothing."""

from array import array

from micropython import const

from rtdkit.port import TICKS_MASK
from rtdkit.text.numbers import divide, square_root

from .part import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..record import Record
    from ..settings.plan import Plan

# The recent past is cut into slices of time, and only a summary of each slice is kept.
_SLICES_IN_WINDOW = const(8)
_MOST_SLICES = const(10)  # with the one that reaches back beyond the window, and the one that has just begun
_FEWEST_SLICES = const(3)  # that can show a reading to be stable
_FIRST_SLICE_MS = const(4000)  # at most, so that there soon is a rate

# One array holds the slices, in far less room than objects would. Each field has a column in it, with
# the oldest slice first: `slices[_MEAN + 2]` is the mean of the third slice.
_START = const(0 * _MOST_SLICES)  # in ticks
_MEAN_TIME = const(1 * _MOST_SLICES)  # of the readings, in ms from the slice's start
_MEAN = const(2 * _MOST_SLICES)
_COUNT = const(3 * _MOST_SLICES)
_LOWEST = const(4 * _MOST_SLICES)
_HIGHEST = const(5 * _MOST_SLICES)
_CELLS = const(6 * _MOST_SLICES)


class Statistics(Part):
    """Gives each record its `stats`, and feeds them."""

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        self.records = records
        for channel, record in zip(plan.channels, records):
            stats = record.stats or ChannelStats()
            if stats.band_uk != channel.stable_band_uk or stats.window_ms != channel.stable_ms:
                stats.band_uk = channel.stable_band_uk
                stats.window_ms = channel.stable_ms
                stats.stable = False  # until a reading has been judged by the new rule
            record.stats = stats

    def take(self, record: "Record") -> None:
        if record.stats:
            record.stats.add(record.taken_ms, record.microcelsius)

    def retire(self) -> None:
        for record in self.records:
            record.stats = None


class ChannelStats:
    """The statistics of one channel, in micro-degrees."""

    def __init__(self) -> None:
        self.band_uk = 0
        self.window_ms = 0
        self.stable = False  # the readings of the last `window_ms` lie within `band_uk` of each other
        self.slices = array("i", [0] * _CELLS)
        self.used = 0  # how many slices
        self.time_sum = 0  # of the readings in the newest slice
        self.value_sum = 0  # of the readings in the newest slice
        self.clear()

    def clear(self) -> None:
        """Start the count, the extremes, the mean and the deviation afresh."""
        self.count = 0
        self.sum = 0
        self.squares = 0
        self.minimum: int | None = None
        self.maximum: int | None = None

    def restart(self) -> None:
        """Start everything afresh, the rate and the stability too."""
        self.clear()
        self.used = 0
        self.stable = False

    def add(self, now_ms: int, value: "int | None") -> None:
        """Take a reading. A fault, None, is not counted, and starts the recent past afresh."""
        if value is None:
            self.used = 0
            self.stable = False
            return
        self.count += 1
        self.sum += value
        self.squares += value * value
        if self.minimum is None or value < self.minimum:
            self.minimum = value
        if self.maximum is None or value > self.maximum:
            self.maximum = value
        ticks_ms = now_ms & TICKS_MASK  # so that a time fits the array
        self._add_to_slice(ticks_ms, value)
        self._judge(ticks_ms)

    def mean(self) -> "int | None":
        if not self.count:
            return None
        return divide(self.sum, self.count)

    def deviation(self) -> "int | None":
        """Return the sample standard deviation."""
        if self.count < 2:
            return None
        variance = (self.count * self.squares - self.sum**2) // (self.count * (self.count - 1))
        return square_root(variance, 1 << 20)

    def rate(self) -> "int | None":
        """Return the change in a minute: the least-squares slope through the slices' means."""
        slices = self.slices
        readings = times = values = squares = products = 0  # sums, in which a slice weighs as its readings do
        for index in range(self.used):
            count = slices[_COUNT + index]
            value = slices[_MEAN + index]
            start_ms = (slices[_START + index] - slices[_START]) & TICKS_MASK
            time_ms = start_ms + slices[_MEAN_TIME + index]
            readings += count
            times += count * time_ms
            values += count * value
            squares += count * time_ms * time_ms
            products += count * value * time_ms
        spread = readings * squares - times * times
        if not spread:
            return None
        return divide(60_000 * (readings * products - times * values), spread)

    def _add_to_slice(self, ticks_ms: int, value: int) -> None:
        """Add a reading to the newest slice, or to a new one if the time of the newest is over."""
        width_ms = self.window_ms // _SLICES_IN_WINDOW
        if self.used == 1:
            width_ms = min(width_ms, _FIRST_SLICE_MS)
        if not self.used or self._age_ms(self.used - 1, ticks_ms) >= width_ms:
            self._begin_slice(ticks_ms, value)
        slices = self.slices
        newest = self.used - 1
        count = slices[_COUNT + newest] + 1
        self.time_sum += self._age_ms(newest, ticks_ms)
        self.value_sum += value
        slices[_COUNT + newest] = count
        slices[_MEAN_TIME + newest] = self.time_sum // count
        slices[_MEAN + newest] = divide(self.value_sum, count)
        slices[_LOWEST + newest] = min(slices[_LOWEST + newest], value)
        slices[_HIGHEST + newest] = max(slices[_HIGHEST + newest], value)

    def _begin_slice(self, ticks_ms: int, value: int) -> None:
        if self.used == _MOST_SLICES:  # only after the window has been lengthened
            self._drop_oldest()
        index = self.used
        self.slices[_START + index] = ticks_ms
        self.slices[_COUNT + index] = 0
        self.slices[_LOWEST + index] = value
        self.slices[_HIGHEST + index] = value
        self.time_sum = 0
        self.value_sum = 0
        self.used += 1

    def _judge(self, ticks_ms: int) -> None:
        """Drop the slices that the window does not need, and set `stable` by the others."""
        while self.used > _FEWEST_SLICES and self._age_ms(1, ticks_ms) >= self.window_ms:
            self._drop_oldest()
        if self.used < _FEWEST_SLICES or self._age_ms(0, ticks_ms) < self.window_ms:
            self.stable = False
            return
        lowest = min(self.slices[_LOWEST : _LOWEST + self.used])
        highest = max(self.slices[_HIGHEST : _HIGHEST + self.used])
        self.stable = highest - lowest <= self.band_uk

    def _age_ms(self, index: int, ticks_ms: int) -> int:
        """Return how long ago a slice began."""
        return (ticks_ms - self.slices[_START + index]) & TICKS_MASK

    def _drop_oldest(self) -> None:
        self.slices[:-1] = self.slices[1:]  # moves every column at once
        self.used -= 1
