"""Which equation a channel's points are fitted to. The shape that its probe is known to have is kept."""

from contextlib import suppress

from ..calibration.baths import distinct
from ..calibration.models import Choices
from ..calibration.points import Points
from ..calibration.result import Calibration, calibrate
from ..errors import Failure
from .channels import Channel

_B_KNOWN = 7.5e-8  # at k = 2. A b that is further from the standard's is questioned as unlike platinum


def fit(channel: Channel, points: Points) -> Calibration:
    """The points are at two temperatures or more."""
    kind, two = channel.kind, distinct(points.celsius) == 2
    if kind == "thermistor" and not two:
        return calibrate(points, "steinhart-hart", Choices())
    if channel.shape.startswith(("ntc", "beta")):  # any other thermistor's curve is better than this
        return calibrate(points, "beta", Choices())
    if kind == "platinum" and not two:
        with suppress(Failure):  # points that are too close for a bend may make no curve at all
            found = calibrate(points, "cvd", Choices())
            if 2 * found.budget.of_coefficients()["b"] <= _B_KNOWN:
                return found
    if kind not in ("thermistor", "other"):
        return calibrate(points, "two-point", Choices(reference=channel.shape))
    if two:
        raise Failure("its kind of curve takes 3 temperatures; run the same command again to add one")
    if channel.curve:
        with suppress(Failure):  # a probe file cannot hold every shape
            return calibrate(points, "two-point", Choices(reference=channel.curve))
    return calibrate(points, "polynomial", Choices())
