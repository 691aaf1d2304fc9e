"""What the network's parts share: steps between the readings, and trying again for ever."""

from binascii import hexlify

from ...errors import NETWORK, Refusal, explained
from ..part import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ...port.interfaces import Platform, Radio
    from ...record import Record
    from ...settings.plan import Plan
    from ...storage.drive import Drive
    from ...troubles import Troubles
    from ...uptime import Uptime

    Steps = Generator[int, None, None]  # it yields the milliseconds until its next step


def patience_s(interval_ms: int, average: int) -> int:
    """Return after how long a channel without a new reading is overdue."""
    return (interval_ms + 300 * average + 10_999) // 1000  # with 0.3 s a sample, and 10 s to spare


class Task(Part):
    """A part whose work is `run`, which goes on until it raises.

    It is run again after a wait that doubles, and at once when one of its `keys` changes.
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
        self._steps: Steps | None = None
        self.status = "starting"  # or waiting, failed, the key of a refusal, or a word of the part's own
        self._trouble = ""
        self._wait_ms = self.first_wait_ms  # after the next failure

    def run(self) -> "Steps":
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
        """Take one step of `run`. A failure becomes the trouble, and only a MemoryError is raised too."""
        try:
            if self.platform.heap.radio_starved():  # its sockets would be silent, and say nothing of it
                Task.close(self)
                text = "no memory for the network; turn off a part or a channel, save and restart"
                raise Refusal(NETWORK, text, "", "no-memory")
            if not self._steps:
                self._find_radio()
                self._steps = self.run()
            self.due_ms = next(self._steps) + self.uptime.tick()
        except Exception as error:
            self._steps = None
            self._retry_later(explained(error))
            if isinstance(error, MemoryError):
                raise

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

    def online(self) -> "Steps":
        """Wait for an address. Without `wifi`, something else may have joined a network."""
        while not self.radio.address():
            if not self.plan.settings.on("wifi"):
                raise Refusal(NETWORK, f"{self.kind} needs a network; set wifi = on")
            self.status = "waiting"
            self._trouble = ""  # the Wi-Fi part tells why there is no network
            yield 1000

    def succeed(self, status: str, text: str) -> None:
        """End the trouble, and print `text` if the status is new."""
        if status != self.status:
            self.troubles.print_notice(text, False)
        self._reset(status)

    def state(self) -> str:
        return self.kind + "=" + self.status

    def close(self) -> None:
        steps = self._steps
        self._steps = None
        if steps:
            steps.close()

    def serial_number(self) -> str:
        return hexlify(self.platform.serial_number()).decode()

    def hostname(self) -> str:
        return self.plan.settings.get("hostname") or "rtdkit-" + self.serial_number()[-6:]

    def patience_s(self) -> int:
        """Return after how long the slowest channel is overdue."""
        plan = self.plan
        averages = [plan.settings.number("average", channel.number) for channel in plan.channels]
        return patience_s(plan.interval_ms, max(averages))
