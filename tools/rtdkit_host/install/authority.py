"""The certificates that a board checks its broker by."""

import re
import ssl
from pathlib import Path

from rtdkit.text.toml_read import MAX_BYTES

from ..errors import Failure
from ..recording.broker import CA

_MOST_READ_BYTES = 1 << 20
_CERTIFICATE = re.compile(r"-----BEGIN CERTIFICATE-----([A-Za-z0-9+/=\s]+)-----END CERTIFICATE-----", re.A)


def read(path: str) -> bytes:
    """Return the certificates of a PEM file, and nothing else of it: it may hold a key too."""
    too_large = Failure(
        f"{path} is over a board's limit of 16 KB; give only your broker's own CA certificate"
    )
    try:
        with Path(path).open("rb") as file:
            data = file.read(_MOST_READ_BYTES + 1)
        if len(data) > _MOST_READ_BYTES:
            raise too_large
        found = _CERTIFICATE.finditer(data.decode("latin-1"))
        text = "".join(ssl.DER_cert_to_PEM_cert(ssl.PEM_cert_to_DER_cert(each[0])) for each in found)
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=text)
    except (OSError, ValueError):
        raise Failure(f"no certificate can be read from {path}; set {CA} to a PEM file") from None
    if len(text) > MAX_BYTES:
        raise too_large
    return text.encode()
