"""Keeps the board on the Wi-Fi network, and joins it again whenever it is lost."""

from .task import Task

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...record import Record
    from ...settings.plan import Plan


class Wifi(Task):
    kind = "wifi"
    keys = ("wifi", "hostname")
    _has_tried = False

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        super().adopt(plan, records)
        if self.status == "starting":
            self.step()  # starting the radio waits, so do it now, while no reading is due

    def run(self) -> int:
        if self.status == "joined" and self.radio.address():
            return 2000
        from .joining import join

        self.steps = join(self, not self._has_tried)
        self._has_tried = True
        return 0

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
