"""MicroPython's `machine` module on a simulated board, as far as rtdkit uses it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .board import Board


class _Pin:
    IN, OUT, PULL_UP = 0, 1, 1
    board: "Board"

    def __init__(self, gpio: int, mode: int = -1, pull: int = -1, *, value: "int | None" = None) -> None:
        self.gpio = gpio
        self.init(mode, pull, value=value)

    def init(self, mode: int = -1, pull: int = -1, *, value: "int | None" = None) -> None:
        if value is not None:
            self.value(value)

    def value(self, level: "int | None" = None) -> "int | None":
        if level is None:
            return self.board.read_pin(self.gpio)
        self.board.write_pin(self.gpio, int(level))
        return None


class _SPI:
    board: "Board"

    def __init__(self, bus: int, baudrate: int = 1_000_000, **settings: "Any") -> None:
        self.init(baudrate=baudrate, **settings)

    def init(self, *, baudrate: int = 1_000_000, polarity: int = 0, phase: int = 0, **_: "Any") -> None:
        self.board.bus.configure(baudrate, polarity << 1 | phase)

    def write(self, data: bytes) -> None:
        self.board.transfer(data)

    def write_readinto(self, data: bytes, into: bytearray) -> None:
        into[:] = self.board.transfer(data)


class _SoftSPI(_SPI):
    def __init__(self, baudrate: int = 500_000, *, polarity: int = 0, phase: int = 0, **_: "Any") -> None:
        self.init(baudrate=baudrate, polarity=polarity, phase=phase)

    def init(self, *, baudrate: int = 500_000, polarity: int = 0, phase: int = 0, **pins: "Any") -> None:
        if set(pins) - {"sck", "mosi", "miso"}:
            raise TypeError("extra keyword arguments given")
        self.board.bus.configure(baudrate, polarity << 1 | phase)


class _ADC:
    def __init__(self, pin: _Pin) -> None:
        self._pin = pin

    def read_u16(self) -> int:
        return self._pin.board.read_adc(self._pin.gpio)


class _I2C:
    board: "Board"

    def __init__(self, bus: int, **_: "Any") -> None:
        pass

    def writeto(self, address: int, data: bytes) -> None:
        self.board.write_i2c(address, bytes(data))


class Machine:
    """Stands in for the module: Machine(board).SPI(0), or sys.modules["machine"] = Machine(board)."""

    def __init__(self, board: "Board") -> None:
        self.Pin: Any = type("Pin", (_Pin,), {"board": board})
        self.SPI: Any = type("SPI", (_SPI,), {"board": board})
        self.SoftSPI: Any = type("SoftSPI", (_SoftSPI,), {"board": board})
        self.I2C: Any = type("I2C", (_I2C,), {"board": board})
        self.ADC = _ADC
        self._board = board

    def WDT(self, timeout: int) -> "Machine":
        """Return a watchdog that never bites."""
        return self

    def feed(self) -> None:
        pass

    def unique_id(self) -> bytes:
        return self._board.serial_number
