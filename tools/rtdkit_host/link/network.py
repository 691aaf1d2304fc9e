"""How a board's Wi-Fi, MQTT, web page and clocks are doing."""

import time
from collections.abc import Iterator

from rtdkit_app.errors import NETWORK

from ..outputs import note
from .device import Device

WAIT_S = 45  # a board gives up joining after 30 s, and then has its broker to reach
_ASK_EVERY_S = 0.5
_WEAK_DBM = -80
_WELL = ("joined", "connected", "set")
_UNDER_WAY = ("starting", "joining")
_AGAIN = "`rtdkit flash --ask-logins` asks for"
_WORDS = {
    "wrong-password": f"wrong password; {_AGAIN} it again",
    "no-network": f"the network is not found; {_AGAIN} its name again",
    "no-login": f"no login; {_AGAIN} it",
    "bad-login": f"its login cannot be right; {_AGAIN} it again",
    "refused": f"refused; {_AGAIN} the login again",
    "no-memory": "no memory for it; turn off a part or a channel, save and restart",
    "waiting": "waiting for Wi-Fi",
}


def states(device: Device) -> dict[str, str]:
    """Return the pairs of SYST:NET?, once each part has either got going or told its trouble."""
    deadline = time.monotonic() + WAIT_S
    told = False
    while True:
        reply = device.query_if_known("SYST:NET?")
        found = dict(pair.split("=", 1) for pair in reply.split(",") if "=" in pair)
        if _is_settled(device, found) or time.monotonic() > deadline:
            return found
        if not told:
            note(f"waiting up to {WAIT_S} s for the network")
            told = True
        time.sleep(_ASK_EVERY_S)


def findings(found: dict[str, str]) -> Iterator[tuple[bool, str]]:
    """Yield for each part whether it is well, and the words."""
    for part, state in _parts(found).items():
        words = f"still {state} after {WAIT_S} s" if state in _UNDER_WAY else _WORDS.get(state, state)
        if part == "wifi" and "address" in found:
            words += ", address " + found["address"]
        if part == "wifi" and (signal := found.get("signal", "")).removeprefix("-").isdecimal():
            words += f", signal {signal} dBm" + (", which is weak" if int(signal) < _WEAK_DBM else "")
        yield _is_well(state), f"{part}: {words}"


def _parts(found: dict[str, str]) -> dict[str, str]:
    return {part: state for part, state in found.items() if part not in ("address", "signal")}


def _is_well(state: str) -> bool:
    return state in _WELL or state.startswith("http")


def _is_settled(device: Device, found: dict[str, str]) -> bool:
    unwell = {state for part, state in _parts(found).items() if part != "rtc" and not _is_well(state)}
    if unwell & set(_UNDER_WAY) or ("waiting" in unwell and found.get("wifi") == "joined"):
        return False
    return not unwell or any(trouble.code == NETWORK for trouble in device.troubles())
