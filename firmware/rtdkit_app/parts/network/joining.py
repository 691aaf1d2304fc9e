"""Joins the Wi-Fi network, or says why not."""

from micropython import const

from ...errors import NETWORK, Refusal
from .facts import hostname
from .secrets import read

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .task import Steps, Task

_UNHURRIED_MS = const(10_000)  # from this interval on, a call that waits for some seconds loses no reading
_CAUSES = {
    "lost": "was lost; joining again",
    "no-login": "has no network to join; give it to `rtdkit flash`",
    "bad-login": "needs a name of up to 32 bytes, and no password or one of 8 to 63; flash with --ask-logins",
    "wrong-password": "was refused: wrong password; run `rtdkit flash --ask-logins`",
    "no-network": "network not found; check its name, that it has 2.4 GHz, and that it is in reach",
    "failed": "cannot join; check that the router is on and in reach",
}


def join(part: "Task", patient: bool) -> "Steps":
    """Try once, and refuse if that fails. If `patient`, the radio may wait for some seconds."""
    if part.status == "joined":
        raise _refusal("lost")
    if part.status == "starting":
        part.status = "joining"
    ssid, password = read(part.drive, "wifi_ssid", "wifi_password")
    if not ssid:
        raise _refusal("no-login")
    if len(ssid.encode()) > 32 or (password and not 8 <= len(password.encode()) <= 64):
        raise _refusal("bad-login")
    patient = patient or part.plan.interval_ms >= _UNHURRIED_MS
    try:
        key = yield from part.radio.connector().join(ssid, password, hostname(part), patient)
    except (OSError, ValueError, RuntimeError):
        key = "failed"
    if key == "failed" and part.status in ("wrong-password", "no-network"):
        key = part.status  # a try that could not wait for the cause leaves the last cause standing
    if key:
        raise _refusal(key)
    part.succeed("joined", "Wi-Fi joined, with the address " + part.radio.address())


def _refusal(key: str) -> Refusal:
    return Refusal(NETWORK, "Wi-Fi " + _CAUSES[key], "", key)
