"""What speaks against the reference. Each point keeps it, as words in its column `basis`."""

from collections.abc import Iterable

from rtdkit.curves.doubts import doubts

from .channels import Channel

_MEANINGS = {
    "uncalibrated": "has no calibration, so the others inherit its error",
    "doubtful": "has unlikely coefficients, so it may be further off than it states",
    "extrapolated": "is outside the range of its own calibration, so it may be further off than it states",
    "overdue": "is overdue for calibration, so it may be further off than it states",
}


def of_reference(reference: Channel) -> list[str]:
    """Return the words that hold at every temperature. The others are flags of its rows."""
    return ["uncalibrated"] * (not reference.calibrated) + ["doubtful"] * bool(doubts(reference.probe))


def lines(points: Iterable[tuple[float, list[str]]]) -> list[str]:
    """Return a line for each caution among these temperatures and their words."""
    places: dict[str, list[str]] = {}
    for celsius, words in points:
        for word in words:
            places.setdefault(word, []).append(f"{round(celsius, 1) + 0:.1f}")
    return [
        f"at {', '.join(places[word])} C the reference {meaning}"
        for word, meaning in _MEANINGS.items()
        if word in places
    ]
