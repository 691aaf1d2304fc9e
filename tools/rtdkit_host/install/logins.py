"""A board's logins: those that it has, with what the environment or a person gives on top.

No message here repeats a value, not even a network's name.
"""

import os
import re
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

import click

from rtdkit.text import toml_read
from rtdkit_app.parts.network.secrets import AUTHORITY, FILE
from rtdkit_app.settings.values import Settings

from ..errors import Failure
from ..outputs import note
from ..recording import broker
from . import authority

FILES = (FILE, AUTHORITY)
HEADING = "# rtdkit's logins. Keep this file to yourself.\n"
SSID, PASSWORD = "RTDKIT_WIFI_SSID", "RTDKIT_WIFI_PASSWORD"
_VARIABLES = {
    "wifi_ssid": SSID,
    "wifi_password": PASSWORD,
    "mqtt_username": broker.USERNAME,
    "mqtt_password": broker.PASSWORD,
}
_MOST_MQTT_BYTES = 1024
_NO_NETWORK = f"wifi is on, but there is no network to join; set {SSID} and {PASSWORD}"

Logins = dict[str, str]


def for_flash(settings: Settings, runtime: str, kept: Mapping[str, bytes], again: bool) -> dict[str, bytes]:
    """Return the login files that the board is to have. Ask for what is missing, or `again` for all."""
    wifi, mqtt, terminal = settings.on("wifi"), _url(settings), _at_a_terminal()
    if again and not (wifi or mqtt):
        raise click.UsageError("--ask-logins needs wifi or mqtt; turn one on, as with --set wifi=on")
    if again and not terminal:
        raise Failure(f"--ask-logins needs a terminal; without one, set {', '.join(_VARIABLES.values())}")
    files = _authority(settings, runtime, kept, _refuse)
    logins = _given(settings, kept)

    def changes(part: str) -> bool:
        return again and (not (wifi and mqtt) or click.confirm(f"Change the {part} login?", None, err=True))

    if wifi and terminal:
        _ask_for_wifi(logins, changes("Wi-Fi"))
    if wifi and "wifi_ssid" not in logins:
        raise Failure(_NO_NETWORK + ", or flash from a terminal to be asked")
    if mqtt and terminal and ("mqtt_username" not in logins or changes("MQTT")):
        _ask_for_mqtt(logins)
    return files | _secrets(settings, kept, logins)


def for_build(settings: Settings, runtime: str, kept: Mapping[str, bytes]) -> dict[str, bytes]:
    """The same without asking. What is missing can still be given to the board later."""
    files = _authority(settings, runtime, kept, _warn)
    logins = _given(settings, kept)
    if settings.on("wifi") and "wifi_ssid" not in logins:
        _warn(_NO_NETWORK)
    if _url(settings) and "mqtt_username" not in logins:
        note(f"if the broker wants a login, set {broker.USERNAME} and {broker.PASSWORD}")
    return files | _secrets(settings, kept, logins)


def for_simulation(settings: Settings, runtime: str, kept: Mapping[str, bytes]) -> dict[str, bytes]:
    """The simulated access point takes any login, so the real one is not looked for."""
    files = _authority(settings, runtime, kept, _warn)
    logins = _given(settings, kept, wifi=False)
    if settings.on("wifi") and "wifi_ssid" not in logins:
        logins |= {"wifi_ssid": "simulated", "wifi_password": ""}
    return files | _secrets(settings, kept, logins)


def in_folder(folder: Path) -> dict[str, bytes]:
    return {name: (folder / name).read_bytes() for name in FILES if (folder / name).is_file()}


def holds_any(files: Mapping[str, bytes]) -> bool:
    return any(_parse(files.get(FILE, b""))[0].values())


def _url(settings: Settings) -> str:
    return settings.get("mqtt").lower().removeprefix("false")


def _at_a_terminal() -> bool:
    return bool(sys.stdin and sys.stdin.isatty())


def _refuse(text: str) -> None:
    raise Failure(text)


def _warn(text: str) -> None:
    note("warning: " + text)


def _authority(
    settings: Settings, runtime: str, kept: Mapping[str, bytes], lacking: Callable[[str], None]
) -> dict[str, bytes]:
    certificates, url = kept.get(AUTHORITY), _url(settings)
    tls = url.startswith("mqtts:")
    if url and broker.CA in os.environ:
        path = broker.authority_file(tls)
        certificates = authority.read(path) if path else None
    if tls and runtime == "micropython":
        if not certificates:
            lacking(f"MicroPython needs the broker's CA certificate; set {broker.CA} to its file")
        elif settings.get("ntp") in ("", "false") and not settings.on("rtc"):
            _warn("MicroPython needs the date to accept a certificate; add --set ntp=on or --set rtc=on")
    return {} if certificates is None else {AUTHORITY: certificates}


