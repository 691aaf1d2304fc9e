"""The measurements that run inside an interpreter. Each prints numbers for the host to read."""

import sys
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_time: "Any" = time


def now_us() -> int:
    return int(_time.ticks_us() if hasattr(time, "ticks_us") else time.monotonic_ns() // 1000)


def _adafruit() -> "Any":
    """Return the class. MicroPython lacks its bus library, which the conversion does not need."""
    if sys.implementation.name == "micropython":
        sys.modules["adafruit_bus_device"] = type("Absent", (), {"spi_device": None})  # type: ignore[assignment]
    from adafruit_max31865 import MAX31865

    return MAX31865


def _peer_without_bus() -> "Any":
    class Peer(_adafruit()):  # type: ignore[misc]
        def __init__(self) -> None:
            self.rtd_nominal, self.ref_resistor, self.code = 100, 430.0, 0

        def read_rtd(self) -> int:
            return self.code

    return Peer()


def conversion_us(code: int, repeats: int) -> None:
    """Print our time, ours with a fraction, and the peer's. The loop and the peer's bus are subtracted."""
    from rtdkit import Converter

    converter, peer = Converter(), _peer_without_bus()
    converter.microcelsius(code)
    peer.code = code
    marks = [now_us()]
    for _ in range(repeats):
        pass
    marks.append(now_us())
    for _ in range(repeats):
        converter.microcelsius(code)
    marks.append(now_us())
    for _ in range(repeats):
        converter.microcelsius(code, 77)
    marks.append(now_us())
    for _ in range(repeats):
        peer.read_rtd()
    marks.append(now_us())
    for _ in range(repeats):
        peer.temperature  # noqa: B018
    marks.append(now_us())
    loop, ours, mean, stand_in, theirs = [(marks[n + 1] - marks[n]) / repeats for n in range(5)]
    print(ours - loop, mean - loop, theirs - stand_in)


def conversions(step: int) -> None:
    """Print code, our micro-degrees, and the peer's float as exact micro-degrees."""
    from rtdkit import Converter

    converter, peer = Converter(), _peer_without_bus()
    for peer.code in range(1412, 29750, step):
        print(peer.code, converter.microcelsius(peer.code), int(peer.temperature * 2**24) * 10**6 >> 24)
