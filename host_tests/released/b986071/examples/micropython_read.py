"""A reading each second, on a Raspberry Pi Pico with MicroPython."""

import time

from machine import SPI, Pin

from rtdkit import RTD, RTDFault

spi = SPI(0, sck=Pin(18), mosi=Pin(19), miso=Pin(16))
rtd = RTD(spi, Pin(17, Pin.OUT, value=1), wires=3, rref=430)

while True:
    try:
        print(f"{rtd.temperature:.2f} C")
    except RTDFault as fault:
        print(fault.name, fault.message)
    time.sleep(1)
