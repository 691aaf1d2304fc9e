"""What the network's parts share: steps between the readings, and trying again for ever."""

from ...errors import NETWORK, Refusal, explained
from ..part import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from ...port.interfaces import Platform, Radio
    from ...record import Record
    from ...settings.plan import Plan
    from ...storage.drive import Drive
    from ...troubles import Troubles
    from ...uptime import Uptime

    Steps = Generator[int, None, None]  # it yields the milliseconds until its next step


class Task(Part):
    """A part whose work is `run`, again and again.

    After a failure it starts afresh: after a wait that doubles, or at once when one of its `keys` changes.
    """

    kind = ""
    keys: "tuple[str, ...]" = ()  # the settings that it is made from
    first_wait_ms = 1000
    longest_wait_ms = 60_000
    radio: "Radio"  # from the first step on, if the board has one

    def __init__(self, platform: "Platform", uptime: "Uptime", drive: "Drive", troubles: "Troubles") -> None:
        self.platform = platform
        self.uptime = uptime
        self.drive = drive
        self.troubles = troubles
        self.due_ms = 0
        self._values: list[str] = []  # of its keys
        self.steps: Generator[int, None, int | None] | None = None  # may return the wait for the next `run`
        self.sockets: list[Any] = []  # the runtime's own: the one in use, and then any that it wraps
        self.status = "starting"  # or waiting, failed, the key of a refusal, or a word of the part's own
        self._trouble = ""
        self._wait_ms = self.first_wait_ms  # after the next failure

    def run(self) -> int:
        """Do what is due, and return the milliseconds until the next call. Longer work goes into `steps`."""
        raise NotImplementedError

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        values = [plan.settings.get(key) for key in self.keys]
        if values != self._values:
            self.close()
            self._reset("starting")
            self.due_ms = 0
        self.plan = plan
        self.records = records
        self._values = values

    def poll(self) -> bool:
        return self.uptime.now_ms >= self.due_ms

    def work(self) -> None:
        self.step()
        if self._trouble:  # it stands through the next tries, until `succeed`
            raise Refusal(NETWORK, self._trouble)

    def step(self) -> None:
        """Take the next of `steps`, or else `run`. A failure becomes the trouble."""
        try:
            if self.platform.heap.radio_starved():  # its sockets would be silent, and say nothing of it
                text = "no memory for the network; turn off a part or a channel, save and restart"
                raise Refusal(NETWORK, text, "", "no-memory")
            if not self.steps:
                self._find_radio()
                wait_ms = self.run()
            if self.steps:
                try:
                    wait_ms = next(self.steps)
                except StopIteration as end:
                    self.steps = None
                    wait_ms = end.value or 0
            self.due_ms = self.uptime.tick() + wait_ms
        except Exception as error:
            self.troubles.memory.ran_out |= isinstance(error, MemoryError)
            self.hang_up()
            self._retry_later(explained(error))

    def _find_radio(self) -> None:
        try:
            self.radio = self.platform.radio()
        except ImportError:
            text = "this board or its runtime has no Wi-Fi; unset the network's settings"
            raise Refusal(NETWORK, text) from None

    def _retry_later(self, refusal: Refusal) -> None:
        now_ms = self.uptime.tick()
        jitter_ms = (now_ms % 997 * 7919) % (self._wait_ms // 2)  # so that many boards do not try at once
        self.due_ms = now_ms + self._wait_ms + jitter_ms
        self._wait_ms = min(2 * self._wait_ms, self.longest_wait_ms)
        self.status = refusal.key or "failed"
        self._trouble = refusal.text

    def _reset(self, status: str) -> None:
        """Take on a status, and forget the failures before it."""
        self.status = status
        self._trouble = ""
        self._wait_ms = self.first_wait_ms

    def online(self) -> bool:
        """Return whether there is an address. Without `wifi`, something else may have joined a network."""
        if self.radio.address():
            return True
        if not self.plan.settings.on("wifi"):
            raise Refusal(NETWORK, self.kind + " needs a network; set wifi = on")
        self.status = "waiting"
        self._trouble = ""  # the Wi-Fi part tells why there is no network
        return False

    def succeed(self, status: str, text: str) -> None:
        """End the trouble, and print `text` if the status is new."""
        if status != self.status:
            self.troubles.print_notice(text, False)
        self._reset(status)

    def state(self) -> str:
        return self.kind + "=" + self.status

    def hang_up(self) -> None:
        """Give up the work under way, and close the sockets without a goodbye."""
        steps = self.steps
        self.steps = None
        if steps:
            steps.close()
        while self.sockets:
            try:
                self.sockets.pop(0).close()
            except OSError:
                pass  # it has failed already

    def close(self) -> None:
        self.hang_up()
