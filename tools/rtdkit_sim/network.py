"""The simulated board's surroundings: an access point, and behind it this computer and nothing else."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .esp_idf import Ram
    from .interfaces import SpendableTime

ADDRESS = "127.0.0.1"
NAME_SERVER = "0.0.0.0"  # there is none, since a computer's own would ask the world
CHANNEL = 6
JOIN_MS = 2500


class Network:
    """The board starts out joined, as if boot.py had done that. With no `ssid`, any login is right.

    `routes` leads other places, each an address and a port, to a port of this computer. With port 0
    they never answer.
    """

    def __init__(self, clock: "SpendableTime") -> None:
        self.clock = clock
        self.ssid = self.password = self.hostname = ""
        self.signal = -61
        self.routes: dict[tuple[str, int], int] = {}
        self.on_outside: Callable[[], None] | None = None  # hears of each try to go further
        self.ram: Ram | None = None  # that the radio and the sockets take theirs from
        self.open_sockets = 0
        self.tries = 0  # to join
        self.session = 0  # a connection does not outlive it
        self._on_air = True
        self._joined_ms: int | None = 0

    def now_ms(self) -> int:
        return self.clock.now_us() // 1000

    @property
    def joined(self) -> bool:
        return self._joined_ms is not None and self.now_ms() >= self._joined_ms

    @property
    def starved(self) -> bool:
        """Nothing can be sent or received, and no call says so."""
        return self.ram is not None and not self.ram.has_room_for_a_packet()

    def switch(self, on: bool) -> None:
        """Switch the access point on or off."""
        self._on_air = on
        if not on:
            self.leave()

    def leave(self) -> None:
        self._joined_ms = None
        self.session += 1

    def heard(self) -> "list[str]":
        return ["next door"] + [self.ssid] * self._on_air

    def join(self, ssid: str, password: str) -> str:
        """Begin to join, and return how that will end: "", "missing" or "refused"."""
        self.leave()
        self.tries += 1
        if not self._on_air or self.ssid not in ("", ssid) or self.starved:
            return "missing"
        if self.ssid and password != self.password:
            return "refused"
        self._joined_ms = self.now_ms() + JOIN_MS
        return ""

    def reach(self, place: "tuple[str, int]") -> "tuple[str, int]":
        """Return where on this computer a place is, or raise OSError as a board does if there is no route."""
        if not self.joined:
            raise OSError(113)
        if place in self.routes:
            return ADDRESS, self.routes[place]
        words = place[0].split(".")
        if len(words) != 4 or [word for word in words if not word.isdigit() or word != str(int(word) & 255)]:
            raise AssertionError("a board would wait for its name server here")
        if words[0] != "127":
            if self.on_outside:
                self.on_outside()
            raise OSError(113)
        return place
