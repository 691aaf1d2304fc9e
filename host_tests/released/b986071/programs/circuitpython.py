"""The library on CircuitPython's and Blinka's kinds of bus and pin. It follows runtime.py."""

import analogio
import board
import busio
import digitalio

from rtdkit import RTD
from rtdkit.bridge import HalfBridge
from rtdkit_sim import Chip, Probe

simulated, clock = globals()["simulated"], globals()["clock"]
chip = simulated.add_chip(Chip(clock, Probe(21.5), wires=3), cs=17, drdy=10)
spi = busio.SPI(board.GP18, MOSI=board.GP19, MISO=board.GP16)
cs, ready = digitalio.DigitalInOut(board.GP17), digitalio.DigitalInOut(board.GP10)

rtd = RTD(spi, cs, wires=3, rref=430, drdy=ready)
assert abs(rtd.temperature - 21.5) < 0.02
assert spi.try_lock()
assert rtd.read().fault.name == "bus-busy"
spi.unlock()

rtd = RTD(spi, cs, wires=3, rref=430, mains=60, driver="adafruit")
assert abs(rtd.temperature - 21.5) < 0.02
chip.play("unplugged")
assert rtd.read().fault.name == "no-chip"

sensor = HalfBridge(analogio.AnalogIn(board.A0), rref="10k", probe="ntc10k-b3950")
assert abs(sensor.temperature - 25) < 0.01
print("done")
