from collections.abc import Callable, Generator
from typing import Any, Protocol

from rtdkit.port.interfaces import Clock

from ..settings.plan import Plan
from .heap import Heap
from .sockets import Socket
from .tls_room import Room

class Serial(Protocol):
    newline: str
    flowing: bool  # input is pouring in, and slow work would lose some of it
    def read(self) -> int:
        """Return the next byte, -1 if none is waiting, or 256 where some may have been lost."""
    def wait(self, ms: int) -> None:
        """Idle for about so long, or less if input comes. Called at each turn of the loop."""
    def write(self, data: bytes) -> int:
        """Return how many bytes were taken; never wait long for the host."""

class I2C(Protocol):
    """Both raise OSError if nothing answers."""

    def writeto(self, address: int, data: bytes | bytearray) -> object: ...
    def readfrom_into(self, address: int, into: bytearray) -> object: ...

class Radio(Protocol):
    """Wi-Fi, which the parts share."""

    def address(self) -> str:
        """Return "" without a network."""
    def signal(self) -> int | None:
        """Return dBm, where the runtime tells."""
    def leave(self) -> None: ...
    def connector(self) -> Connector:
        """Keep it no longer than it is needed: its code visits."""

class Connector(Protocol):
    """Joins a network, and opens sockets on it."""

    def join(self, ssid: str, password: str, hostname: str, patient: bool) -> Generator[int, None, str]:
        """Yield waits in ms, and return "", wrong-password, no-network or failed. `patient` may block."""
    def name_server(self) -> str: ...
    def open(self, datagrams: bool = False) -> Socket: ...
    def connect(self, socket: Socket, address: str, port: int) -> None: ...
    def is_connecting(self, socket: Socket) -> bool:
        """Return whether a write would still fail, instead of taking nothing."""
    def listen(self, socket: Socket, address: str, port: int) -> None: ...
    def expect_tls(self) -> Room | None:
        """Return the room to hold for `secure` between connections, if this board needs one."""
    def secure(
        self, host: str, authority: str, seconds: int | None, room: Room | None
    ) -> Callable[[Socket], Socket]:
        """Return what wraps a socket in TLS that verifies the host, or refuse. `authority` is PEM or ""."""

class SharedHeap(Protocol):
    """Python's heap on an ESP32, as the code that divides the RAM sees it."""

    module: Callable[[str], Any]
    share: int
    anchors: list[object]
    radio_refused: bool
    radio_broken: bool
    def collect(self) -> None: ...
    def size(self) -> int: ...
    def idf_free(self) -> int: ...
    def idf_largest(self) -> int: ...

class Platform(Protocol):
    """Pins are GPIO numbers. Asking again for the same thing gives a working object again."""

    clock: Clock
    serial: Serial
    heap: Heap
    has_busio: bool  # as CircuitPython and Blinka have; Adafruit's driver needs it
    chip: str  # as rtdkit.port.chip_of gives it
    look_at_drive: Callable[[], None] | None  # restarts if a computer has changed our files
    module: Callable[[str], Any]  # gives one of the runtime's own, or raises ImportError
    def spi(self, bus: int, sck: int, mosi: int, miso: int) -> Any: ...
    def output(self, gpio: int, level: int) -> Any: ...
    def switch(self, gpio: int, level: int) -> Callable[[int], object]:
        """Drive a pin, and return a function that sets its level without needing memory."""
    def input(self, gpio: int) -> Any: ...
    def adc(self, gpio: int) -> Any: ...
    def i2c(self, sda: int, scl: int) -> I2C: ...
    def radio(self) -> Radio:
        """Return the one radio, or raise ImportError."""
    def watchdog(self, seconds: int) -> Callable[[], None]:
        """Start the watchdog and return the function that feeds it."""
    def why_awake(self, plan: Plan) -> str:
        """Return why `light_sleep` must not be used, or ""."""
    def light_sleep(self, ms: int) -> None: ...
    def serial_number(self) -> bytes: ...
    def shut_down(self) -> None:
        """Undo what would hinder the REPL or the switching off of the chips."""
