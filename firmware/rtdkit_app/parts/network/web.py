"""Serves the page and the readings. Only these paths exist, and none of them changes anything."""

import os

from micropython import const

from ...errors import NETWORK, Refusal
from . import pages
from .http import Client, refusal
from .task import Task
from .trend import Trend

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from ...port.interfaces import Platform
    from ...port.sockets import Socket
    from ...record import Record
    from ...settings.plan import Plan
    from ...storage.drive import Drive
    from ...troubles import Troubles
    from ...uptime import Uptime
    from .http import Answer
    from .task import Steps

_MOST_CLIENTS = const(3)
_ACCEPT_MS = const(100)
_TURN_MS = const(20)
_PAGE = __file__.replace("\\", "/").rpartition("/")[0] + "/page.html"
_LOG = b"/log.csv"


class Web(Task):
    keys = "web web_port"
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
        self._flush_log = flush
        self._trends: list[Trend] = []
        self._clients: list[Client] = []
        self._listener: Socket | None = None
        self._accept_ms = 0

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        self._trends = self._trends[: len(records)] + [Trend() for _ in records[len(self._trends) :]]
        super().adopt(plan, records)

    def take(self, record: "Record") -> None:
        self._trends[record.number - 1].add(record.taken_ms // 1000, record.microcelsius)

    def poll(self) -> bool:
        """Looking for a client is quick, so it need not hold up the channels."""
        if self._listener and self.uptime.now_ms >= self._accept_ms:
            self._accept_ms = self.uptime.now_ms + _ACCEPT_MS
            idle = [client for client in self._clients if not client.path]
            socket = self._listener.accept() if idle or len(self._clients) < _MOST_CLIENTS else None
            if socket:
                if len(self._clients) == _MOST_CLIENTS:
                    self._drop(idle[0])
                self._clients.append(Client(socket, self.uptime, self._answer))
                self.due_ms = self._accept_ms = 0
        return super().poll()

    def run(self) -> "Steps":
        while True:
            yield from self.online()
            address, port = self.radio.address(), self.plan.settings.number("web_port")
            listener = self.radio.open()
            try:
                self.radio.listen(listener, address, port)
                url = f"http://{address}:{port}/"
                self.succeed(url, "the web page is at " + url)
                self._listener = listener
                while self.radio.address() == address:
                    for client in self._clients[:]:
                        self._advance(client)
                    yield 0 if self._clients else 2000
            except OSError as error:
                text = (
                    f"the web page cannot have port {port} (error {error.args[0]}); set web_port to another"
                )
                raise Refusal(NETWORK, text) from None
            finally:
                self._listener = None
                listener.close()
                while self._clients:
                    self._drop(self._clients[0])

    def _advance(self, client: Client) -> None:
        until_ms = self.uptime.tick() + _TURN_MS
        try:
            for _ in range(32):
                if not next(client.steps) or self.uptime.tick() >= until_ms:
                    break
        except (StopIteration, OSError):
            self._drop(client)

    def _drop(self, client: Client) -> None:
        self._clients.remove(client)
        client.socket.close()
        del client.steps  # on a board, even a finished generator holds on to all that it had

    def _answer(self, path: bytes) -> "Answer":
        plan, now_ms, kind = self.plan, self.uptime.now_ms, "application/json"
        if path == b"/":
            return "200 OK", "text/html", os.stat(_PAGE)[6], _page()
        if path == _LOG:
            if [client for client in self._clients if client.path == _LOG]:
                return refusal("503 Another Download Is Under Way")
            return "200 OK", "text/csv", -1, self._log()
        if path == b"/readings.json":
            texts = pages.readings(plan, self.records)
        elif path == b"/status.json":
            texts = pages.status(plan, self.records, now_ms, self.hostname(), self.troubles.standing())
        elif path == b"/trend.json":
            texts = pages.trends(self._trends)
        elif path == b"/metrics":
            texts, kind = (
                pages.metrics(plan, self.records, now_ms, self.troubles.standing()),
                "text/plain; version=0.0.4",
            )
        else:
            return refusal("404 Not Found")
        pieces = list(map(str.encode, texts))
        return "200 OK", kind, sum([len(piece) for piece in pieces]), pieces

    def _log(self) -> "Iterator[bytes]":
        self._flush_log(False)
        yield b""
        from .log_csv import pieces

        yield from pieces(self.drive, self.uptime)


def _page() -> "Iterator[bytes]":
    with open(_PAGE, "rb") as file:
        while piece := file.read(512):
            yield piece
