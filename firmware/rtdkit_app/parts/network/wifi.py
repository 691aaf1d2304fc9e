"""Keeps the board on the Wi-Fi network, and joins it again whenever it is lost."""

from micropython import const

from ...errors import NETWORK, Refusal
from .task import Task

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...record import Record
    from ...settings.plan import Plan
    from .task import Steps

_UNHURRIED_MS = const(10_000)  # from this interval on, a call that waits for some seconds loses no reading


class Wifi(Task):
    kind = "wifi"
    keys = ("wifi", "hostname")
    _has_tried = False

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        super().adopt(plan, records)
        if self.status == "starting":
            self.step()  # starting the radio waits, so do it now, while no reading is due

    def run(self) -> "Steps":
        yield from self._join()
        while self.radio.address():
            yield 2000
        raise Refusal(NETWORK, "Wi-Fi was lost; joining again", "", "lost")

    def _join(self) -> "Steps":
        from .joining import join

        patient = not self._has_tried or self.plan.interval_ms >= _UNHURRIED_MS
        self._has_tried = True
        return join(self, patient)

    def state(self) -> str:
        if self.status != "joined":
            return super().state()
        address = self.radio.address()
        if not address:
            return "wifi=lost"
        text = "wifi=joined,address=" + address
        signal = self.radio.signal()
        if signal:
            text += f",signal={signal}"
        return text

    def retire(self) -> None:
        self.close()
        if hasattr(self, "radio"):
            self.radio.leave()
