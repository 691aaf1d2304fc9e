"""A reading each second, on a Raspberry Pi with Blinka. Switch SPI on with raspi-config first."""

import time

import board
import digitalio

from rtdkit import RTD, RTDFault

# Linux drives CE0 and CE1 itself, so chip select needs an ordinary pin.
rtd = RTD(board.SPI(), digitalio.DigitalInOut(board.D5), wires=3, rref=430)

while True:
    try:
        print(f"{rtd.temperature:.2f} C")
    except RTDFault as fault:
        print(fault.name, fault.message)
    time.sleep(1)
