"""A reading each second, on a Raspberry Pi Pico with CircuitPython."""

import time

import board
import busio
import digitalio

from rtdkit import RTD, RTDFault

spi = busio.SPI(board.GP18, MOSI=board.GP19, MISO=board.GP16)
rtd = RTD(spi, digitalio.DigitalInOut(board.GP17), wires=3, rref=430)

while True:
    try:
        print(f"{rtd.temperature:.2f} C")
    except RTDFault as fault:
        print(fault.name, fault.message)
    time.sleep(1)
