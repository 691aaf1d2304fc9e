"""Listens for web clients, keeps each channel's trend for them, and decides whose turn it is.

A step either talks to the clients (http.py) or makes more of one client's answer (page.py, answers.py,
metrics.py or download.py). So a board needs room for only one of those modules at a time.
"""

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
    from .http import Client

_ACCEPT_MS = const(100)  # between two looks for a new client, or at clients that have sent nothing
_MOST_CLIENTS = const(3)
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
        self._accepted: Any = None  # a new client's socket, until it is among the clients
        self.clients: list[Client] = []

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
            if len(self.clients) < _MOST_CLIENTS or self._idle():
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
            for client in self.clients:
                if client.wants_more:
                    self._make_more(client)
                    return
            if self._accepted or self.clients:
                self._talk()
        except MemoryError:
            self.troubles.memory.ran_out = True
            raise Refusal(NETWORK, NO_MEMORY.text) from None

    def _talk(self) -> None:
        """Admit a new client, if need be in place of an idle one, and give each client a turn."""
        from .http import admit, take_turn

        self.due_ms = 0
        accepted = self._accepted
        self._accepted = None
        if accepted:
            if len(self.clients) == _MOST_CLIENTS:
                self._drop(self._idle()[0])
            admit(self, self.clients, accepted)
        for client in self.clients[:]:
            stays = False
            try:
                stays = take_turn(self, self.clients, client)
            except OSError:
                pass  # it has left, or has taken too long
            finally:
                if not stays:
                    self._drop(client)
        if not [client for client in self.clients if client.received]:
            self.due_ms = self.uptime.now_ms + _ACCEPT_MS

    def _make_more(self, client: "Client") -> None:
        """Have the next pieces of a client's answer made."""
        self.due_ms = 0
        client.wants_more = False
        try:
            if client.path == b"/":
                from .page import add_pieces

                add_pieces(self, client)
            elif client.path == b"/metrics":
                from .metrics import add_pieces

                add_pieces(self, client)
            elif client.path.endswith(b".json"):
                from .answers import add_json

                add_json(self, client, self._trends)
            elif client.rounds == 0:
                self._flush(False)  # a download's first round, since writing takes other code than reading
            else:
                from .download import add_pieces

                add_pieces(self, client)
            client.rounds += 1
        except Exception as error:
            self._drop(client)
            if not isinstance(error, OSError):
                raise

    def _idle(self) -> "list[Client]":
        """Return the clients that have yet to ask for anything."""
        return [client for client in self.clients if not client.path]

    def _drop(self, client: "Client") -> None:
        self.clients.remove(client)
        try:
            client.raw.close()
        except OSError:
            pass  # it has failed already

    def hang_up(self) -> None:
        if self._accepted:
            self.sockets.append(self._accepted)
            self._accepted = None
        super().hang_up()
        while self.clients:
            self._drop(self.clients[0])
