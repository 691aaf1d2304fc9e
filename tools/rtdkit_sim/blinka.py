"""Puts a simulated board under the real Blinka, by replacing only its lowest layer. CPython only."""

import importlib
import os
from types import SimpleNamespace
from typing import Any

from .board import Board

_GPIO_COUNT = 49


def install(board: Board) -> None:
    """Make busio, digitalio and analogio reach this board, with pins named microcontroller.pin.GPIOn."""
    os.environ["BLINKA_OS_AGNOSTIC"] = "1"
    names = importlib.import_module("microcontroller.pin")
    from adafruit_blinka.microcontroller.generic_agnostic_board import i2c, pin, spi

    def read(self: Any) -> int:
        return board.read_adc(self.id) if self._mode == pin.Pin.ADC else board.read_pin(self.id)

    vars(importlib.import_module("microcontroller"))["cpu"] = SimpleNamespace(uid=board.serial_number)
    spi.SPI = _spi_class(board)
    i2c.I2C = _i2c_class(board)
    pin.Pin.write = lambda self, level: board.write_pin(self.id, level)
    pin.Pin.read = read
    pins = [pin.Pin(gpio) for gpio in range(_GPIO_COUNT)]
    for gpio, each in enumerate(pins):
        for module in (names, pin):  # Blinka offers both as microcontroller.pin
            setattr(module, f"GPIO{gpio}", each)
    # Any three pins make an SPI port here.
    vars(names)["spiPorts"] = [(0, sck, _AnyPin(), _AnyPin()) for sck in [pin.SCK, *pins]]


def _spi_class(board: Board) -> type:
    class SPI:
        MSB = 0

        def __init__(self, index: int) -> None:
            self.frequency = 0

        def init(self, baudrate: int, polarity: int, phase: int, **_: Any) -> None:
            self.frequency = baudrate
            board.bus.configure(baudrate, polarity << 1 | phase)

        def write(self, data: bytes, start: int = 0, end: int | None = None) -> None:
            board.transfer(data[start:end])

        def readinto(self, into: bytearray, start: int, end: int | None, write_value: int) -> None:
            into[start:end] = board.transfer(bytes([write_value]) * len(into[start:end]))

        def write_readinto(self, data: bytes, into: bytearray, *bounds: int | None) -> None:
            into[bounds[2] : bounds[3]] = board.transfer(data[bounds[0] : bounds[1]])

    return SPI


def _i2c_class(board: Board) -> type:
    class I2C:
        def __init__(self, *, frequency: int) -> None:
            pass

        def writeto(self, address: int, data: bytes, stop: bool = True) -> None:
            board.write_i2c(address, bytes(data))

        def readfrom_into(self, address: int, into: bytearray, stop: bool = True) -> None:
            into[:] = board.read_i2c(address, len(into))

    return I2C


class _AnyPin:
    def __eq__(self, other: object) -> bool:
        return True
