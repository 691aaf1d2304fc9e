"""The logins. They are read when they are needed, and no message quotes their file."""

from ...errors import NETWORK, Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...storage.drive import Drive

# The simulator points these two elsewhere before the start, which also makes this module resident there.
FILE = "rtdkit_secrets.txt"  # TOML, but under a name that cannot be given as a probe file
AUTHORITY = "rtdkit_ca.pem"
KEYS = ("version", "wifi_ssid", "wifi_password", "mqtt_username", "mqtt_password")


def read(drive: "Drive", *keys: str) -> "list[str]":
    """Return the value of each key, or "" where the file has none."""
    from rtdkit.text.toml_read import entries

    values = {}
    try:
        for number, key, value in entries(drive.read(FILE) or ""):
            if key not in KEYS or (key == "version" and value != "1"):
                raise ValueError(f"line {number} cannot be used")
            values[key] = value
    except ValueError as error:
        raise Refusal(NETWORK, f"{FILE}: {error}; `rtdkit flash` writes it again", "", "no-login") from None
    return [values.get(key, "") for key in keys]


def authority(drive: "Drive") -> str:
    """Return the certificates that the broker's must be signed with, or "" if there is no such file."""
    try:
        text = drive.read(AUTHORITY)
    except ValueError:  # it is too long, or not text
        text = ""
    if text is None:
        return ""
    if "-----BEGIN CERTIFICATE-----" not in text:
        raise Refusal(NETWORK, AUTHORITY + " must hold certificates as PEM, in at most 16 KB")
    return text
