"""The settings that name a computer. No refusal repeats the value, which may hold a password."""

from micropython import const

from ..errors import ILLEGAL_VALUE, Refusal

_NTP_PORT = const(123)
_MQTT_PORT = const(1883)
_MQTTS_PORT = const(8883)
_HIGHEST_PORT = const(65535)
_LONGEST_LABEL = const(63)  # between two dots of a host's name
_LONGEST_NAME = const(64)  # of the thermometer, in a broker's URL

_HOSTNAME_CHARACTERS = "abcdefghijklmnopqrstuvwxyz0123456789-"
_NAME_CHARACTERS = _HOSTNAME_CHARACTERS + "_"


def normalize_address(kind: str, value: str) -> str:
    """Return a value of the kind `hostname`, `server` or `broker` in its one spelling, or raise Refusal."""
    word = value.lower()
    if kind == "hostname":
        if word.strip(_HOSTNAME_CHARACTERS) or word != word.strip("-"):
            raise Refusal(ILLEGAL_VALUE, "hostname takes letters and digits, with - between them")
        return word
    if word in ("false", "off", "none"):
        return "false"
    if kind == "broker":
        broker(value)
        return value
    if word in ("true", "on"):
        return "pool.ntp.org"
    server(word, _NTP_PORT, "ntp like on, HOST or HOST:123")
    return word


def broker(url: str) -> "tuple[bool, str, int, str]":
    """Return whether a URL asks for TLS, its host and port, and the thermometer's name in it."""
    if "@" in url or "?" in url:
        raise Refusal(ILLEGAL_VALUE, "mqtt takes no login or options; give the login to `rtdkit flash`")
    scheme, _, rest = url.partition("://")
    place, _, name = rest.partition("/")
    name = name.strip("/")
    tls = scheme.lower() == "mqtts"
    if not tls and scheme.lower() != "mqtt":
        place = ""  # which is refused with the example
    default_port = _MQTTS_PORT if tls else _MQTT_PORT
    host, port = server(place.lower(), default_port, "mqtt like mqtt://HOST or mqtts://HOST:8883")
    if len(name) > _LONGEST_NAME or name.lower().strip(_NAME_CHARACTERS):
        text = "the name after the host in mqtt takes up to 64 letters, digits, - and _"
        raise Refusal(ILLEGAL_VALUE, text)
    return tls, host, port, name


def server(place: str, default_port: int, example: str = "") -> "tuple[str, int]":
    """Return the host and the port in HOST or HOST:PORT. Or raise Refusal, which shows the `example`."""
    host, colon, port = place.partition(":")
    if _is_host(host):
        if not colon:
            return host, default_port
        if port.isdigit() and 0 < int(port, 10) <= _HIGHEST_PORT:
            return host, int(port, 10)
    raise Refusal(ILLEGAL_VALUE, f"write {example}; HOST is a name or an IPv4 address")


def _is_host(host: str) -> bool:
    labels = host.split(".")
    is_numeric = not host.strip("0123456789.")
    for label in labels:
        if not 0 < len(label) <= _LONGEST_LABEL or label.strip(_NAME_CHARACTERS):
            return False
        # A runtime would read a number with a leading zero as octal.
        if is_numeric and (int(label, 10) > 255 or label != str(int(label, 10))):
            return False
    return not is_numeric or len(labels) == 4
