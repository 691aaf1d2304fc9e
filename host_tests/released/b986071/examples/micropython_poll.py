"""Readings without waiting, on a Raspberry Pi Pico with MicroPython: the loop stays free for other work."""

import time

from machine import SPI, Pin

from rtdkit import RTD

spi = SPI(0, sck=Pin(18), mosi=Pin(19), miso=Pin(16))
rtd = RTD(spi, Pin(17, Pin.OUT, value=1), wires=3, rref=430)

rtd.start()
while True:
    if rtd.poll():
        reading = rtd.reading
        if reading.fault:
            print(reading.fault.name, reading.fault.message)
        else:
            print(f"{reading.microcelsius / 1e6:.2f} C")
        rtd.start()
    time.sleep(0.001)  # your other work goes here
