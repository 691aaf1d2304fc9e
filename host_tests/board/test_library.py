"""The library in programs of one's own, on the runtimes' real classes."""

import pytest

from rtdkit_emulator.thermometer import thermometer
from rtdkit_sim import Chip, Probe
from support.image import IMAGE, needs_an_image, only_micropython

pytestmark = [needs_an_image, only_micropython]

MACHINE = """
import time
from machine import SPI, Pin, SoftSPI, Timer
from rtdkit import RTD
spi = SPI(0, sck=Pin(18), mosi=Pin(19), miso=Pin(16))
"""


@pytest.fixture
def board():
    with thermometer(IMAGE, start=False) as board:
        board.pico.exec(MACHINE)
        yield board


class BitLevel:
    """A chip on single pins. It sends on the rising edge and samples on the falling one, as in mode 1."""

    def __init__(self, pico, sck, mosi, miso, cs):
        self.chip = Chip(pico, Probe(60))
        self.sck = self.mosi = self.miso = self.count = self.byte = 0
        self.selected, self.answer = False, None
        pico.on_output(sck, self.clock)
        pico.on_output(mosi, lambda level: setattr(self, "mosi", level))
        pico.on_output(cs, self.select)
        pico.drive_input(miso, lambda: self.miso)

    def select(self, level):
        if not level:
            assert not self.sck
            self.chip.select()
        elif self.selected:
            assert self.count % 8 == 0
            self.chip.deselect()
        self.selected, self.count = not level, 0

    def clock(self, level):
        self.sck = level
        if not self.selected:
            return
        bit = self.count % 8
        reading = self.count >= 8 and not self.address & 0x80
        if level:
            if reading and not bit:
                self.answer = self.chip.exchange(0)
            self.miso = self.answer >> 7 - bit & 1 if reading else 1
            return
        self.byte = (self.byte << 1 | self.mosi) & 0xFF
        self.count += 1
        if bit == 7 and not reading:
            self.address = self.byte if self.count == 8 else self.address
            self.chip.exchange(self.byte)


def test_softspi(board):
    wired = BitLevel(board.pico, 6, 7, 8, 10)
    said = board.pico.exec("""
soft = SoftSPI(sck=Pin(6), mosi=Pin(7), miso=Pin(8))
rtd = RTD(soft, Pin(10, Pin.OUT, value=1), 4, 430, restore={"baudrate": 100_000})
print(rtd.temperature, rtd.resistance, rtd.glitches, soft)
""")
    celsius, ohms, glitches, bus = said.split(" ", 3)
    assert (float(celsius), float(ohms)) == (pytest.approx(60, abs=0.02), pytest.approx(123.242, abs=0.007))
    assert (glitches, wired.chip.violations) == ("0", [])
    assert "baudrate=100000, polarity=0, phase=0" in bus


def test_the_bus_is_handed_back(board):
    before, code, after = board.pico.exec("""
spi.init(baudrate=10_000_000, polarity=1, phase=1)
print(spi)
print(RTD(spi, Pin(17), 4, 430, restore={"baudrate": 10_000_000, "polarity": 1, "phase": 1}).read().code)
print(spi)
""").splitlines()
    assert (code, after) == ("8362", before)


def test_a_timer_beside_the_main_loop(board):
    said = board.pico.exec("""
rtd, seen = RTD(spi, Pin(17), 4, 430), []
def tick(_):
    reading = rtd.read()
    seen.append(reading.fault.name if reading.fault else reading.code)
timer = Timer(period=337, callback=tick)
main = [rtd.read().code for _ in range(30)]
timer.deinit()
print(set(main), len(seen) > 4, set(seen) - {"bus-busy"})
""")
    assert (said.strip(), board.chips[0].violations) == ("{8362} True {8362}", [])


def test_two_tasks(board):
    said = board.pico.exec("""
from rtdkit import aio
rtd = RTD(spi, Pin(17), 4, 430)
async def reader():
    return (await aio.read(rtd)).code + (await aio.read(rtd)).code
async def both():
    return await aio.asyncio.gather(reader(), reader())
print(aio.asyncio.run(both()))
""")
    assert said.strip() == "[16724, 16724]"
