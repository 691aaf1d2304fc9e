"""An ESP32's RAM under MicroPython, which ESP-IDF, the radio and Python's heap share.

The sources: MicroPython's py/gc.c and ports/esp32/. The sizes were read on an emulated ESP32 and C3.
Where each object lies is not imitated: Python's heap grows when the bytes in use no longer fit.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .traits import Traits

    Blocks = list[tuple[int, int]]  # the region and the size of each

RADIO_BYTES = 36_000  # the driver and its buffers, which are never given back
START_BYTES = 2100  # more, while the radio is active
JOIN_BYTES = 6100  # more, from the first join on
SOCKET_BYTES = 520
PACKET_BYTES = 1700  # for a moment, for whatever is sent or received
TLS_BLOCKS = (16_800, 4500, 4500, 4500, 4500)
SPI_BYTES = 1000

_TABLE_SHARE = 3 / 128  # of each area of Python's heap goes to the collector's tables
_LEAST_AREA_BYTES = 2048


class Panic(BaseException):
    """ESP-IDF prints a backtrace and restarts the board."""


class Ram:
    """`regions` has the free bytes of each part of ESP-IDF's heap, and `areas` are Python's share of it.

    `python_bytes` returns what Python has allocated. `on_change` hears of each change to ESP-IDF's own use.
    """

    def __init__(self, traits: "Traits") -> None:
        self.python_bytes: Callable[[], int] = lambda: 0
        self.collect_garbage: Callable[[], None] = lambda: None
        self.on_change: Callable[[], None] = lambda: None
        self.say: Callable[[str], object] = print
        self.logs_errors = True
        self.pieces: list[Piece] = []
        self.grows = traits.version >= (1, 21)
        self.sizes = traits.idf_regions
        self.regions = list(self.sizes)
        self.first_area = traits.first_heap_bytes
        self.areas: Blocks = []
        self.spi_blocks: Blocks = []
        self._has_just_grown = False

    def take(self, *sizes: int) -> "Blocks | None":
        """Allocate blocks for ESP-IDF, each in the first region with room. Return None if one finds none."""
        self.grow()
        blocks: Blocks = []
        for size in sizes:
            fitting = [index for index, free in enumerate(self.regions) if free >= size]
            if not fitting:
                self.give(blocks)
                return None
            self.regions[fitting[0]] -= size
            blocks.append((fitting[0], size))
        self.on_change()
        return blocks

    def take_in_packets(self, size: int) -> "Blocks | None":
        """Allocate as the radio does, in many small blocks."""
        return self.take(size % PACKET_BYTES, *[PACKET_BYTES] * (size // PACKET_BYTES))

    def give(self, blocks: "Blocks") -> None:
        while blocks:
            region, size = blocks.pop()
            self.regions[region] += size
        self.on_change()

    def complain(self, text: str) -> None:
        if self.logs_errors:
            self.say(f"E (4021) {text}\n")

    def has_room_for_a_packet(self) -> bool:
        self.grow()
        return max(self.regions) >= PACKET_BYTES

    def used(self) -> int:
        return self.python_bytes() + sum([piece.size for piece in self.pieces])

    def pool(self) -> int:
        """Return the bytes that Python's heap can hold as it is."""
        return _usable(self.first_area) + sum([_usable(size) for _, size in self.areas])

    def most(self) -> int:
        """Return the bytes that Python's heap could hold, if it took all that is free."""
        if not self.grows:
            return self.pool()
        return self.pool() + sum([_usable(free) for free in self.regions if free > _LEAST_AREA_BYTES])

    def grow(self) -> None:
        """Double Python's heap until what is in use fits. If that is too much, it takes the largest block."""
        if self.used() > self.pool():
            self.collect_garbage()
        while self.grows and self.used() > self.pool() and max(self.regions) > _LEAST_AREA_BYTES:
            largest = max(self.regions)
            region = self.regions.index(largest)
            size = min(largest, self.first_area + sum([size for _, size in self.areas]))
            self.regions[region] -= size
            self.areas.append((region, size))
            self._has_just_grown = True

    def sweep(self) -> None:
        """Give back the newest areas, as far as nothing in use needs them or lies in them."""
        self.collect_garbage()
        self.pieces = [piece for piece in self.pieces if piece.is_alive()]
        self.grow()
        while len(self.areas) > max([0] + [piece.area for piece in self.pieces]):
            if self.used() > self.pool() - _usable(self.areas[-1][1]):
                return
            self.give([self.areas.pop()])

    def bytearray(self, size: int) -> object:
        """Make an object whose place is known. One that is made as the heap grows lies in the new area."""
        piece = Piece(size, self._has_just_grown)
        self._has_just_grown = False
        self.pieces.append(piece)
        self.grow()
        if piece.follows_growth or self._has_just_grown:  # the older areas are full
            piece.area = len(self.areas)
        elif self.used() > self.most():
            raise MemoryError
        return piece.handle()


