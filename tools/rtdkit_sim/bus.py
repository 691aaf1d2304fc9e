"""The SPI wires between a controller and its chips, and what can go wrong on them."""

from .noise import Noise

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .chip import Chip


class Bus:
    """`floating` is what an undriven MISO reads: a byte, or None for noise."""

    def __init__(self, floating: "int | None" = None) -> None:
        self.mode = 0
        self.baudrate = 1_000_000
        self.floating = floating
        self._clock_level: int | None = None  # where the clock idles, if that lags behind the mode
        self._selected: list[Chip] = []
        self._garbled = False
        self._noise = Noise(7)
        self._flip = (0, 0, 0)

    def configure(self, baudrate: int, mode: int) -> None:
        """Set the mode as an ESP32 does: the clock pin follows only with the next byte."""
        if self._clock_level is None:
            self._clock_level = self.mode >> 1
        self.baudrate = baudrate
        self.mode = mode

    def flip(self, after_bytes: int, mosi: int = 0, miso: int = 0) -> None:
        """Invert these bits in one byte to come."""
        self._flip = (after_bytes, mosi, miso)

    def chip_select(self, chip: "Chip", level: int) -> None:
        if level and chip in self._selected:
            self._selected.remove(chip)
            chip.deselect()
        elif not level and chip not in self._selected:
            self._selected.append(chip)
            self._garbled = self._clock_level not in (None, self.mode >> 1)
            chip.select()

    def exchange(self, byte: int) -> int:
        self._clock_level = None
        wait, mosi, miso = self._flip
        self._flip = (wait - 1, mosi, miso) if wait else (0, 0, 0)
        answer = None
        for chip in self._selected:
            answer = self._exchange_with(chip, byte if wait else byte ^ mosi)
        if answer is None:
            answer = self._noise.below(256) if self.floating is None else self.floating
        return answer if wait else answer ^ miso

    def _exchange_with(self, chip: "Chip", byte: int) -> "int | None":
        if len(self._selected) > 1:
            chip.violate("two chips selected at once")
        if self.baudrate > 5_000_000:
            chip.violate("clock above 5 MHz")
        if self._garbled or not self.mode & 1:
            chip.violate("SPI mode is not 1 or 3 when CS falls")
            return (chip.exchange(byte >> 1) or 0) >> 1
        fault = chip.fault
        if fault == "unplugged":
            return None
        answer = chip.exchange(0 if fault == "mosi-low" else byte)
        if fault in ("miso-low", "miso-high"):
            return 0 if fault == "miso-low" else 0xFF
        if fault == "bit-flips" and answer is not None and not self._noise.below(60):
            return answer ^ 1 << self._noise.below(8)
        return answer
