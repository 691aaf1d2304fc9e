"""How many codes make a jump, anywhere on a probe's curve."""

from micropython import const

from ..text.numbers import square_root

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..converter import Converter

_PARTS = const(16)  # of the range. A thermistor's slope changes a hundredfold along it
_LEAST = const(2)  # rounding alone moves a result by one


class JumpSize:
    """`slack` is in sixteenths: a mean shrinks noise by the root of its samples, so each may stray further.

    Beyond four times, bounces would get into the mean.
    """

    def __init__(self, converter: "Converter", jump_uk: int, average: int) -> None:
        self.slack = square_root(min(average, 16) << 8, 64)
        curve = converter.curve
        span = curve.high - curve.low
        ends = sorted(
            [converter.position(curve.forward(curve.low + span * n // _PARTS)) for n in range(_PARTS + 1)]
        )
        self._parts = []  # in pairs: the code at which each ends, and a jump within it
        for n in range(_PARTS):
            jump = (ends[n + 1] - ends[n]) * _PARTS * jump_uk // span >> 8
            self._parts += [ends[n + 1] >> 8, max(jump, _LEAST)]

    def codes(self, code: int) -> int:
        parts = self._parts
        index = 0
        while code > parts[index] and index < 2 * _PARTS - 2:
            index += 2
        return parts[index + 1]