class _Handle:
    pass


class Piece:
    """An object on Python's heap. `area` is the number of the added area that it lies in, or 0.

    MicroPython cannot tell when the firmware lets go of one. There, only the first after growth is kept.
    """

    def __init__(self, size: int, follows_growth: bool) -> None:
        self.size = size
        self.follows_growth = follows_growth
        self.area = 0
        self.is_alive: Callable[[], object] = lambda: follows_growth

    def handle(self) -> object:
        """Return what the firmware holds."""
        handle = _Handle()
        try:
            from weakref import ref
        except ImportError:
            return handle
        self.is_alive = ref(handle)
        return handle


def _usable(size: int) -> int:
    return int(size * (1 - _TABLE_SHARE))


class Modules:
    """Stands in for `esp`, `esp32`, `_thread` and `gc`, as far as rtdkit uses them."""

    HEAP_DATA = 4
    LOG_NONE = 0

    def __init__(self, ram: Ram) -> None:
        self.bytearray = ram.bytearray
        self._ram = ram
        self._stack_bytes = 0

    def osdebug(self, uart: "int | None", level: int = 3) -> None:
        self._ram.logs_errors = uart is None or level > self.LOG_NONE  # None leaves the errors on

    def idf_heap_info(self, kind: int) -> "list[tuple[int, int, int, int]]":
        """Return each region's size, free bytes, largest free block, and (not imitated) least free bytes."""
        assert kind == self.HEAP_DATA
        self._ram.grow()
        return [(size, free, free, 0) for size, free in zip(self._ram.sizes, self._ram.regions)]

    def collect(self) -> None:
        self._ram.sweep()

    def mem_alloc(self) -> int:
        return self._ram.used()

    def mem_free(self) -> int:
        """It counts ESP-IDF's largest free block, which the heap could take."""
        ram = self._ram
        ram.grow()
        free = max(0, ram.pool() - ram.used())
        if ram.grows:
            free += max(ram.regions)
        return free

    def stack_size(self, size: int = 0) -> int:
        before = self._stack_bytes
        self._stack_bytes = size
        return before

    def allocate_lock(self) -> "_Lock":
        return _Lock(self._ram)

    def start_new_thread(self, function: "Callable[[], object]", arguments: "tuple[()]") -> None:
        """Only a thread that waits for a lock is imitated. Its stack comes from ESP-IDF's heap."""
        stack = self._ram.take(max(self._stack_bytes, 4096))
        if stack is None:
            raise OSError("can't create thread")
        lock = function(*arguments)
        assert isinstance(lock, _Lock), "the thread would end at once"
        lock.stacks += stack


class _Lock:
    def __init__(self, ram: Ram) -> None:
        self.stacks: Blocks = []  # of the threads that wait for it
        self._ram = ram
        self._locked = False

    def acquire(self) -> "_Lock | None":
        """Return the lock if the caller would have to wait."""
        if self._locked:
            return self
        self._locked = True
        return None

    def release(self) -> None:
        self._locked = False
        self._ram.give(self.stacks)
