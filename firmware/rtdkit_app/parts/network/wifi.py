"""Joins the Wi-Fi network, and joins it again whenever it is lost."""

from micropython import const

from ...errors import NETWORK, Refusal
from . import secrets
from .task import Task

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...record import Record
    from ...settings.plan import Plan
    from .task import Steps

_UNHURRIED_MS = const(10_000)  # from this interval on, a call that waits for some seconds loses no reading
_CAUSES = {
    "no-login": "has no network to join; give it to `rtdkit flash`",
    "bad-login": "needs a name of up to 32 bytes, and no password or one of 8 to 63; flash with --ask-logins",
    "wrong-password": "was refused: wrong password; run `rtdkit flash --ask-logins`",
    "no-network": "network not found; check its name, that it has 2.4 GHz, and that it is in reach",
    "failed": "cannot join; check that the router is on and in reach",
    "lost": "was lost; joining again",
}


def _trouble(key: str) -> Refusal:
    return Refusal(NETWORK, "Wi-Fi " + _CAUSES[key], "", key)


class Wifi(Task):
    keys = "wifi hostname"
    _first = True

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        super().adopt(plan, records)
        if self.status == "starting":
            self.step()  # starting the radio waits, so do it now, while no reading is due

    def run(self) -> "Steps":
        patient, self._first = self._first or self.plan.interval_ms >= _UNHURRIED_MS, False
        known = self.status
        if known == "starting":
            self.status = "joining"
        ssid, password = secrets.read(self.drive, "wifi_ssid", "wifi_password")
        if not 0 < len(ssid.encode()) <= 32 or (password and not 8 <= len(password.encode()) <= 64):
            raise _trouble("bad-login" if ssid else "no-login")
        try:
            key = yield from self.radio.join(ssid, password, self.hostname(), patient)
        except (OSError, ValueError, RuntimeError):
            key = "failed"
        if key:  # a try that could not wait for the reason leaves the last one standing
            raise _trouble(known if key == "failed" and known in ("wrong-password", "no-network") else key)
        del ssid, password
        self.succeed("joined", "Wi-Fi joined, with the address " + self.radio.address())
        while self.radio.address():
            yield 2000
        raise _trouble("lost")

    def state(self) -> str:
        address = self.status == "joined" and self.radio.address()
        if not address:
            return "wifi=" + ("lost" if self.status == "joined" else self.status)
        signal = self.radio.signal()
        return f"wifi=joined,address={address}" + (f",signal={signal}" if signal else "")

    def retire(self) -> None:
        self.close()
        if hasattr(self, "radio"):
            self.radio.leave()