def _given(settings: Settings, kept: Mapping[str, bytes], wifi: bool = True) -> Logins:
    """A variable that is set to nothing means no password, or no login."""
    logins = _parse(kept.get(FILE, b""))[0]
    wanted = {"wifi": wifi and settings.on("wifi"), "mqtt": _url(settings)}
    for key, variable in _VARIABLES.items():
        value = os.environ.get(variable)
        if value is None or not wanted[key[:4]] or (key, value) == ("wifi_ssid", ""):
            continue
        if objection := _objection(key, value):
            raise Failure(f"{variable} {objection}; correct it")
        logins[key] = value
        if (key, value) == ("mqtt_username", ""):
            logins.pop("mqtt_password", None)
    if wanted["mqtt"]:
        broker.check_login(logins.get("mqtt_username"), logins.get("mqtt_password"))
    return logins


def _objection(key: str, value: str) -> str:
    try:
        length = len(value.encode())
    except UnicodeError:
        return "must be text in UTF-8"
    if key == "wifi_ssid":
        return "" if 0 < length <= 32 else "must have 1 to 32 bytes"
    if key == "wifi_password":
        fits = not length or 8 <= length <= 63 or re.fullmatch(r"[0-9A-Fa-f]{64}", value)
        return "" if fits else "must have 8 to 63 bytes or 64 hex digits, or none for an open network"
    return "" if length <= _MOST_MQTT_BYTES else f"may have up to {_MOST_MQTT_BYTES} bytes"


def _ask_for_wifi(logins: Logins, again: bool) -> None:
    known = logins.get("wifi_ssid", "")
    if again or not known:
        logins["wifi_ssid"] = _ask("wifi_ssid", "Wi-Fi network" + " (Enter keeps it)" * bool(known), known)
    if again or "wifi_password" not in logins or not (known or PASSWORD in os.environ):
        logins["wifi_password"] = _ask("wifi_password", "Wi-Fi password (Enter if it has none)")


def _ask_for_mqtt(logins: Logins) -> None:
    """An empty name is stored too, so that the next flash does not ask."""
    name = logins["mqtt_username"] = _ask("mqtt_username", "MQTT user name (Enter if there is no login)")
    logins["mqtt_password"] = name and _ask("mqtt_password", "MQTT password")


def _ask(key: str, question: str, default: str = "") -> str:
    while True:
        hidden = key.endswith("password")
        value: str = click.prompt(question, default, hidden, show_default=False, err=True)
        if not (objection := _objection(key, value)):
            return value
        note(f"it {objection}")


def _parse(data: bytes) -> tuple[Logins, bool]:
    """Return the values that can be used, and whether that is all of them."""
    entries = [(0, "", "")]
    with suppress(ValueError):
        entries = [each for each in toml_read.entries(toml_read.decode(data)) if each[1:] != ("version", "1")]
    logins = {key: value for _, key, value in entries if key in _VARIABLES and not _objection(key, value)}
    sound = len(logins) == len(entries)
    if sound and "wifi_ssid" in logins:
        logins.setdefault("wifi_password", "")
    elif "wifi_password" not in logins:  # it may be the line that is spoilt
        logins.pop("wifi_ssid", None)
    return logins, sound


def _secrets(settings: Settings, kept: Mapping[str, bytes], logins: Logins) -> dict[str, bytes]:
    if FILE in kept and (_parse(kept[FILE]) == (logins, True) or not (settings.on("wifi") or _url(settings))):
        return {FILE: kept[FILE]}
    if settings.on("wifi") and "wifi_ssid" in logins and "wifi_password" not in logins:
        note(f"{PASSWORD} is not set, so the network is taken to be an open one")
        logins["wifi_password"] = ""
    lines = [f'{key} = "{"".join(map(_escaped, logins[key]))}"\n' for key in _VARIABLES if key in logins]
    return {FILE: "".join([HEADING, "version = 1\n", *lines]).encode()} if lines else {}


def _escaped(character: str) -> str:
    if character in '"\\':
        return "\\" + character
    if character.isprintable():
        return character
    return f"\\u{ord(character):04x}" if character <= "\uffff" else f"\\U{ord(character):08x}"
