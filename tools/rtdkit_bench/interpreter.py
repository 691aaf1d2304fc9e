"""The figures that any interpreter can give."""

import importlib.util
from collections.abc import Callable
from pathlib import Path

from rtdkit_sim.probe import platinum

from . import show

ON_BOARD = Path(__file__).with_name("on_board.py")


def peer_source() -> Path:
    spec = importlib.util.find_spec("adafruit_max31865")
    assert spec and spec.origin
    return Path(spec.origin)


def conversion(call: Callable[[str], str], repeats: int) -> None:
    """`call` runs a function of on_board.py and returns what it prints."""
    for celsius, code in ((25, 8362), (-100, 4592)):
        ours, mean, peer = map(float, call(f"conversion_us({code}, {repeats})").split())
        show(
            f"code to temperature at {celsius} C, us ({peer / ours:.1f} times)", f"{ours:.2f}", f"{peer:.2f}"
        )
        show("the same for a mean with a fraction", f"{mean:.2f}", f"{peer:.2f}")
    rows = [[int(cell) for cell in line.split()] for line in call("conversions(23)").splitlines()]
    worst = [max(abs(error_mk(row[0], row[column] / 1e6)) for row in rows) for column in (1, 2)]
    show("worst conversion error, every 23rd code, mK", f"{worst[0]:.3f}", f"{worst[1]:.3f}")


def error_mk(code: int, celsius: float) -> float:
    """Return how far a temperature is above the one that a Pt100 has at this code, on 430 ohm."""
    ohms = platinum()
    slope = (ohms(celsius + 0.01) - ohms(celsius - 0.01)) / 0.02
    return 1000 * (ohms(celsius) - code * 430 / 32768) / slope
