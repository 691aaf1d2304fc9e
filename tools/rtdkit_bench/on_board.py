"""The measurements that run inside an interpreter. Each prints numbers for the host to read."""

import gc
import sys
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_time: "Any" = time
_gc: "Any" = gc


def _now_us() -> int:
    return int(_time.ticks_us() if hasattr(time, "ticks_us") else time.monotonic_ns() // 1000)


def _used() -> int:
    gc.collect()
    return int(_gc.mem_alloc())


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
    """Print our time and the peer's. The loop, and the stand-in for the peer's bus, are subtracted."""
    from rtdkit import Converter

    converter, peer = Converter(), _peer_without_bus()
    converter.microcelsius(code)
    peer.code = code
    marks = [_now_us()]
    for _ in range(repeats):
        pass
    marks.append(_now_us())
    for _ in range(repeats):
        converter.microcelsius(code)
    marks.append(_now_us())
    for _ in range(repeats):
        peer.read_rtd()
    marks.append(_now_us())
    for _ in range(repeats):
        peer.temperature  # noqa: B018
    marks.append(_now_us())
    loop, ours, stand_in, theirs = [(marks[n + 1] - marks[n]) / repeats for n in range(4)]
    print(ours - loop, theirs - stand_in)


def conversions(step: int) -> None:
    """Print code, our micro-degrees, and the peer's float as exact micro-degrees."""
    from rtdkit import Converter

    converter, peer = Converter(), _peer_without_bus()
    for peer.code in range(1412, 29750, step):
        print(peer.code, converter.microcelsius(peer.code), int(peer.temperature * 2**24) * 10**6 >> 24)


def _pico_bus() -> "tuple[Any, Any]":
    if sys.implementation.name == "micropython":
        from machine import SPI, Pin

        return SPI(0, sck=Pin(18), mosi=Pin(19), miso=Pin(16)), Pin(17, Pin.OUT, value=1)
    import board
    import busio
    import digitalio

    return busio.SPI(board.GP18, board.GP19, board.GP16), digitalio.DigitalInOut(board.GP17)


def _longest_us(call: "Callable[[], object]", enough: int) -> int:
    longest = 0
    while enough:
        gc.collect()  # the timer allocates, though what it times does not
        start = _now_us()
        done = call()
        longest = max(longest, _now_us() - start)
        enough -= bool(done)
    return longest


def library() -> None:
    """Print the heap for the library with one Pt100, and the longest call; then the same for the peer."""
    spi, cs = _pico_bus()
    before = _used()
    from rtdkit import RTD

    rtd = RTD(spi, cs, wires=4, rref=430)
    rtd.read()
    print(_used() - before)
    longest = 0
    for _ in range(20):
        longest = max(longest, _longest_us(lambda: rtd.start() or True, 1), _longest_us(rtd.poll, 1))  # type: ignore[func-returns-value]
    print(longest)
    if sys.implementation.name == "circuitpython":
        before = _used()
        sensor = _adafruit()(spi, cs, wires=4)
        longest = _longest_us(lambda: sensor.temperature, 3)
        print(_used() - before, longest)
