"""A reading each second without waiting, on a Raspberry Pi Pico with MicroPython.

The loop stays free for other work. Between readings no current flows, so the probe does not warm itself.
"""

import time

from machine import SPI, Pin

from rtdkit import RTD

spi = SPI(0, sck=Pin(18), mosi=Pin(19), miso=Pin(16))
rtd = RTD(spi, Pin(17, Pin.OUT, value=1), wires=3, rref=430)

due = time.ticks_ms()
while True:
    if time.ticks_diff(time.ticks_ms(), due) >= 0:
        due = time.ticks_add(time.ticks_ms(), 1000)
        rtd.start()
    if rtd.poll():
        reading = rtd.reading
        if reading.fault:
            print(reading.fault.name, reading.fault.message)
        else:
            print(f"{reading.microcelsius / 1e6:.2f} C")
    time.sleep(0.001)  # your other work goes here
