"""Where an MQTT broker is and how to be let in, from a URL and the environment."""

import os
import re
import ssl
from dataclasses import dataclass, field
from urllib.parse import urlsplit

import click

from ..errors import Failure

USERNAME, PASSWORD, CA = "RTDKIT_MQTT_USERNAME", "RTDKIT_MQTT_PASSWORD", "RTDKIT_MQTT_CA"
_PORTS = {"mqtt": 1883, "mqtts": 8883}


@dataclass(frozen=True)
class Broker:
    """`name` is what the URL calls the thermometer, or empty."""

    host: str
    port: int
    name: str
    tls: ssl.SSLContext | None
    username: str | None
    password: str | None = field(repr=False)


def from_url(url: str) -> Broker:
    """No message repeats the URL, which may hold a password."""
    if "@" in url or "?" in url:
        raise click.UsageError(f"--mqtt takes no credentials or options; set {USERNAME} and {PASSWORD}")
    try:
        parts = urlsplit(url)
        default_port = _PORTS[parts.scheme]
        host, port = (parts.hostname or "").encode("idna").decode(), parts.port
        if not host or port == 0 or " " in host:
            raise ValueError
    except (KeyError, ValueError):
        raise click.UsageError("write --mqtt like mqtt://HOST or mqtts://HOST:8883") from None
    name = parts.path.strip("/")
    if "#" in url or not re.fullmatch(r"[A-Za-z0-9_-]{0,64}", name):
        raise click.UsageError("the name after the host in --mqtt takes up to 64 letters, digits, - and _")
    username, password = (os.environ.get(key) or None for key in (USERNAME, PASSWORD))
    check_login(username, password)
    ca = authority_file(parts.scheme == "mqtts")
    try:
        tls = ssl.create_default_context(cafile=ca) if parts.scheme == "mqtts" else None
    except OSError:
        raise Failure(f"no certificate can be read from {ca}; set {CA} to a PEM file") from None
    return Broker(host, port or default_port, name, tls, username, password)


def check_login(username: str | None, password: str | None) -> None:
    if password and not username:
        raise Failure(f"{PASSWORD} is set without {USERNAME}; set both")


def authority_file(tls: bool) -> str | None:
    path = os.environ.get(CA) or None
    if path and not tls:
        raise Failure(f"{CA} is set, but mqtt:// is not encrypted; use mqtts://, or unset it")
    return path
