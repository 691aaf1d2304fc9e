"""The driver's measurements, which run on the emulated Pico. Each prints ours, and then any of the peer."""

import gc
import sys
import time

from on_board import now_us  # type: ignore[import-not-found]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_CHIP_SELECTS = (17, 20, 21, 22)
_gc: "Any" = gc
_ours: "list[Any]" = []
_peers: "list[Any]" = []


def _bus() -> "tuple[Any, list[Any]]":
    if sys.implementation.name == "micropython":
        from machine import SPI, Pin

        return SPI(0, sck=Pin(18), mosi=Pin(19), miso=Pin(16)), [
            Pin(n, Pin.OUT, value=1) for n in _CHIP_SELECTS
        ]
    import board
    import busio
    import digitalio

    pins = [digitalio.DigitalInOut(getattr(board, f"GP{n}")) for n in _CHIP_SELECTS]
    for pin in pins:
        pin.switch_to_output(value=True)
    return busio.SPI(board.GP18, board.GP19, board.GP16), pins


_spi, _pins = _bus()


def _used() -> int:
    gc.collect()
    return int(_gc.mem_alloc())


def heap() -> None:
    """Must come first."""
    before = _used()
    from rtdkit import RTD

    _ours.append(RTD(_spi, _pins[0], 4, 430, mains=60))
    _ours[0].read()
    print(_used() - before)
    _ours.extend([RTD(_spi, pin, 4, 430, mains=60) for pin in _pins[1:]])
    if sys.implementation.name == "circuitpython":
        before = _used()
        from adafruit_max31865 import MAX31865

        _peers.append(MAX31865(_spi, _pins[0], wires=4))
        print(_used() - before)
        _peers.extend([MAX31865(_spi, pin, wires=4) for pin in _pins[1:]])


def _timed(call: "Callable[[], Any]") -> "tuple[int, Any]":
    """The time of the timer itself is subtracted."""
    first, start = now_us(), now_us()
    result = call()
    return now_us() - start - (start - first), result


def blocking_us() -> None:
    for each in _ours[:1] + _peers[:1]:
        print(min([_timed(lambda sensor=each: sensor.temperature)[0] for _ in range(5)]))  # type: ignore[misc]


def rate() -> None:
    """Each reading ends as a float, and each driver has the CPU to itself."""
    for rtd in _ours:
        rtd.read()
    values: list[float] = []
    start = now_us()
    while len(values) < 400:
        for rtd in _ours:
            if rtd.poll():
                values.append(rtd.reading.microcelsius / 1e6)
            rtd.start()
    print(len(values) * 1e6 / (now_us() - start))
    for rtd in _ours:
        rtd.stop()
    if _peers:
        print(40e6 / _timed(lambda: [peer.temperature for peer in _peers * 10])[0])


def _reading(pause_s: float) -> "list[int]":
    """Return the time of `start`, and of each `poll` that it takes. Garbage is collected outside them."""
    rtd = _ours[0]
    times, done = [_timed(rtd.start)[0]], False
    while not done:
        time.sleep(pause_s or 0.001)
        if times[-1] > 1000:
            gc.collect()
        took, done = _timed(rtd.poll)
        times.append(took)
    return times


def cpu_us(rest_s: float) -> None:
    """Counts the calls that have something to do, which is all that talk to the chip."""
    totals = []
    for _ in range(9):
        time.sleep(rest_s)
        totals.append(sum([each for each in _reading(0) if each > 250]))
    print(sorted(totals)[4])


def idle_us() -> None:
    _ours[0].start()
    time.sleep(0.01)
    print(sorted([_timed(_ours[0].poll)[0] for _ in range(31)])[15])
    _ours[0].read()


def use_its90() -> None:
    from rtdkit import RTD
    from rtdkit.curves.its90 import ITS90

    curve = ITS90("sprt", "100.004", a4="-0.0196", b4="1e-5", a="-0.0196", b="-1e-4")
    _ours[0] = RTD(_spi, _pins[0], 4, 430, curve, 60)


def longest_us(pause_s: float) -> None:
    print(max([max(_reading(pause_s)) for _ in range(4)]))
