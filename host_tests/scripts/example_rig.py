"""Runs an example on a virtual clock, and unplugs the chip after ten lines. For MicroPython too."""

import os
import sys
import time

from rtdkit_sim import Board, Chip, Machine, Probe, VirtualClock

clock = VirtualClock()
board = Board(clock)
POWER = 22


class Time:
    ticks_ms, sleep_ms = clock.ticks_ms, clock.sleep_ms

    def sleep(self, seconds):
        clock.spend_us(round(seconds * 1e6))

    def time(self):
        return clock.now_us() // 10**6

    def __getattr__(self, name):
        return getattr(time, name)


class SDCard:
    """Like the real driver it sets the bus up once, and then relies on it."""

    def __init__(self, spi, cs, baudrate):
        self._data, self._bus = bytearray(512 * 200), (baudrate, 0)
        spi.init(baudrate=baudrate, polarity=0, phase=0)
        os.VfsFat.mkfs(self)

    def readblocks(self, block, into):
        assert (board.bus.baudrate, board.bus.mode) == self._bus
        into[:] = self._data[512 * block : 512 * block + len(into)]

    def writeblocks(self, block, data):
        assert (board.bus.baudrate, board.bus.mode) == self._bus
        self._data[512 * block : 512 * block + len(data)] = data

    def ioctl(self, what, _):
        return {4: 200, 5: 512}.get(what, 0)


def attach_machine():
    machine = sys.modules["machine"] = Machine(board)
    machine.lightsleep = clock.sleep_ms
    sys.modules["time"], sys.modules["sdcard"] = Time(), sys.modules[__name__]


def attach_blinka():
    from rtdkit_sim import blinka

    blinka.install(board)
    import board as names
    import busio
    from microcontroller import pin

    vars(names).update({f"GP{n}": getattr(pin, f"GPIO{n}") for n in range(29)})
    vars(names).update(D5=pin.GPIO5, SPI=lambda: busio.SPI(pin.GPIO11, pin.GPIO10, pin.GPIO9))
    time.sleep, time.monotonic_ns = Time().sleep, lambda: 1000 * clock.now_us()


def run(source, cs, file):
    """Print what the example prints, then the share of time with the bias on, and then its file."""
    chip = board.add_chip(Chip(clock, Probe(21.5), wires=3), cs)
    attach_machine() if sys.implementation.name == "micropython" else attach_blinka()
    shares = []
    write_pin = board.write_pin

    def switching(gpio, level):
        if gpio == POWER and len(shares) < 10:
            chip.play(None if level else "unplugged")
        write_pin(gpio, level)

    def show(*words):
        print(*words)
        shares.append(chip.bias_us / clock.now_us())
        if len(shares) == 10:
            chip.play("unplugged")
        elif len(shares) > 10:
            raise SystemExit

    board.write_pin = switching
    try:
        exec(source, {"print": show})
    except SystemExit:
        print(shares[9], chip.violations)
    if file:
        with open(file) as written:
            print(written.read(), end="")
