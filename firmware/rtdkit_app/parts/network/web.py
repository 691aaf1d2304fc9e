"""Listens for web clients, and keeps each channel's trend for them. http.py and answers.py serve them."""

from array import array

from micropython import const

from ...errors import NETWORK, NO_MEMORY, Refusal
from .task import Task

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from ...port.interfaces import Platform
    from ...record import Record
    from ...settings.plan import Plan
    from ...storage.drive import Drive
    from ...troubles import Troubles
    from ...uptime import Uptime
    from .http import Server

_ACCEPT_MS = const(100)  # between two looks for a new client
_POINTS = const(60)  # in a trend
_STEP_S = const(60)  # between two of them
_FAULT = const(-999_000_000)  # in place of a point's temperature


class Trend:
    """A channel's recent past: a reading from each minute, and the faults between them."""

    def __init__(self) -> None:
        self._seconds = array("i", [0] * _POINTS)  # these two are rings
        self._values = array("i", [0] * _POINTS)
        self._first = 0  # the points are counted from the start, and this is the oldest that is left
        self._end = 0
        self._due_s = 0  # when the next reading is wanted
        self._is_faulty = False
        self._relapse_s = 0  # a fault before this time continues the one that has just ended

    def add(self, seconds: int, microcelsius: "int | None") -> None:
        """Take a reading, whose temperature is None if it is a fault."""
        was_faulty = self._is_faulty
        self._is_faulty = microcelsius is None
        if microcelsius is not None:
            if was_faulty:
                self._append(seconds, microcelsius)
                self._relapse_s = seconds + _STEP_S
            elif seconds >= self._due_s:
                self._append(seconds, microcelsius)
        elif not was_faulty:
            if seconds < self._relapse_s:
                self._end -= 1  # take back the fault's end, or a loose lead would fill the ring
            else:
                self._append(seconds, _FAULT)

    def _append(self, seconds: int, value: int) -> None:
        self._seconds[self._end % _POINTS] = seconds
        self._values[self._end % _POINTS] = value
        self._end += 1
        self._first = max(self._first, self._end - _POINTS)
        self._due_s = seconds - seconds % _STEP_S + _STEP_S
        self._relapse_s = 0

    def __iter__(self) -> "Iterator[tuple[int, int | None]]":
        """Yield each point as `add` took it, the oldest first."""
        for index in range(self._first, self._end):
            value = self._values[index % _POINTS]
            yield self._seconds[index % _POINTS], None if value == _FAULT else value


class Web(Task):
    kind = "web"
    keys = ("web", "web_port")
    longest_wait_ms = 16_000

    def __init__(
        self,
        platform: "Platform",
        uptime: "Uptime",
        drive: "Drive",
        troubles: "Troubles",
        flush: "Callable[[bool], None]",
    ) -> None:
        super().__init__(platform, uptime, drive, troubles)
        self._flush = flush  # has the log write what it holds
        self._trends: list[Trend] = []
        self._address = ""  # at which it listens
        self._accept_at_ms = 0
        self._accepted: Any = None  # a new client's socket, until the next step gives it to the server
        self._server: Server | None = None  # only while there are clients, who all share its code

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        while len(self._trends) > len(records):
            self._trends.pop()
        while len(self._trends) < len(records):
            self._trends.append(Trend())
        super().adopt(plan, records)

    def take(self, record: "Record") -> None:
        self._trends[record.number - 1].add(record.taken_ms // 1000, record.microcelsius)

    def poll(self) -> bool:
        """Look for a client. That is quick, so it need not hold up the channels."""
        now_ms = self.uptime.now_ms
        if self.sockets and not self._accepted and now_ms >= self._accept_at_ms:
            self._accept_at_ms = now_ms + _ACCEPT_MS
            if not self._server or self._server.has_room():
                try:
                    self._accepted, _ = self.sockets[0].accept()
                except (OSError, RuntimeError):
                    pass  # nobody is waiting, has gone again, or has to wait for a socket
            if self._accepted:
                self.due_ms = 0
                self._accept_at_ms = 0
        return super().poll()

    def run(self) -> int:
        """Listen, at whichever address the board has."""
        address = self.radio.address()
        if not (self.sockets and address == self._address):
            self.hang_up()
            if not self.online():
                return 1000
            from .http import listen

            listen(self, address)
            self._address = address
        return 2000

    def step(self) -> None:
        """Serve the clients too. That is no part of `run`, so an exception costs one client at most."""
        super().step()
        try:
            if self._server:
                accepted = self._accepted
                self._accepted = None
                self.due_ms = 0
                self._server.step(accepted)
                if not self._server.clients:
                    self._server = None
            elif self._accepted:  # loading the server's code is work enough for one step
                from .answers import Site

                self._server = Site(self, self._trends, self._flush)
                self.due_ms = 0
        except MemoryError:
            self.troubles.memory.ran_out = True
            raise Refusal(NETWORK, NO_MEMORY.text) from None

    def hang_up(self) -> None:
        if self._accepted:
            self.sockets.append(self._accepted)
            self._accepted = None
        super().hang_up()
        if self._server:
            self._server.close()
            self._server = None
