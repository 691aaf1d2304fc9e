"""Sets the clock from a time server, each hour."""

from micropython import const

from .task import Task

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .task import Steps

_EVERY_MS = const(3_600_000)


class Ntp(Task):
    kind = "ntp"
    keys = ("ntp",)
    first_wait_ms = 16_000  # a server must not be asked again within 15 s
    longest_wait_ms = 256_000

    def run(self) -> "Steps":
        while True:
            yield from self.online()
            yield from self._set_clock()
            yield _EVERY_MS

    def _set_clock(self) -> "Steps":
        from .datagrams import set_clock

        return set_clock(self)
