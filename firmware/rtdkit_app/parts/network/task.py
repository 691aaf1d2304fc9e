"""What the network's parts share: steps between the readings, and trying again for ever."""

from binascii import hexlify

from ...errors import NETWORK, NO_MEMORY, Refusal, explained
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


class Task(Part):
    """`run` goes on until it raises. It is run again after a wait that doubles, and when `keys` change."""

    keys = ""  # the settings that it is made from; the first is its name
    first_wait_ms = 1000
    longest_wait_ms = 60_000
    radio: "Radio"

    def __init__(self, platform: "Platform", uptime: "Uptime", drive: "Drive", troubles: "Troubles") -> None:
        self.platform = platform
        self.uptime = uptime
        self.drive = drive
        self.troubles = troubles
        self.status = "starting"
        self.due_ms = 0
        self._trouble = ""
        self._wait_ms = self.first_wait_ms
        self._values: list[str] = []
        self._steps: Steps | None = None

    def run(self) -> "Steps":
        raise NotImplementedError

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        values = [plan.settings.get(key) for key in self.keys.split()]
        if values != self._values:
            self.close()
            self.status, self._trouble, self._wait_ms, self.due_ms = "starting", "", self.first_wait_ms, 0
        self.plan, self.records, self._values = plan, records, values

    def poll(self) -> bool:
        return self.uptime.now_ms >= self.due_ms

    def work(self) -> None:
        self.step()
        if self._trouble:  # until `succeed`
            raise Refusal(NETWORK, self._trouble)

    def step(self) -> None:
        try:
            self._steps = self._steps or self._begin()
            self.due_ms = next(self._steps) + self.uptime.tick()
        except Exception as error:
            self._steps = None
            refusal = explained(error)
            if refusal is NO_MEMORY:
                self.troubles.memory.ran_out = True
            now_ms, wait_ms = self.uptime.tick(), self._wait_ms
            self.due_ms = now_ms + wait_ms + now_ms % 997 * 7919 % (wait_ms // 2)  # spreads a fleet out
            self._wait_ms = min(2 * wait_ms, self.longest_wait_ms)
            self.status, self._trouble = refusal.key or "failed", refusal.text

    def _begin(self) -> "Steps":
        try:
            self.radio = self.platform.radio()
        except ImportError:
            raise Refusal(
                NETWORK, "this board or its runtime has no Wi-Fi; unset the network's settings"
            ) from None
        return self.run()

    def online(self) -> "Steps":
        """Wait for an address. Without `wifi`, something else may have joined a network."""
        while not self.radio.address():
            if not self.plan.settings.on("wifi"):
                raise Refusal(NETWORK, f"{self.keys.split()[0]} needs a network; set wifi = on")
            self.status, self._trouble = "waiting", ""  # the trouble is the Wi-Fi's to tell
            yield 1000

    def succeed(self, status: str, news: str) -> None:
        if status != self.status:
            self.troubles.print_notice(news, False)
        self.status, self._trouble, self._wait_ms = status, "", self.first_wait_ms

    def state(self) -> str:
        return self.keys.split()[0] + "=" + self.status

    def close(self) -> None:
        steps, self._steps = self._steps, None
        if steps:
            steps.close()

    def serial_number(self) -> str:
        return hexlify(self.platform.serial_number()).decode()

    def hostname(self) -> str:
        return self.plan.settings.get("hostname") or "rtdkit-" + self.serial_number()[-6:]
