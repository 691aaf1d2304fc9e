"""Joins bus, chip, judge and cycle into the source of a MAX31865's codes."""

from ..port import level_reader, open_bus
from .cycle import Cycle
from .jumps import Judge
from .registers import MAX31865

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..converter import Converter
    from ..port.interfaces import Clock, Sampler
    from .cycle import Timing


class ChipSetup:
    """The Setup of a probe on a MAX31865. `arguments.checked_setup` makes it, and sets the other fields."""

    average: int
    offset_uk: int
    continuous: bool
    timing: "Timing"
    jump_sizes: "list[int]"  # this and the next are the Judge's
    slack: int

    def __init__(self, converter: "Converter", wires: int, mains: int, driver: str) -> None:
        self.converter = converter
        self.wires = wires
        self.mains = mains
        self.driver = driver

    def sampler(
        self,
        spi: "Any",
        cs: "Any",
        drdy: "Any",
        clock: "Clock",
        near: "int | None" = None,
        restore: "Any" = None,
    ) -> "Sampler":
        """Return the source of codes on these pins. `near` is the chip's last result, if that is known."""
        if self.driver == "adafruit":
            from .adafruit import AdafruitSampler

            return AdafruitSampler(spi, cs, self.wires, self.mains)
        if drdy is not None:
            drdy = level_reader(drdy)
        chip = MAX31865(open_bus(spi, cs, restore), self.wires, self.mains)
        judge = Judge(self.jump_sizes, self.slack, near)
        return Cycle(chip, judge, self.timing, self.converter, clock, drdy)

    def advise(self, name: str, code: int) -> str:
        """Return the message for a fault or for a notice, or "" if there is no memory to load its words."""
        try:
            from .advice import advise

            return advise(name, code, self.wires, self.converter)
        # MicroPython 1.20 keeps the half of a module that did fit, which gives ImportError. A full stack
        # gives RuntimeError.
        except (MemoryError, ImportError, RuntimeError):
            return ""
