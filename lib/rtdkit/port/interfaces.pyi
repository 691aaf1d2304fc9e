from typing import Protocol

from ..converter import Converter

class Clock(Protocol):
    def ticks_ms(self) -> int: ...
    def sleep_ms(self, ms: int, /) -> None: ...

class Bus(Protocol):
    def acquire(self) -> bool: ...
    def release(self) -> None: ...
    def transfer(self, out: bytearray, into: bytearray) -> None: ...

class Sampler(Protocol):
    """Delivers checked codes. `problem` names a fault that code and status cannot show."""

    code: int
    status: int
    problem: str | None
    glitches: int
    registers: bytes | None  # with a problem of the bus
    late: bool  # the caller's polls are far apart
    notice: str | None  # the key of what to tell the user; whoever does clears it
    def due(self) -> bool: ...
    def idle_ms(self) -> int: ...
    def start(self) -> None: ...
    def poll(self) -> bool: ...
    def discard(self) -> None: ...
    def stop(self) -> None: ...

class Setup(Protocol):
    """A thermometer's arguments, checked. Making one touches no hardware, and thermometers may share one."""

    converter: Converter
    average: int
    offset_uk: int
    continuous: bool  # readings keep coming once one has been started
    def advise(self, name: str, code: int) -> str:
        """Return the message for a fault or for a sampler's notice, or "" if there is no memory for it."""
