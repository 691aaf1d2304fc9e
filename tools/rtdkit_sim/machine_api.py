"""MicroPython's `machine` module on a simulated board, as far as rtdkit uses it.

It takes the arguments that the board's own port takes, and no others.
"""

from .esp_idf import SPI_BYTES, Panic

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .board import Board

_SPI_MODE = ("polarity", "phase", "bits", "firstbit")
_SPI_PINS = ("sck", "mosi", "miso")
_RP2_ROLES = {"sck": (4, 2, 8), "mosi": (4, 3, 8), "miso": (4, 0, 8), "sda": (2, 0, 2), "scl": (2, 1, 2)}
_RP2_WATCHDOG_MS = 8388


class Reset(BaseException):
    """The firmware restarts the board."""


def _only(given: "dict[str, Any]", allowed: "tuple[str, ...]") -> None:
    if [name for name in given if name not in allowed]:
        raise TypeError("extra keyword arguments given")


def _check_roles(board: "Board", bus: int, pins: "dict[str, Any]") -> None:
    for name, (modulus, rest, block) in _RP2_ROLES.items():
        gpio = pins[name].gpio if name in pins and not board.traits.esp32 else None
        if gpio is not None and (gpio % modulus != rest or bool(gpio & block) != bus):
            raise ValueError(f"bad {name.upper()} pin")


class _Pin:
    IN, OUT, PULL_UP = 0, 1, 1
    board: "Board"

    def __init__(
        self, gpio: int, mode: "int | None" = None, pull: "int | None" = None, **more: "Any"
    ) -> None:
        if not 0 <= gpio <= (48 if self.board.traits.esp32 else 29):
            raise ValueError("invalid pin")
        self.gpio = gpio
        self.init(mode, pull, **more)

    def init(self, mode: "int | None" = None, pull: "int | None" = None, **more: "Any") -> None:
        board = self.board
        _only(more, ("value", "drive", "hold") if board.traits.esp32 else ("value", "alt"))
        if mode == self.OUT and board.traits.chip == "esp32" and self.gpio >= 34:
            raise ValueError("pin can only be input")
        if more.get("hold") is not None:
            board.hold_pin(self.gpio, more["hold"])
        if more.get("value") is not None:
            self.value(more["value"])

    def value(self, level: "int | None" = None) -> "int | None":
        if level is None:
            return self.board.read_pin(self.gpio)
        self.board.write_pin(self.gpio, int(level))
        return None


class _SPI:
    board: "Board"

    def __init__(self, bus: int, baudrate: int = 1_000_000, **settings: "Any") -> None:
        traits = self.board.traits
        _only(settings, _SPI_MODE + _SPI_PINS)
        if bus not in ((1,) if traits.chip == "esp32-c3" else (1, 2) if traits.esp32 else (0, 1)):
            raise ValueError(f"SPI({bus}) doesn't exist")
        _check_roles(self.board, bus, settings)
        ram = self.board.ram
        if ram:
            ram.give(ram.spi_blocks)
            ram.spi_blocks = ram.take(SPI_BYTES) or []
            if not ram.spi_blocks:
                raise Panic("the runtime does not notice that the SPI driver found no memory")
        self._configure(baudrate, settings)

    def init(self, *, baudrate: int = 1_000_000, **settings: "Any") -> None:
        _only(settings, _SPI_MODE + _SPI_PINS if self.board.traits.esp32 else _SPI_MODE)
        self._configure(baudrate, settings)

    def _configure(self, baudrate: int, settings: "dict[str, Any]") -> None:
        self.board.bus.configure(baudrate, settings.get("polarity", 0) << 1 | settings.get("phase", 0))

    def write(self, data: bytes) -> None:
        self.board.transfer(data)

    def write_readinto(self, data: bytes, into: bytearray) -> None:
        if len(data) != len(into):
            raise ValueError("buffers must be the same length")
        into[:] = self.board.transfer(data)


class _SoftSPI(_SPI):
    def __init__(self, baudrate: int = 500_000, **settings: "Any") -> None:
        _only(settings, _SPI_MODE + _SPI_PINS)
        self._configure(baudrate, settings)

    def init(self, *, baudrate: int = 500_000, **settings: "Any") -> None:
        _only(settings, _SPI_MODE[:2] + _SPI_PINS)
        self._configure(baudrate, settings)


class _ADC:
    board: "Board"

    def __init__(self, pin: "_Pin | int") -> None:
        self._gpio = pin if isinstance(pin, int) else pin.gpio
        if not self.board.traits.esp32 and not 26 <= self._gpio <= 29:
            raise ValueError("Pin doesn't have ADC capabilities")

    def read_u16(self) -> int:
        return self.board.read_adc(self._gpio)


class _Esp32ADC(_ADC):
    ATTN_11DB = 3

    def atten(self, attenuation: int) -> None:
        if attenuation != self.ATTN_11DB:
            raise ValueError("only the widest range is simulated")

    def read_uv(self) -> int:
        return 1000 * self.board.read_millivolts(self._gpio)


class _I2C:
    board: "Board"

    def __init__(self, bus: int, **settings: "Any") -> None:
        _only(settings, ("scl", "sda", "freq", "timeout"))
        _check_roles(self.board, bus, settings)

    def writeto(self, address: int, data: bytes) -> None:
        self.board.write_i2c(address, bytes(data))

    def readfrom_into(self, address: int, into: bytearray) -> None:
        into[:] = self.board.read_i2c(address, len(into))


class Machine:
    """Stands in for the module: Machine(board).SPI(0), or sys.modules["machine"] = Machine(board)."""

    def __init__(self, board: "Board") -> None:
        self.Pin: Any = type("Pin", (_Pin,), {"board": board})
        self.SPI: Any = type("SPI", (_SPI,), {"board": board})
        self.SoftSPI: Any = type("SoftSPI", (_SoftSPI,), {"board": board})
        self.I2C: Any = type("I2C", (_I2C,), {"board": board})
        self.ADC: Any = type("ADC", (_Esp32ADC if board.traits.esp32 else _ADC,), {"board": board})
        self.lightsleep = board.light_sleep
        self.date: tuple[int, ...] = ()
        self._board = board

    def RTC(self) -> "Machine":
        return self

    def datetime(self, date: "tuple[int, ...]") -> None:
        """Take year, month, day, weekday, hour, minute, second and a fraction."""
        if len(date) != 8:
            raise ValueError("requested length 8")
        self.date = date

    def WDT(self, id: int = 0, timeout: int = 5000) -> "Machine":
        """Return a watchdog that never bites."""
        if timeout > _RP2_WATCHDOG_MS and not self._board.traits.esp32:
            raise ValueError(f"timeout exceeds {_RP2_WATCHDOG_MS}")
        return self

    def feed(self) -> None:
        pass

    def reset(self) -> None:
        raise Reset

    def unique_id(self) -> bytes:
        return self._board.serial_number
