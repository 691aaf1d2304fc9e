"""Rates and faults on simulated chips, on a virtual clock: the drivers' waits count, the CPU does not."""

from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace
from typing import Any
from unittest import mock

from rtdkit import RTD
from rtdkit_app.start import start
from rtdkit_app.storage.drive import Drive
from rtdkit_sim import Board, Chip, Probe, Traits, VirtualClock, blinka, faults
from rtdkit_sim.runtime import Runtime

from . import heading, show

_SECONDS = 30


class _Bench:
    def __init__(self, channels: int) -> None:
        self.clock = VirtualClock()
        board = Board(self.clock)
        self.chips = [board.add_chip(Chip(self.clock, Probe(25)), n, 10 + n) for n in range(channels)]
        blinka.install(board)
        import busio
        import digitalio
        from microcontroller import pin

        self.spi = busio.SPI(pin.GPIO18, pin.GPIO19, pin.GPIO16)
        self.pins = [digitalio.DigitalInOut(getattr(pin, f"GPIO{n}")) for n in range(18)]
        self.sleeping = mock.patch("time.sleep", lambda seconds: self.clock.spend_us(round(seconds * 1e6)))

    def ours(self, drdy: bool = False, **options: Any) -> list[RTD]:
        return [
            RTD(
                self.spi,
                self.pins[n],
                4,
                430,
                drdy=self.pins[10 + n] if drdy else None,
                clock=self.clock,
                **options,
            )
            for n in range(len(self.chips))
        ]

    def peers(self, mains: int) -> list[Any]:
        from adafruit_max31865 import MAX31865

        return [
            MAX31865(self.spi, self.pins[n], wires=4, filter_frequency=mains) for n in range(len(self.chips))
        ]

    def running(self) -> bool:
        return self.clock.now_us() < _SECONDS * 1e6


def _our_counts(**options: Any) -> list[int]:
    bench = _Bench(4)
    rtds = bench.ours(**options)
    counts = [0] * 4
    while bench.running():
        for n, rtd in enumerate(rtds):
            counts[n] += rtd.poll()
            rtd.start()
        bench.clock.spend_us(100)
    return counts


def _peer_count(mains: int) -> int:
    bench = _Bench(4)
    sensors = bench.peers(mains)
    count = 0
    with bench.sleeping:
        while bench.running():
            count += len([sensor.temperature for sensor in sensors])
    return round(count * _SECONDS * 1e6 / bench.clock.now_us())


def _wrong_numbers() -> Counter[str]:
    wrong: Counter[str] = Counter()
    for fault in faults.names(4):
        bench = _Bench(2)
        rtd, sensor = bench.ours(mains=60)[0], bench.peers(60)[1]
        with bench.sleeping:
            rtd.read(), sensor.temperature
            for chip in bench.chips:
                chip.play(fault)
                chip.set_celsius(30)
            ours = [rtd.read().microcelsius for _ in range(50)]
            theirs = [(sensor.temperature, any(sensor.fault)) for _ in range(50)]
        within = 2 if fault == "loose-contact" else 0.05
        wrong["ours"] += any(each is not None and abs(each / 1e6 - 30) > within for each in ours)
        wrong["peer"] += any(not flagged and abs(celsius - 30) > within for celsius, flagged in theirs)
    return wrong


def _awake(traits: Traits, interval_s: int) -> float:
    """Return the share of time that the firmware spends out of light sleep."""
    clock = VirtualClock()
    board = Board(clock, traits)
    board.add_chip(Chip(clock, Probe(25)), 17)
    line: Any = SimpleNamespace(newline="\n", read=lambda: -1, write=len)
    with TemporaryDirectory() as folder:
        pins = "sck = 18\nmosi = 19\nmiso = 16\ncs = 17\n"
        Path(folder, "rtdkit.toml").write_text(
            f"{pins}wires = 4\nrref = 430\nsleep = on\ninterval = {interval_s}"
        )
        loop = start(Runtime(board, line).open_platform(), Drive(folder + "/"))
        while clock.now_us() < 30e6:
            loop.step()
        began_us, board.asleep_us = clock.now_us(), 0
        while clock.now_us() < began_us + 600e6:
            loop.step()
    return 1 - board.asleep_us / (clock.now_us() - began_us)


def run() -> None:
    heading("Simulated chips, virtual clock")
    for mains in (60, 50):
        ours, peer = sum(_our_counts(mains=mains)) / _SECONDS, _peer_count(mains) / _SECONDS
        show(
            f"four channels one-shot at {mains} Hz, readings a second ({ours / peer:.2f} times)",
            f"{ours:.1f}",
            f"{peer:.1f}",
        )
    for mains in (60, 50):
        for drdy in (False, True):
            share = min(_our_counts(mains=mains, mode="continuous", drdy=drdy)) / _SECONDS / mains
            show(
                f"continuous at {mains} Hz {'with' if drdy else 'without'} DRDY, worst of four channels",
                f"{share:.1%}",
            )
    for chip in ("rp2040", "esp32"):
        for interval_s in (1, 60):
            show(
                f"awake on an {chip} with a reading every {interval_s} s",
                f"{_awake(Traits(chip), interval_s):.2%}",
            )
    wrong = _wrong_numbers()
    show(
        f"of {len(faults.names(4))} faults with 4 wires, those that give a wrong number",
        str(wrong["ours"]),
        str(wrong["peer"]),
    )
