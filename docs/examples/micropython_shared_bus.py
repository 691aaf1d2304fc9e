"""Readings on to an SD card that shares the SPI bus, on a Raspberry Pi Pico with MicroPython.

Install the card's driver with `mpremote mip install sdcard`. It sets the bus up only once, so `restore`
has rtdkit put those settings back after each use.
"""

import os
import time

from machine import SPI, Pin
from sdcard import SDCard

from rtdkit import RTD

CARD_BAUDRATE = 1_320_000

spi = SPI(0, sck=Pin(18), mosi=Pin(19), miso=Pin(16))
rtd = RTD(spi, Pin(17, Pin.OUT, value=1), wires=3, rref=430, restore={"baudrate": CARD_BAUDRATE})
os.mount(SDCard(spi, Pin(20, Pin.OUT, value=1), CARD_BAUDRATE), "/sd")

while True:
    reading = rtd.read()
    text = reading.fault.name if reading.fault else f"{reading.microcelsius / 1e6:.2f} C"
    with open("/sd/temperatures.csv", "a") as file:
        file.write(f"{time.time()},{text}\n")
    print(text)
    time.sleep(1)
