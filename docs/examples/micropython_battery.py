"""A logger on a battery, on a Raspberry Pi Pico with MicroPython: a line in a file every 15 minutes.

The MAX31865 takes 1.5 mA even when idle. So GP22 works a load switch, which powers the breakout.
"""

import time

from machine import SPI, Pin, lightsleep

from rtdkit import RTD

power = Pin(22, Pin.OUT, value=0)
cs = Pin(17, Pin.OUT, value=1)
spi = SPI(0, sck=Pin(18), mosi=Pin(19), miso=Pin(16))
rtd = RTD(spi, cs, wires=3, rref=430)

while True:
    power.value(1)
    cs.value(1)
    time.sleep(0.02)  # for the supply to rise
    reading = rtd.read()
    power.value(0)
    cs.value(0)  # a high pin would feed the chip
    spi.write(b"\0")  # and this leaves SDI low

    text = reading.fault.name if reading.fault else f"{reading.microcelsius / 1e6:.2f} C"
    with open("temperatures.csv", "a") as file:
        file.write(f"{time.time()},{text}\n")
    print(text)
    lightsleep(15 * 60_000)
